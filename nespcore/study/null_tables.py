"""The null tests of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from .._errors import warn
from ..catalog.events import Events, ordered_events
from ..catalog.interevent import interevent_distances, interevent_times
from ..fmt import batch
from ..fmt.distribution import Binning
from ..inference.null import simulate_null
from ..inference.null_models import EtasNull, NullModel, PoissonNull
from ..inference.repetition import Runner
from ..inference.significance import NullTest, compare
from ..windows import WINDOWS
from .declustering import Sample
from .findings import Findings, Label
from .preparation import is_selected
from .settings import Settings

SCANS = ("scan_magnitude", "scan_distance_widened", "scan_time")

_MOST_WINDOWS = 100
_WINDOW = 600


@dataclass(frozen=True, eq=False)
class Probe:
    """What is measured in one sample: q_T at the threshold, and in the rows of its scans."""

    threshold: float
    binning: Binning
    thresholds: Floats
    bands: Floats  # a row (least, most) of quantiles of distance, so that sizes match the real ones
    window_ends: Floats  # in natural time

    def __call__(self, events: Events) -> list[Floats]:
        magnitude, time, distance = (
            events.magnitude[1:],
            interevent_times(events),
            interevent_distances(events),
        )
        ends = np.rint(self.window_ends * len(time)).astype(np.int64).clip(_WINDOW, None)
        by_distance = np.argsort(distance, kind="stable")
        picks = [
            by_distance[slice(*ranks)] for ranks in np.rint(self.bands * len(time)).astype(np.int64)
        ]
        picks += [np.arange(end - _WINDOW, min(end, len(time))) for end in ends]
        above = [events.above(level) for level in self.thresholds]
        rows = [
            (magnitude, time),
            *((each.magnitude[1:], interevent_times(each)) for each in above),
            *((magnitude[pick], time[pick]) for pick in picks),
        ]
        levels = np.concatenate(
            [[self.threshold], self.thresholds, np.full(len(picks), self.threshold)]
        )
        q_t = (
            1
            + batch.coordinates(batch.Samples.of(rows, levels), self.binning, "lar", "compiled")[
                :, 3
            ]
        )
        first, *scans = np.split(q_t, np.cumsum([1, len(self.thresholds), len(self.bands)]))
        return [first.reshape(()), *scans]


def add_null_tests(samples: Sequence[Sample], found: Findings) -> list[dict[str, float]]:
    """Of one layer, whose samples share the ETAS simulations. Returns the p-values of each."""
    settings, testable = found.settings, []
    pvalues: dict[Label, dict[str, float]] = {sample.label: {} for sample in samples}
    for sample in samples:
        events = ordered_events(sample.catalog, None)[1]
        probe, scans = _probe(events, sample.label, found)
        if len(events) < 2 or np.isnan(probe(events)[0]):
            continue
        testable.append((sample, events, probe, scans))
        window = sample.label.sample if sample.label.sample in WINDOWS else None
        with found.attempt("Poisson null", sample.label):
            simulated = _simulate(
                PoissonNull(events, window), partial(_measure_whole, probe), sample.label, 5, found
            )
            pvalues[sample.label]["poisson_pvalue"] = _record(
                "poisson", sample.label, probe(events), simulated, scans, found
            )
    fit = samples[0].etas
    if testable and fit is not None and fit.params.K:
        cuts = [(sample.probability or 0.0, probe) for sample, _, probe, _ in testable]
        model = EtasNull(fit, declusters=any(cut for cut, _ in cuts))
        with found.attempt("ETAS null", samples[0].label):
            shared = _simulate(
                model, partial(_measure_cuts, settings, cuts), samples[0].label, 1, found
            )
            for k, (sample, events, probe, scans) in enumerate(testable):
                pvalues[sample.label]["etas_pvalue"] = _record(
                    "etas",
                    sample.label,
                    probe(events),
                    [each and each[k] for each in shared],
                    scans,
                    found,
                )
    return list(pvalues.values())


def _probe(events: Events, label: Label, found: Findings) -> tuple[Probe, list[pd.DataFrame]]:
    """The probe, and the rows of the scans that it repeats."""
    scans = []
    for name in SCANS:
        scan = found.part(name, label)
        scan = scan[scan["q_t"].notna()] if len(scan) else scan
        scans.append(scan.iloc[:: len(scan) // _MOST_WINDOWS + 1])
    columns = ("min_magnitude", ["min_distance", "max_distance"], "natural_time")
    thresholds, bands, ends = (
        np.asarray(scan[names] if len(scan) else [], dtype=float)
        for scan, names in zip(scans, columns, strict=True)
    )
    bands = np.searchsorted(np.sort(interevent_distances(events)), bands) / max(len(events) - 1, 1)
    return Probe(
        found.settings.min_magnitude,
        Binning(0.1, found.settings.time_step),
        thresholds,
        bands.reshape(-1, 2),
        ends,
    ), scans


def _simulate(
    model: NullModel, measure: Any, label: Label, per_task: int, found: Findings
) -> list[Any]:
    runner = Runner(
        found.random(type(model).__name__, label),
        found.workers,
        found.executor,
        found.progress(label),
    )
    return simulate_null(model, measure, found.settings.simulations, per_task, runner)


def _measure_whole(probe: Probe, events: Events, probability: Floats) -> list[Floats]:
    return probe(events)


def _measure_cuts(
    settings: Settings, cuts: Sequence[tuple[float, Probe]], events: Events, probability: Floats
) -> list[list[Floats]]:
    selected = is_selected(events.frame(), settings)
    return [probe(events[selected & (probability >= cut)]) for cut, probe in cuts]


def _record(
    null: str,
    label: Label,
    observed: list[Floats],
    simulated: Sequence[list[Floats] | None],
    scans: list[pd.DataFrame],
    found: Findings,
) -> float:
    def test(k: int) -> NullTest:
        return compare(observed[k], [None if each is None else each[k] for each in simulated], null)

    whole = test(0)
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
    for k, (name, scan) in enumerate(zip(SCANS, scans, strict=True), 1):
        if len(scan) > 1:
            result = test(k)
            found.add("null_tests", label, [_row(name, result)])
            columns = {
                "null": null,
                "scan": name,
                "row": scan.index,
                "q_t": result.statistic,
                **_envelope(result),
                "pvalue": result.pointwise_pvalue,
            }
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
