"""A sample's F-M-T-D fit, beside that of the same events shuffled."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..._checks import Floats
from ..._errors import TooFewEventsError
from ..._progress import labelled
from ...catalog import Events, interevent_distances, interevent_times
from ...fmt import Binning, FmtdFit, Samples, fit_fmtd, q_d_of
from ...inference import Experiment, Runner, confidence_intervals, poisson_null
from ..layer import Layer
from ..rows import Rows, row_of
from ..run import Run
from ..sample import FEWEST_RESAMPLES, Sample
from ..simulations import Simulations
from .contract import Part

_METHOD = "F-M-T-D fit"
# One more shuffle would fall within the range of 39 in 95% of cases.
_MOST_SHUFFLES = 39
_MOST_EVENTS = 50_000  # of a sample that gets an interval


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    for sample in layer.featured:
        yield from _of_sample(sample, layer.run)


def _of_sample(sample: Sample, run: Run) -> Iterator[Rows]:
    settings, label = run.settings, sample.label
    with run.attempt(_METHOD, label):
        events = sample.spliced_events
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
        if run.n_simulations:
            runner = run.runner(_METHOD, label)
            runner = replace(runner, report=labelled(runner.report, _METHOD))
            row |= _shuffled(fit, events, min(run.n_simulations, _MOST_SHUFFLES), runner)
            if len(events) <= _MOST_EVENTS:
                row |= _interval(fit, runner)
            else:
                run.skip("interval of q_D", label, "It is slow on so many events.")
        yield Rows("fmtd_fits", label, [row])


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
        n_resamples=FEWEST_RESAMPLES,
        rng=runner.random,
        workers=runner.workers,
        executor=runner.executor,
        progress=runner.report,
    )
    return {f"q_d_{end}": limits[end]["q_d"] for end in ("low", "high")}


PART = Part("distance", _tables, cost=8)
