"""A sample's F-M-T-D fit, beside that of the same events shuffled."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._checks import Floats
from .._errors import TooFewEventsError
from .._progress import labelled
from ..catalog import Events, interevent_distances, interevent_times
from ..fmt import Binning, FmtdFit, Samples, fit_fmtd, q_d_of
from ..inference import Experiment, Runner, confidence_intervals, poisson_null
from .findings import Findings, row_of
from .samples import Sample

_METHOD = "F-M-T-D fit"
# One more shuffle would fall within the range of 39 in 95% of cases.
_MOST_SHUFFLES = 39
_RESAMPLES = 79
_MOST_EVENTS = 50_000  # of a sample that gets an interval


def add_fmtd(sample: Sample, found: Findings) -> dict[str, Any]:
    """For the full catalogue and the largest declustered one. The summary gets nothing."""
    settings, label = found.settings, sample.label
    if label.cut.is_graded and label.cut.least > min(settings.probabilities):
        return {}
    with found.attempt(_METHOD, label):
        events = sample.events
        if len(events) <= settings.min_events:
            raise TooFewEventsError(
                f"too few events: {len(events)} give fewer than min_events={settings.min_events} "
                "rows."
            )
        # Unbinned times would give a cell for every event, at many times the cost.
        fit = fit_fmtd(
            *_rows(events),
            min_magnitude=settings.min_magnitude,
            time_step=settings.time_step or None,
        )
        row = row_of(fit) | dict.fromkeys(("q_d_low", "q_d_high", "null_low", "null_high"), np.nan)
        row["n_shuffles"] = 0
        if settings.simulations:
            runner = found.runner(_METHOD, label)
            # Under their own names, so that they do not count as the study's main tests.
            runner = replace(runner, report=labelled(runner.report, _METHOD))
            row |= _shuffled(fit, events, min(settings.simulations, _MOST_SHUFFLES), runner)
            if len(events) <= _MOST_EVENTS:
                row |= _interval(fit, runner)
            else:
                found.skip("interval of q_D", label, "It is slow on so many events.")
        found.add("fmtd_fits", label, [row])
    return {}


def _rows(events: Events) -> tuple[Floats, Floats, Floats]:
    return events.magnitude[1:], interevent_times(events), interevent_distances(events)


def _q_d(threshold: float, binning: Binning, events: Events, probability: Floats) -> float:
    return float(q_d_of(Samples.stacked(threshold, *_rows(events)), binning)[0])


def _shuffled(fit: FmtdFit, events: Events, count: int, runner: Runner) -> dict[str, float]:
    """The range of q_D when the same events come in random order, at random times."""
    null = poisson_null("poisson", events, np.ones(len(events), dtype=bool), None, 0, runner)
    experiment = Experiment(null, None, partial(_q_d, fit.min_magnitude, fit._binning))
    values = np.array(experiment.simulate(count, 5, runner).values, dtype=float)
    values = values[~np.isnan(values)]
    if not len(values):
        return {}
    return {"null_low": values.min(), "null_high": values.max(), "n_shuffles": len(values)}


def _interval(fit: FmtdFit, runner: Runner) -> dict[str, float]:
    limits = confidence_intervals(
        fit,
        n_resamples=_RESAMPLES,
        rng=runner.random,
        workers=runner.workers,
        executor=runner.executor,
        progress=runner.report,
    )
    return {f"q_d_{end}": limits[end]["q_d"] for end in ("low", "high")}
