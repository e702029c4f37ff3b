"""The q-logarithm plot, which is straight for a q-exponential law."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._result import Result
from .interval_fit import above_cutoff, fit_intervals
from .interval_squares import survival
from .tsallis import log_q


@dataclass(frozen=True, repr=False, eq=False)
class QLogarithm(Result):
    """The result of `q_logarithm`.

    Attributes
    ----------
    x, log_survival : ndarray
        Each distinct value, and ln_q of the share of the values that reach it.
    q : float
        In the survival convention.
    slope, intercept : float
        Of the least-squares line. For a q-exponential law the slope is −1/scale.
    correlation : float
        Pearson's coefficient, near −1 for a straight line.
    """

    x: Floats
    log_survival: Floats
    q: float
    slope: float
    intercept: float
    correlation: float


def q_logarithm(x: ArrayLike, *, q: float | None = None, cutoff: float = 0.0) -> QLogarithm:
    """ln_q P(≥τ) against τ, with its correlation coefficient.

    Parameters
    ----------
    x, cutoff
        As in `fit_intervals`.
    q : float, optional
        In the survival convention. By default from the fit to the survival function.

    See Also
    --------
    fit_intervals, log_q

    Notes
    -----
    Any falling curve has a correlation near −1, so it is no test: see `goodness_of_fit`.

    References
    ----------
    Michas, Vallianatos & Sammonds (2013), Fig. 6, doi:10.5194/npg-20-713-2013.

    Examples
    --------
    >>> import nespcore as nc
    >>> line = nc.q_logarithm([60 / rank - 1 for rank in range(1, 61)], q=2)
    >>> round(line.slope, 9), round(line.correlation, 9)
    (-1.0, -1.0)
    """
    values, cutoff = above_cutoff(x, cutoff, keep_zeros=True)
    if q is None:
        q = min(fit_intervals(values, method="survival", cutoff=cutoff).params.q, 10)
    levels, share = survival(values)
    y = log_q(share, _checks.number(q, "q", -10, 10))
    slope, intercept = np.polyfit(levels / levels[-1], y, 1).tolist()
    return QLogarithm(
        levels,
        y,
        float(q),
        float(slope / levels[-1]),
        intercept,
        float(np.corrcoef(levels / levels[-1], y)[0, 1]),
    )
