"""The profile of a series, and the residual variance of its segments."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _kernels, _parallel
from .._checks import Floats, Integers
from .._errors import InputError, TooFewEventsError

Summary = TypeVar("Summary")

_SMALLEST_DEFAULT_SCALE = 16
_SCALES_PER_DECADE = 10


def checked_series(
    x: ArrayLike, scales: ArrayLike | None, order: int
) -> tuple[Floats, Integers, int]:
    series, order = _checks.finite_vector(x, "x"), _checks.integer(order, "order", 0, 5)
    if len(series) < order + 2:
        raise TooFewEventsError(f"x has {len(series)} values, too few for DFA of order {order}.")
    if series.min() == series.max():
        raise InputError(f"x is constant (every value is {series[0]:g}), so it has no fluctuation.")
    if scales is None:
        return series, _default_scales(len(series)), order
    sizes = _checks.numbers_given(scales, "scales")
    _checks.refuse(sizes, sizes != np.round(sizes), "scales", "a scale is a whole number of values")
    largest = min(len(series), 2**31 - 1)
    _checks.refuse(
        sizes,
        (sizes < order + 2) | (sizes > largest),
        "scales",
        f"at order {order}, a scale runs from {order + 2} to the series' length, {largest}",
    )
    return series, sizes.astype(np.int64), order


def _default_scales(length: int) -> Integers:
    smallest, largest = _SMALLEST_DEFAULT_SCALE, length // 10
    if largest < 20:
        raise TooFewEventsError(
            f"x has {length} values, and the default scales (16 to a tenth of the length) need 200."
        )
    count = max(5, round(_SCALES_PER_DECADE * np.log10(largest / smallest)) + 1)
    return np.unique(np.round(np.geomspace(smallest, largest, count))).astype(np.int64)


def profile_of(series: Floats) -> tuple[Floats, float]:
    """The running sum of the series less its mean, and its unit, which keeps squares finite."""
    unit = float(np.ldexp(0.5, np.frexp(max(series.max(), -series.min()))[1]))
    profile = series / unit
    profile -= profile.mean()
    return np.cumsum(profile, out=profile), unit


def over_scales(
    summarise: Callable[[Floats], Summary],
    profile: Floats,
    scales: Integers,
    order: int,
    workers: int | None,
) -> list[Summary]:
    """Summarise each scale's variances: a row of segments from each end of the profile."""

    def run(scale: int) -> Summary:
        variances = np.empty((2, len(profile) // scale))
        _kernels.dfa.segment_variances(profile, np.empty((order + 1, scale)), variances)
        return summarise(variances)

    workers = _parallel.worker_count(workers)
    return _parallel.thread_map(run, scales.tolist(), workers if len(profile) > 50_000 else 1)


def rounding_noise(profile: Floats) -> float:
    """A fluctuation this small is what an exact polynomial leaves."""
    return 16 * float(np.finfo(float).eps * max(profile.max(), -profile.min()))


def log_slope(scales: Integers, fluctuation: Floats) -> float:
    """The least-squares slope of log F on log n, or NaN where there is none."""
    if scales.min() == scales.max() or not np.all(fluctuation > 0):
        return np.nan
    centred = np.log(scales) - np.log(scales).mean()
    return float(centred @ np.log(fluctuation) / (centred @ centred))
