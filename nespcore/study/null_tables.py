"""The null tests of a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from .._errors import warn
from ..catalog import Events
from ..declustering import FULL, Declusterer
from ..etas import model_of
from ..fmt import Binning
from ..inference import (
    EtasNull,
    Experiment,
    Null,
    NullTest,
    PoissonNull,
    Runner,
    compare,
    q_t_at_threshold,
)
from ..scans import repeated
from .findings import Findings, Label
from .preparation import is_selected
from .samples import Sample
from .settings import Settings

_SCANS = ("scan_magnitude", "scan_distance_widened", "scan_time")
_MOST_ROWS = 100

Measures = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Probe:
    """What is measured in one sample: q_T at the threshold, and in the rows of its scans."""

    label: Label
    statistics: dict[str, Callable[[Events], Floats]]
    rows: dict[str, "pd.Index[int]"]

    def __call__(self, events: Events) -> Measures:
        return {name: statistic(events) for name, statistic in self.statistics.items()}


def add_null_tests(samples: Sequence[Sample], found: Findings) -> list[dict[str, float]]:
    """Of one layer, whose samples share the ETAS simulations. Returns the p-values of each."""
    pvalues: dict[Label, dict[str, float]] = {sample.label: {} for sample in samples}
    probes = {sample: _probe(sample, found) for sample in samples if len(sample.events) > 1}
    observed = {sample: probe(sample.events) for sample, probe in probes.items()}
    testable = [sample for sample in probes if not np.isnan(observed[sample]["q_t"])]

    def run(null: Null, declusterer: Declusterer | None, tested: list[Sample]) -> None:
        label, is_etas = tested[0].label, isinstance(null, EtasNull)
        least = [0 if declusterer is None else sample.label.cut.least for sample in tested]
        cuts = list(zip(least, (probes[sample] for sample in tested), strict=True))
        statistic = partial(_measure, found.settings if is_etas else None, cuts)
        random = found.random(type(null).__name__, label)
        runner = Runner(random, found.workers, found.executor, found.progress(label))
        with found.attempt(null.title, label):
            simulated = Experiment(null, declusterer, statistic).simulate(
                found.settings.simulations, 1 if is_etas else 5, runner
            )
            for k, sample in enumerate(tested):
                own = [None if each is None else each[k] for each in simulated]
                pvalue = _record(null.name, probes[sample], observed[sample], own, found)
                pvalues[sample.label][f"{null.name}_pvalue"] = pvalue

    for sample in testable:
        # Mainshocks are declustered again, so that the null has the same holes.
        again = sample.label.sample != FULL and not sample.label.cut.is_graded
        run(PoissonNull(sample.events), sample.declusterer if again else None, [sample])
    if testable and (fit := samples[0].etas) is not None and fit.params.K:
        has_cuts = any(sample.label.cut.least for sample in testable)
        run(EtasNull(model_of(fit)), samples[0].declusterer if has_cuts else None, testable)
    return list(pvalues.values())


def _probe(sample: Sample, found: Findings) -> Probe:
    threshold, binning = found.settings.min_magnitude, Binning(0.1, found.settings.time_step)
    probe = Probe(sample.label, {"q_t": partial(q_t_at_threshold, threshold, binning, "lar")}, {})
    for name in _SCANS:
        if len(scan := found.part(name, sample.label)) and scan["q_t"].count() > 1:
            scan = scan[scan["q_t"].notna()].iloc[:: scan["q_t"].count() // _MOST_ROWS + 1]
            probe.statistics[name] = repeated(scan, sample.events, binning)
            probe.rows[name] = scan.index
    return probe


def _measure(
    settings: Settings | None, cuts: list[tuple[float, Probe]], events: Events, probability: Floats
) -> list[Measures]:
    selected = True if settings is None else is_selected(events.frame(), settings)
    return [probe(events[selected & (probability >= least)]) for least, probe in cuts]


def _record(
    null: str, probe: Probe, observed: Measures, simulated: list[Measures | None], found: Findings
) -> float:
    def test(name: str) -> NullTest:
        values = [None if each is None else each[name] for each in simulated]
        return compare(observed[name], values, null)

    whole, label = test("q_t"), probe.label
    found.add(
        "null_tests", label, [_row("q_t", whole) | {"q_t": whole.statistic, **_envelope(whole)}]
    )
    found.add(
        "null_distributions", label, pd.DataFrame({"null": null, "q_t": whole.null_distribution})
    )
    if whole.n_failed:
        warn(
            f"{whole.n_failed} of {len(simulated)} simulations of the {null} null ran away or "
            "gave no fit."
        )
    for name, rows in probe.rows.items():
        result = test(name)
        found.add("null_tests", label, [_row(name, result)])
        columns = {"null": null, "scan": name, "row": rows, "q_t": result.statistic}
        columns |= {**_envelope(result), "pvalue": result.pointwise_pvalue}
        found.add("null_envelopes", label, pd.DataFrame(columns))
    return whole.pvalue


def _row(statistic: str, result: NullTest) -> dict[str, Any]:
    return {
        "null": result.null,
        "statistic": statistic,
        "pvalue": result.pvalue,
        "n_simulations": result.n_simulations,
        "n_failed": result.n_failed,
    }


def _envelope(result: NullTest) -> Mapping[str, Any]:
    return {name: getattr(result, name) for name in ("low", "median", "high")}
