"""The mean recurrence time against the threshold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._errors import TooFewEventsError
from .._result import Result
from ..catalog import CatalogLike, interevent_times, ordered_events
from .fmt_scans import threshold_levels


@dataclass(frozen=True, repr=False, eq=False)
class Recurrence(Result):
    """From `mean_recurrence`: ln(`mean_time` in days) = `intercept` + `slope`·threshold."""

    thresholds: Floats
    mean_time: Floats
    slope: float
    intercept: float


def mean_recurrence(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    thresholds: ArrayLike | None = None,
    min_events: int = 50,
) -> Recurrence:
    """Fit ln R_M = ln a + b·M, where R_M is the mean interevent time above the threshold M.

    The logarithm is the natural one, so the slope is about 2.3 times the b-value. Thresholds are as
    in `scan_magnitude`; those that leave fewer than `min_events` events are dropped.

    See Also
    --------
    scan_interval_law

    References
    ----------
    Antonopoulos et al. (2014), Eq. 8, doi:10.1016/j.physa.2014.04.042.

    Examples
    --------
    >>> import nespcore as nc
    >>> round(nc.mean_recurrence(nc.example_catalog(), min_magnitude=3).slope)
    2
    """
    least = _checks.integer(min_events, "min_events", 2)
    events = ordered_events(catalog, _checks.number(min_magnitude, "min_magnitude"))[1]
    parts = {
        level: events.above(level)
        for level in threshold_levels(events.magnitude, min_magnitude, thresholds, least)
    }
    means = {
        level: interevent_times(part).mean()
        for level, part in parts.items()
        if len(part) >= least and np.ptp(part.time)
    }
    if len(means) < 2:
        raise TooFewEventsError(
            f"Too few events: a line needs 2 thresholds with {least} events each, and there "
            f"are {len(means)}."
        )
    levels, mean_time = np.array(list(means)), np.array(list(means.values()))
    return Recurrence(levels, mean_time, *np.polyfit(levels, np.log(mean_time), 1).tolist())
