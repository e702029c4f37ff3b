"""The statistics that the null tests use by default. The answers weigh all of `STATISTICS`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._checks import Floats
from ..catalog import Events, interevent_times
from ..fmt import Binning, Samples, q_t_of

Statistic = Callable[[Events], Floats]

_SHORTEST = 1e-4  # of the mean interval, so that equal times do not count without limit


def q_t_at_threshold(threshold: float, binning: Binning, method: str, events: Events) -> Floats:
    samples = Samples.of([(events.magnitude[1:], interevent_times(events))], threshold)
    return q_t_of(samples, binning, method).reshape(())


def short_intervals(events: Events) -> Floats:
    """The mean of −ln(Δt/mean Δt), after Moran (1951): 0.58 for a Poisson process.

    It grows with an excess of intervals below the mean, which the binned q_T cannot see.
    """
    gaps = interevent_times(events)
    if len(gaps) < 2 or not gaps.any():
        return np.array(np.nan)
    return np.asarray(-np.mean(np.log(gaps / gaps.mean() + _SHORTEST)))


@dataclass(frozen=True)
class Measure:
    """A number that grows with clustering."""

    at: Callable[[float, Binning], Statistic]  # for a threshold and the bins of the F-M-T fit
    sign: str  # what it shows, as the subject of a sentence


STATISTICS = {
    "q_t": Measure(
        lambda threshold, binning: partial(q_t_at_threshold, threshold, binning, "lar"),
        "An excess of long intervals",
    ),
    "short_intervals": Measure(lambda *_: short_intervals, "An excess of short intervals"),
}
