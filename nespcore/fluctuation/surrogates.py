"""DFA of shuffled copies of a series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _parallel
from .._checks import Floats, Integers, Seed
from .._result import Result
from . import segments
from .detrended import fluctuation_of


@dataclass(frozen=True, repr=False, eq=False)
class DfaSurrogates(Result):
    """The result of `dfa_surrogates`.

    Attributes
    ----------
    scales : ndarray of int
    fluctuation : ndarray
        A row for each surrogate.
    exponents : ndarray
        Of the surrogates: about 0.5.
    exponent : float
        Of the series itself.
    pvalue : float
        (1 + surrogates with an exponent at least as large)/(1 + surrogates).
    """

    scales: Integers
    fluctuation: Floats
    exponents: Floats
    exponent: float
    pvalue: float


def dfa_surrogates(
    x: ArrayLike,
    *,
    scales: ArrayLike | None = None,
    order: int = 1,
    n_surrogates: int = 99,
    rng: Seed = None,
    workers: int | None = None,
) -> DfaSurrogates:
    """Run `dfa` on shuffled copies, which keep the values and lose their order.

    See Also
    --------
    dfa

    Examples
    --------
    >>> import nespcore as nc
    >>> times = nc.intervals(nc.example_catalog()).interevent_time
    >>> shuffled = nc.dfa_surrogates(times, rng=0)
    >>> print(f"{shuffled.exponents.mean():.1f} {shuffled.pvalue}")
    0.5 0.01
    """
    series, sizes, order = segments.checked_series(x, scales, order)
    streams = _checks.streams(rng, _checks.integer(n_surrogates, "n_surrogates", 1, 1e6))
    fluctuation = np.array(
        _parallel.thread_map(
            lambda stream: fluctuation_of(
                np.random.default_rng(stream).permutation(series), sizes, order, 1
            ),
            streams,
            workers,
        )
    )
    exponents = np.array([segments.log_slope(sizes, row) for row in fluctuation])
    exponent = segments.log_slope(sizes, fluctuation_of(series, sizes, order, workers))
    pvalue = (
        np.nan if np.isnan(exponent) else (1 + np.sum(exponents >= exponent)) / (1 + len(streams))
    )
    return DfaSurrogates(sizes, fluctuation, exponents, exponent, float(pvalue))
