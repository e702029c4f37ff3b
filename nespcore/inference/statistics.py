"""The statistics that the null tests use by default."""

import numpy as np

from .._checks import Floats
from ..catalog import Events, interevent_times
from ..fmt import Binning, Samples, q_t_of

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
