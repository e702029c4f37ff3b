"""The null tests of a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from .._errors import warn
from ..catalog import Events, Region
from ..declustering import Declusterer
from ..fmt import Binning
from ..inference import (
    EtasNull,
    Experiment,
    Null,
    NullTest,
    Trials,
    compare,
    q_t_at_threshold,
    short_intervals,
)
from ..scans import repeated
from .findings import Findings, Label
from .samples import Sample

_SCANS = ("scan_magnitude", "scan_distance_widened", "scan_time")
_MOST_ROWS = 100
# A saved seed repeats a study only while its random streams keep their names.
_STREAMS = {"poisson": "PoissonNull", "etas": "EtasNull"}

Measures = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Probe:
    """What is measured in one sample: q_T, short intervals, and q_T in the rows of its scans."""

    label: Label
    statistics: dict[str, Callable[[Events], Floats]]
    rows: dict[str, "pd.Index[int]"]

    def __call__(self, events: Events) -> Measures:
        return {name: statistic(events) for name, statistic in self.statistics.items()}


@dataclass(frozen=True, eq=False)
class Comparison:
    """Samples beside the simulations of one null. Lists have an item for each sample."""

    null: Null
    samples: Sequence[Sample]
    observed: list[Measures]
    trials: Trials[list[Measures]]


def compared(
    null: Null,
    declusterer: Declusterer | None,
    samples: Sequence[Sample],
    found: Findings,
    *,
    with_scans: bool = True,
) -> Comparison:
    """Run a null once for samples that share it, and add its tests to the tables."""
    label, is_etas = samples[0].label, isinstance(null, EtasNull)
    probes = [_probe(sample, found, _SCANS * with_scans) for sample in samples]
    least = [0 if declusterer is None else sample.label.cut.least for sample in samples]
    cuts = list(zip(least, probes, strict=True))
    experiment = Experiment(null, declusterer, partial(_measure, found.settings.exclude, cuts))
    runner = found.runner(_STREAMS.get(null.name, null.name), label)
    trials = experiment.simulate(found.settings.simulations, 1 if is_etas else 5, runner)
    observed = [probe(sample.events) for probe, sample in zip(probes, samples, strict=True)]
    for k, probe in enumerate(probes):
        if not np.isnan(observed[k]["q_t"]):
            with found.attempt(null.title, probe.label):
                own = [None if each is None else each[k] for each in trials.values]
                _record(null.name, probe, observed[k], own, found)
    return Comparison(null, samples, observed, trials)


def pvalues_of(label: Label, found: Findings) -> dict[str, float]:
    """Those of q_T under each null, for the summary."""
    rows = (part.iloc[0] for part in found.parts.get("null_tests", []))
    return {
        f"{row['null'].replace('-', '_')}_pvalue": row["pvalue"]
        for row in rows
        if Label(row["layer"], row["sample"]) == label and row["statistic"] == "q_t"
    }


def _probe(sample: Sample, found: Findings, scans: Sequence[str]) -> Probe:
    threshold, binning = found.settings.min_magnitude, Binning(0.1, found.settings.time_step)
    q_t = partial(q_t_at_threshold, threshold, binning, "lar")
    probe = Probe(sample.label, {"q_t": q_t, "short_intervals": short_intervals}, {})
    for name in scans:
        if len(scan := found.part(name, sample.label)) and scan["q_t"].count() > 1:
            scan = scan[scan["q_t"].notna()].iloc[:: scan["q_t"].count() // _MOST_ROWS + 1]
            probe.statistics[name] = repeated(scan, sample.events, binning)
            probe.rows[name] = scan.index
    return probe


def _measure(
    exclude: Region | None, cuts: list[tuple[float, Probe]], events: Events, probability: Floats
) -> list[Measures]:
    selected = True if exclude is None else ~exclude.contains(events.longitude, events.latitude)
    return [probe(events[selected & (probability >= least)]) for least, probe in cuts]


def _record(
    null: str, probe: Probe, observed: Measures, simulated: list[Measures | None], found: Findings
) -> None:
    def test(name: str) -> NullTest:
        values = [None if each is None else each[name] for each in simulated]
        return compare(observed[name], values, null)

    whole, label = test("q_t"), probe.label
    found.add(
        "null_tests", label, [_row("q_t", whole) | {"q_t": whole.statistic, **envelope(whole)}]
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
        columns |= {**envelope(result), "pvalue": result.pointwise_pvalue}
        found.add("null_envelopes", label, pd.DataFrame(columns))


def _row(statistic: str, result: NullTest) -> dict[str, Any]:
    return {
        "null": result.null,
        "statistic": statistic,
        "pvalue": result.pvalue,
        "n_simulations": result.n_simulations,
        "n_failed": result.n_failed,
    }


def envelope(result: NullTest) -> Mapping[str, Any]:
    return {name: getattr(result, name) for name in ("low", "median", "high")}
