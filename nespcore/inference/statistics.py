"""The statistics that the null tests use by default. The answers weigh all of `STATISTICS`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._checks import Floats
from ..catalog import Events, interevent_times
from ..fmt import Binning, Samples, q_t_of

Statistic = Callable[[Events], Floats]

RUN = 25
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


def unevenness(events: Events) -> Floats:
    """G: ln(mean interval) − mean(ln interval), averaged over sliding runs of 25.

    It is 0.56 for a Poisson process and grows with q_T. The runs make it blind to slow changes.
    """
    gaps = interevent_times(events)
    if len(gaps) < 2 or not gaps.any():
        return np.array(np.nan)
    gaps, run = gaps / gaps.mean() + _SHORTEST, min(RUN, len(gaps))
    plain, logs = (np.append(0, np.cumsum(each)) for each in (gaps, np.log(gaps)))
    return np.asarray(
        np.mean(np.log((plain[run:] - plain[:-run]) / run) - (logs[run:] - logs[:-run]) / run)
    )


def without_longest(events: Events) -> Events:
    """With the longest interval made the median. One silence is far likelier an outage than
    correlation, and it alone can reject a null."""
    if len(gaps := np.diff(events.time)) < 3:
        return events
    longest, time = int(np.argmax(gaps)), events.time.copy()
    time[longest + 1 :] -= gaps[longest] - int(np.median(gaps))
    return replace(events, time=time)


@dataclass(frozen=True)
class Measure:
    """A number that grows with clustering."""

    at: Callable[[float, Binning], Statistic]  # for a threshold and the bins of the F-M-T fit
    sign: str  # what it shows, as the subject of a sentence
    of_full: bool = True
    of_declustered: bool = True

    def proof(self, threshold: float, binning: Binning) -> Statistic:
        """Against one silence."""
        return partial(_without_longest, self.at(threshold, binning))


def _without_longest(statistic: Statistic, events: Events) -> Floats:
    return statistic(without_longest(events))


# The binned q_T of a few hundred events jumps when a cut loses some, so G alone judges a cut. Its
# size is read from G too, and so cannot contradict the answer.
SIZED_BY = "unevenness"
STATISTICS = {
    "q_t": Measure(
        lambda threshold, binning: partial(q_t_at_threshold, threshold, binning, "lar"),
        "An excess of long intervals",
        of_declustered=False,
    ),
    "short_intervals": Measure(
        lambda *_: short_intervals, "An excess of short intervals", of_declustered=False
    ),
    SIZED_BY: Measure(lambda *_: unevenness, "The unevenness of the intervals", of_full=False),
}
