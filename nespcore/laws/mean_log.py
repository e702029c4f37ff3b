"""The mean of ln(1 + θ·x) over one sample, for the many θ that a search tries."""

from collections.abc import Callable

import numpy as np

from .._checks import Floats

_FEWEST_GROUPED = 4000
# Floats that differ only in their last 47 bits lie within 1/64 of their centre. The ninth term of
# the series is then below rounding.
_FREE_BITS, _TERMS = 47, 8


def mean_log1p(x: Floats) -> Callable[[float], float]:
    """For x ≥ 0 and θ > −1/max(x). If x is sorted, a call costs little however long x is.

    Values near a centre c, x = c·(1 + d), give ln(1 + θ·c) + ln(1 + t·d) with t = θ·c/(1 + θ·c).
    The series of the last term needs only the sums of the powers of d, which are taken once.
    """
    n = len(x)
    is_large = x > x.max() / 2.1  # there |t| may exceed 1, and the series be slow
    large, small = x[is_large], x[~is_large & (x > 0)]
    if len(small) < _FEWEST_GROUPED:
        return lambda theta: np.log1p(theta * x).sum() / n

    centres = (small.view(np.int64) >> _FREE_BITS << _FREE_BITS | 1 << _FREE_BITS - 1).view(float)
    starts = np.append(0, np.flatnonzero(centres[1:] != centres[:-1]) + 1)
    centre, count = centres[starts], np.diff(starts, append=len(small))
    minus_d = (centres - small) / centres
    power, coefficients = minus_d.copy(), []
    for k in range(1, _TERMS + 1):
        coefficients.append(-np.add.reduceat(power, starts) / k)
        power *= minus_d

    def mean(theta: float) -> float:
        scaled = theta * centre
        t, series = scaled / (1 + scaled), np.zeros(len(centre))
        for coefficient in reversed(coefficients):
            series += coefficient
            series *= t
        total: float = (count * np.log1p(scaled) + series).sum() + np.log1p(theta * large).sum()
        return total / n

    return mean
