"""The fluctuation function and its exponent."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, Integers
from .._result import Result
from . import segments


@dataclass(frozen=True, repr=False, eq=False)
class DfaResult(Result):
    """The result of `dfa`.

    Attributes
    ----------
    scales : ndarray of int
    fluctuation : ndarray
        F(n), in the unit of the series.
    exponent : float
        The slope of log F on log n: 0.5 without memory, more for a persistent series. It is NaN
        for a single scale, and where the polynomials leave nothing.
    order : int
    """

    scales: Integers
    fluctuation: Floats
    exponent: float
    order: int
    _series: Floats = field(repr=False)


def dfa(
    x: ArrayLike, *, scales: ArrayLike | None = None, order: int = 1, workers: int | None = None
) -> DfaResult:
    """Detrended fluctuation analysis.

    The profile is the running sum of the series less its mean. At scale n it is cut into ⌊N/n⌋
    segments from the start and as many from the end, and each loses its least-squares polynomial.
    F(n) is the root of the mean squared residual over all segments.

    Parameters
    ----------
    x : array_like
        For example interevent times, in order.
    scales : array_like of int, optional
        By default ten a decade, from 16 to N/10. Smaller ones bias white noise upward.
    order : int
        Of the polynomial, from 0 to 5.
    workers : int, optional
        Threads; by default every core.

    Returns
    -------
    DfaResult

    See Also
    --------
    dfa_surrogates, dfa_crossover, multifractal_dfa

    Notes
    -----
    A change of rate or of completeness raises the exponent as memory does.

    References
    ----------
    Peng et al. (1994), doi:10.1103/PhysRevE.49.1685.
    Michas, Vallianatos & Sammonds (2013), Eqs. 2–3, doi:10.5194/npg-20-713-2013.

    Examples
    --------
    >>> import numpy as np, nespcore as nc
    >>> nc.dfa([1, -1, 1, -1, 3, -3, 3, -3], scales=[4]).fluctuation.round(9)
    array([1.])
    >>> round(nc.dfa(np.random.default_rng(0).normal(size=100_000)).exponent, 1)
    0.5
    """
    series, sizes, order = segments.checked_series(x, scales, order)
    fluctuation = fluctuation_of(series, sizes, order, workers)
    return DfaResult(
        sizes, fluctuation, segments.log_slope(sizes, fluctuation), order, series.copy()
    )


def fluctuation_of(series: Floats, scales: Integers, order: int, workers: int | None) -> Floats:
    profile, unit = segments.profile_of(series)
    root = np.sqrt(
        segments.over_scales(lambda variances: variances.mean(), profile, scales, order, workers)
    )
    return np.where(root > segments.rounding_noise(profile), root * unit, 0)
