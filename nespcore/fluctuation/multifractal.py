"""Multifractal moments of the DFA segments."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats, Integers
from .._errors import warn
from .._result import Result
from . import segments


@dataclass(frozen=True, repr=False, eq=False)
class MultifractalResult(Result):
    """The result of `multifractal_dfa`. All but `scales` run over the moments.

    Attributes
    ----------
    moments, scales : ndarray
    fluctuation : ndarray
        F_k(n), a row for each moment k.
    exponents : ndarray
        The generalised Hurst exponents h(k); h(2) is the exponent of `dfa`.
    singularity, spectrum : ndarray
        α = dτ/dk and f(α) = k·α − τ, where τ = k·h − 1.
    """

    moments: Floats
    scales: Integers
    fluctuation: Floats
    exponents: Floats
    singularity: Floats
    spectrum: Floats


def multifractal_dfa(
    x: ArrayLike,
    *,
    moments: ArrayLike = (-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5),
    scales: ArrayLike | None = None,
    order: int = 1,
    workers: int | None = None,
) -> MultifractalResult:
    """F_k(n) = (mean over segments of variance^(k/2))^(1/k), and its scaling.

    At k = 0 it is the geometric mean. Segments that the polynomial fits exactly are left out of
    the moments up to 0, with a warning. The other arguments are those of `dfa`.

    See Also
    --------
    dfa

    Notes
    -----
    A broad distribution of values widens the spectrum without any memory, and so does a short
    series. Compare with a shuffled copy.

    References
    ----------
    Kantelhardt et al. (2002), doi:10.1016/S0378-4371(02)01383-3.

    Examples
    --------
    >>> import numpy as np, nespcore as nc
    >>> noise = np.random.default_rng(0).normal(size=100_000)
    >>> nc.multifractal_dfa(noise, moments=[-2, 0, 2]).exponents.round(1)
    array([0.5, 0.5, 0.5])
    """
    series, sizes, order = segments.checked_series(x, scales, order)
    powers = _checks.numbers_given(moments, "moments")
    _checks.refuse(powers, np.abs(powers) > 1000, "moments", "they must lie within ±1000")
    profile, unit = segments.profile_of(series)
    floor = segments.rounding_noise(profile) ** 2

    def summarise(variances: Floats) -> tuple[Floats, Floats, int]:
        log_root = np.log(variances[variances > floor]) / 2
        if not len(log_root):
            return np.full(len(powers), -np.inf), np.full(len(powers), -np.inf), variances.size
        pairs = np.array([_log_moment(log_root, k, variances.size) for k in powers])
        return pairs[:, 0], pairs[:, 1], variances.size - len(log_root)

    log_moments, log_typical, flat = zip(
        *segments.over_scales(summarise, profile, sizes, order, workers), strict=True
    )
    if sum(flat) and powers.min() <= 0:
        warn(f"{sum(flat)} segments have no fluctuation, and were left out of the moments up to 0.")
    fluctuation, typical = np.exp(np.transpose(log_moments)), np.exp(np.transpose(log_typical))
    exponents, singularity = (
        np.array([segments.log_slope(sizes, row) for row in rows])
        for rows in (fluctuation, typical)
    )
    return MultifractalResult(
        powers,
        sizes,
        fluctuation * unit,
        exponents,
        singularity,
        powers * (singularity - exponents) + 1,
    )


def _log_moment(log_root: Floats, k: float, n_segments: int) -> tuple[float, float]:
    """ln F_k, and d(k·ln F_k)/dk, whose slope is α without any differencing in k."""
    peak = log_root.max() if k > 0 else log_root.min()
    weight = np.exp(k * (log_root - peak))
    typical = float(np.sum(weight * log_root) / weight.sum())
    if abs(k) < 1e-8:
        return typical, typical
    return float(peak + np.log(weight.sum() / (n_segments if k > 0 else len(weight))) / k), typical
