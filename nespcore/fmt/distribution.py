"""The empirical F-M-T distribution, and its F-M-T-D form with distance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks, _kernels, _magnitudes
from .._checks import Floats
from .._errors import InputError, TooFewEventsError, warn

DISTANCE_SHARE = 0.25  # of the mean interevent distance: its default step


@dataclass(frozen=True)
class Binning:
    """`time_step` is None for the mean interevent time, and 0 for no binning in time."""

    magnitude_step: float
    time_step: float | None
    distance_step: float | None = None  # None for DISTANCE_SHARE of the mean


@dataclass(frozen=True, eq=False)
class Bins:
    """The populated bins at their lower edges, by time, then magnitude, then distance."""

    magnitude: Floats
    interevent_time: Floats
    count: Floats
    cumulative: Floats
    time_step: float
    mean_time: float
    n_events: int
    interevent_distance: Floats | None


def fmt_distribution(
    magnitude: ArrayLike,
    interevent_time: ArrayLike,
    *,
    min_magnitude: float,
    magnitude_step: float = 0.1,
    time_step: float | None = None,
) -> pd.DataFrame:
    """The bivariate distribution of magnitude and interevent time, summed backward.

    H[i, j] counts the rows with M_th + i·δM ≤ M < M_th + (i + 1)·δM and j·δt ≤ Δt < (j + 1)·δt.
    N[i, j] is the sum of H over i' ≥ i and j' ≥ j, defined only where H[i, j] is not zero.

    Parameters
    ----------
    magnitude, interevent_time : array_like
        The columns of `intervals`. Times may be in any unit; timedeltas become days.
    min_magnitude : float
        M_th. Rows below it are dropped with a warning, because the threshold belongs before the
        differencing: pass it to `intervals` too.
    magnitude_step : float
        δM.
    time_step : float, optional
        δt, by default the mean interevent time. At 0 each distinct time is its own column.

    Returns
    -------
    DataFrame
        A row for each populated bin, at its lower edges: ``magnitude``, ``interevent_time``,
        ``count`` (H) and ``cumulative`` (N). ``attrs["time_step"]`` is the δt used.

    See Also
    --------
    fit_fmt, intervals

    References
    ----------
    Efstathiou, Tzanis & Vallianatos (2017), Eq. 14, doi:10.1016/j.pepi.2017.06.010.

    Examples
    --------
    >>> import nespcore as nc
    >>> nc.fmt_distribution([3.0, 3.0, 3.2], [0.5, 2.5, 0.5], min_magnitude=3, time_step=1)
       magnitude  interevent_time  count  cumulative
    0        3.0              0.0      1           3
    1        3.2              0.0      1           1
    2        3.0              2.0      1           1
    """
    binning = checked_binning(magnitude_step, time_step)
    bins = populated_bins(*checked_rows(magnitude, interevent_time), min_magnitude, binning)
    table = as_table(bins)
    table.attrs["time_step"] = bins.time_step
    return table


def as_table(bins: Bins) -> pd.DataFrame:
    distance = bins.interevent_distance
    return pd.DataFrame(
        {
            "magnitude": bins.magnitude,
            "interevent_time": bins.interevent_time,
            **({} if distance is None else {"interevent_distance": distance}),
            "count": bins.count.astype(np.int64),
            "cumulative": bins.cumulative.astype(np.int64),
        }
    )


def checked_binning(
    magnitude_step: float, time_step: float | None, distance_step: float | None = None
) -> Binning:
    return Binning(
        _checks.number(magnitude_step, "magnitude_step", 1e-4, 10),
        None if time_step is None else _checks.number(time_step, "time_step", 0),
        None if distance_step is None else _checks.positive(distance_step, "distance_step"),
    )


def checked_rows(magnitude: ArrayLike, interevent_time: ArrayLike) -> tuple[Floats, Floats]:
    """Checks the shapes. The values are checked by the kernel, in its first pass."""
    magnitude = _checks.vector(magnitude, "magnitude")
    interevent_time = _checks.vector(interevent_time, "interevent_time")
    _checks.same_length(magnitude=magnitude, interevent_time=interevent_time)
    if not len(magnitude):
        raise TooFewEventsError("magnitude and interevent_time are empty.")
    return magnitude, interevent_time


def populated_bins(
    magnitude: Floats,
    time: Floats,
    threshold: float,
    binning: Binning,
    distance: Floats | None = None,
) -> Bins:
    threshold = _checks.number(threshold, "min_magnitude")
    rows = _kernels.fmt_histogram.Rows(magnitude, time, distance, _magnitudes.lower_edge(threshold))
    if not (rows.valid and rows.count):
        _checks.finite_vector(magnitude, "magnitude")
        _checks.durations(time, "interevent_time")
        if distance is not None:
            _checks.finite_vector(distance, "interevent_distance")
            _checks.refuse(distance, distance < 0, "interevent_distance", "it cannot be negative")
        _magnitudes.some_at_least(magnitude, threshold)
    if rows.count < len(magnitude):
        warn(
            f"{len(magnitude) - rows.count} rows below min_magnitude={threshold:g} were dropped, "
            "but the other rows' interevent times still count from them. "
            "Pass min_magnitude to intervals() as well."
        )
    check_extent(rows.largest_magnitude - threshold, rows.total_time, binning)
    mean_time = rows.total_time / rows.count
    time_step = mean_time if binning.time_step is None else binning.time_step
    _check_distances(rows.total_distance, binning)
    # Distances that are all 0 fill one layer at any step.
    distance_step = binning.distance_step or DISTANCE_SHARE * rows.total_distance / rows.count or 1
    table = np.frombuffer(rows.bins(binning.magnitude_step, time_step, distance_step))
    row, column, layer, count, cumulative = table.reshape(-1, 5).T
    edges = _magnitudes.grid(threshold, binning.magnitude_step, row.astype(np.int64))
    times = column * (time_step or 1)
    distances = None if distance is None else layer * distance_step
    return Bins(
        magnitude=edges,
        interevent_time=times,
        count=count,
        cumulative=cumulative,
        time_step=time_step,
        mean_time=mean_time,
        n_events=rows.count,
        interevent_distance=distances,
    )


def _check_distances(total: float, binning: Binning) -> None:
    if not total < 1e200 or 0 < total < 1e-200:
        raise InputError(f"The interevent distances add up to {total:g}. Use another unit.")
    if binning.distance_step and binning.distance_step < max(1e-15 * total, 1e-200):
        raise InputError(f"distance_step={binning.distance_step:g} is too small.")


def check_extent(magnitude_range: float, total_time: float, binning: Binning) -> None:
    """Refuse what would overflow."""
    if magnitude_range > 100:
        raise InputError(
            f"The magnitudes reach {magnitude_range:g} above min_magnitude. "
            "Does the catalogue mark missing values with a number such as 999?"
        )
    if not np.isfinite(total_time) or 0 < total_time < 1e-200:
        raise InputError(f"The interevent times add up to {total_time:g}. Use another unit.")
    if binning.time_step and binning.time_step < max(1e-18 * total_time, 1e-200):
        raise InputError(f"time_step={binning.time_step:g} is too small. For no binning, use 0.")
