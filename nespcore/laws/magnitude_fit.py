"""The fragment–asperity laws of magnitude.

Above a magnitude M0 the law is S(M)/S(M0) = exp(−b·L), with L = ln(1 + (10^(k·(M − M0)) −
1)·e^(−v)) and e^v = 1 + b·α^(2/3)/10^(k·M0). Given v the best b is easy, so the search is over v
alone, and v = 0 is the pure Gutenberg–Richter law.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats, Integers
from .._errors import TooFewEventsError
from .._result import Result
from .magnitude_sample import MagnitudeSample, magnitude_sample
from .mean_log import mean_log1p
from .search import minimise

MODELS = {"telesca": 1, "silva": 2}
METHODS = ("mle", "lsq")

_LN10 = float(np.log(10))
_B_LIMITS = (0.01, 100.0)
_V_GRID = np.array([0, 0.2, 0.6, 1.2, 2, 3, 4.5, 6, 8, 11, 15, 20, 30, 50])
_FINE_V_GRID = np.concatenate([np.arange(0, 3, 0.04), np.arange(3, 8, 0.25), _V_GRID[-6:]])

# Of v: the objective, and the b that minimises it.
_Profile = Callable[[float], tuple[float, float]]


@dataclass(frozen=True, repr=False)
class MagnitudeFit(Result):
    """The result of `fit_magnitudes`.

    Attributes
    ----------
    q, alpha : float
        The entropic index and the energy scale. alpha = 0 is the pure Gutenberg–Richter law.
    b_q : float
        The slope at large magnitudes, k·(2 − q)/(q − 1).
    misfit : float
        The mean absolute log10 residual of the share of events ≥ M, at M0, M0 + 0.1, ….
    log_likelihood, aic : float
    n_events : int
    at_bound : tuple of str
        The parameters that rest on a bound.
    min_magnitude, magnitude_step, model, method
        The settings; `magnitude_step` is the δ that was used.
    """

    q: float
    alpha: float
    b_q: float
    misfit: float
    log_likelihood: float = field(repr=False)
    aic: float
    n_events: int
    at_bound: tuple[str, ...]
    min_magnitude: float
    magnitude_step: float
    model: str
    method: str
    _sample: MagnitudeSample = field(repr=False, compare=False)

    def sf(self, magnitude: ArrayLike) -> Floats:
        """S(M)/S(M0), the share of events above a magnitude. It is 1 up to the threshold."""
        return self._law.sf(_checks.floats(magnitude, "magnitude"), self._sample.first_level)

    def pdf(self, magnitude: ArrayLike) -> Floats:
        """The density of the magnitudes above the threshold."""
        return self._law.pdf(_checks.floats(magnitude, "magnitude"), self._sample.first_level)

    def energy_pdf(self, energy: ArrayLike) -> Floats:
        """The density of E = 10^(1.5·k·M), above the threshold's energy.

        It is proportional to E^(−1/3)·[1 + E^(2/3)/(b·α^(2/3))]^(−1/(q − 1)).
        """
        return self._law.energy_pdf(_checks.floats(energy, "energy"), self._sample.first_level)

    @property
    def distribution(self) -> pd.DataFrame:
        """The ``observed`` and the ``model`` share of events that reach each ``magnitude``."""
        grid, share = self._sample.survival()
        return pd.DataFrame(
            {
                "magnitude": grid,
                "observed": share,
                "model": self._law.share(grid, self._sample, self.method),
            }
        )

    @property
    def _law(self) -> "Law":
        return Law.of(vars(self))


@dataclass(frozen=True)
class Law:
    k: int
    b: float
    corner: float  # b·α^(2/3)

    @classmethod
    def of(cls, fit: Mapping[Any, Any]) -> "Law":
        """From the fields of a fit."""
        k = MODELS[fit["model"]]
        return cls(k, fit["b_q"] / k, fit["b_q"] / k * fit["alpha"] ** (2 / 3))

    def sf(self, magnitude: Floats, origin: float) -> Floats:
        level = 10 ** (self.k * np.clip(magnitude, origin, 150))
        share: Floats = ((self.corner + level) / (self.corner + 10 ** (self.k * origin))) ** -self.b
        return share

    def pdf(self, magnitude: Floats, origin: float) -> Floats:
        level = 10 ** (self.k * np.clip(magnitude, origin, 150))
        density = (
            self.b * self.k * _LN10 * level / (self.corner + level) * self.sf(magnitude, origin)
        )
        return np.where(magnitude < origin - 1e-9, 0, density)[()]

    def energy_pdf(self, energy: Floats, origin: float) -> Floats:
        energy, per_unit = np.maximum(energy, 1e-300), 1.5 * self.k
        return self.pdf(np.log10(energy) / per_unit, origin) / (per_unit * _LN10 * energy)

    def isf(self, share: Floats, origin: float) -> Floats:
        level = (self.corner + 10 ** (self.k * origin)) * share ** (-1 / self.b) - self.corner
        magnitude: Floats = np.log10(level) / self.k
        return magnitude

    def share(self, grid: Floats, sample: MagnitudeSample, method: str) -> Floats:
        """Of rounded magnitudes that reach the grid's. Least squares ignores the rounding."""
        shift = sample.step / 2 if method == "mle" else 0
        return self.sf(grid - shift, sample.first_level - shift)


def fit_magnitudes(
    magnitude: ArrayLike,
    *,
    min_magnitude: float,
    model: str = "telesca",
    method: str = "mle",
    magnitude_step: float | None = None,
) -> MagnitudeFit:
    """Fit a fragment–asperity law to magnitudes.

    With b = (2 − q)/(q − 1), the share of events above M is S(M)/S(M0), where::

        S(M) = [1 + 10^(k·M)/(b·α^(2/3))]^(−b)

    Parameters
    ----------
    magnitude : array_like
    min_magnitude : float
        M0. Smaller magnitudes are left out.
    model : {"telesca", "silva"}
        k = 1 or 2.
    method : {"mle", "lsq"}
        The likelihood of magnitudes rounded to δ; or least squares on the log of the share of
        events ≥ M at M0, M0 + 0.1, …, as in Antonopoulos et al. (2014).
    magnitude_step : float, optional
        δ, or 0 for none. By default the coarsest step that all the magnitudes share.

    Returns
    -------
    MagnitudeFit

    See Also
    --------
    b_value, scan_magnitude_law, goodness_of_fit

    Notes
    -----
    The bend that α describes is also what an incomplete catalogue shows. Least squares gives the
    few largest events most of the weight.

    References
    ----------
    Silva et al. (2006), doi:10.1103/PhysRevE.73.026102. Telesca (2011), doi:10.3390/e13071267.

    Examples
    --------
    >>> import nespcore as nc
    >>> fit = nc.fit_magnitudes(nc.example_catalog().magnitude, min_magnitude=3)
    >>> round(fit.q, 1), round(fit.b_q, 1)
    (1.5, 1.0)
    """
    _checks.one_of(model, "model", MODELS)
    _checks.one_of(method, "method", METHODS)
    return estimate(magnitude_sample(magnitude, min_magnitude, magnitude_step, 10), model, method)


def estimate(sample: MagnitudeSample, model: str, method: str) -> MagnitudeFit:
    k, (grid, share) = MODELS[model], sample.survival()
    if len(grid) < 3:
        raise TooFewEventsError(
            f"The magnitudes fill only {len(grid)} of the 3 bins needed: they are nearly constant."
        )
    likelihood = _Likelihood(sample, k)
    profile = likelihood.profile if method == "mle" else _squares(grid - grid[0], share, k)
    v = minimise(lambda v: profile(v)[0], _V_GRID)[0]
    b = profile(v)[1]
    origin = likelihood.origin if method == "mle" else grid[0]
    law = Law(k, b, float(np.expm1(v) * 10 ** (k * origin)))
    log_likelihood = len(sample.values) * likelihood.mean(
        np.log1p(law.corner / 10 ** (k * likelihood.origin)), b
    )
    on_bound = {"q": not _B_LIMITS[0] < b < 0.999 * _B_LIMITS[1], "alpha": v >= _V_GRID[-1]}
    return MagnitudeFit(
        q=(2 + b) / (1 + b),
        alpha=(law.corner / b) ** 1.5,
        b_q=k * b,
        misfit=float(
            np.abs(np.log10(share / np.maximum(law.share(grid, sample, method), 1e-300))).mean()
        ),
        log_likelihood=log_likelihood,
        aic=4 - 2 * log_likelihood,
        n_events=len(sample.values),
        at_bound=tuple(name for name, on in on_bound.items() if on),
        min_magnitude=sample.threshold,
        magnitude_step=sample.step,
        model=model,
        method=method,
        _sample=sample,
    )


def by_likelihood(sample: MagnitudeSample) -> tuple[float, float]:
    """b and v of Telesca's law."""
    profile = _Likelihood(sample, 1).profile
    v = minimise(lambda v: profile(v)[0], _V_GRID)[0]
    return profile(v)[1], v


def q_of_resamples(fit: MagnitudeFit, rows: Integers) -> Floats:
    """q by likelihood for each row of positions in the fit's sample, all at once.

    A rounded magnitude has the probability exp(−b·lower)·(1 − exp(−b·width)). As a series in
    b·width, its logarithm needs only four means of each resample, at each v of a fine grid.
    """
    sample, rate = fit._sample, MODELS[fit.model] * _LN10
    levels, level = np.unique(sample.values, return_inverse=True)
    weight = np.array([np.bincount(level[each], minlength=len(levels)) for each in rows])
    weight = weight / rows.shape[1]
    rise = np.expm1(rate * np.maximum(levels - sample.first_level, 0))[:, None]
    corner = np.exp(_FINE_V_GRID)
    width = np.log1p(math.expm1(rate * (sample.step or 1e-9)) * (1 + rise) / (corner + rise))
    terms = np.log(width), np.log1p(rise / corner) + width / 2, width**2 / 24, width**4 / 2880
    constant, linear, square, quartic = (weight @ term for term in terms)
    b = np.clip(1 / linear, *_B_LIMITS)
    for _ in range(4):
        b = np.clip(1 / (linear - 2 * b * square + 4 * b**3 * quartic), *_B_LIMITS)
    likelihood = np.log(b) + constant - b * linear + b**2 * square - b**4 * quartic
    best = b[np.arange(len(b)), likelihood.argmax(axis=1)]
    return np.asarray((2 + best) / (1 + best))


def limits_of_q(q: float, resampled: Floats, level: float) -> tuple[float, float]:
    """Percentiles of the resamples, but the upper limit no nearer than their spread puts it.

    alpha cannot fall below 0, so chance lowers q more than it raises it, and resampling does so
    once more. Of 200 Gutenberg–Richter magnitudes, the percentile alone is too low for 12%.
    """
    tail = (1 - level) / 2
    low = np.quantile(resampled, tail, method="lower")
    high = np.quantile(resampled, 1 - tail, method="higher")
    by_spread = q - scipy.special.ndtri(tail) * resampled.std()
    return float(min(low, q)), float(max(high, min(by_spread, 2)))


class _Likelihood:
    def __init__(self, sample: MagnitudeSample, k: int) -> None:
        levels, counts = np.unique(sample.values, return_counts=True)
        self.origin, self.weight = sample.first_level - sample.step / 2, counts / counts.sum()
        self.rate = k * _LN10
        excess = np.maximum(levels - sample.first_level, 0)
        self.mean_excess = float(np.sum(self.weight * excess))
        self.rise = np.expm1(self.rate * excess)
        self.growth = math.expm1(self.rate * sample.step)
        if self.growth:
            self.step_rise = self.growth * (1 + self.rise)
        else:
            self.mean_log = mean_log1p(np.repeat(self.rise, counts))

    def mean(self, v: float, b: float | None = None) -> float:
        return self._evaluate(v, b)[0]

    def profile(self, v: float) -> tuple[float, float]:
        mean, b = self._evaluate(v, None)
        return -mean, b

    def _evaluate(self, v: float, b: float | None) -> tuple[float, float]:
        """The mean log-likelihood, at the best b unless one is given."""
        if not self.growth:
            lower = self.mean_log(math.exp(-v))
            b = b or _within_limits(1 / lower)
            return float(
                math.log(b * self.rate) + self.rate * self.mean_excess - v - (b + 1) * lower
            ), b
        average = self.weight.dot
        lower = average(np.log1p(self.rise * math.exp(-v)))
        width = np.log1p(self.step_rise / (np.exp(v) + self.rise))
        if b is None:
            b = float(1 / (lower + average(width) / 2))
            # Newton's method on b·score, which is nearly linear.
            for _ in range(6):
                z = np.minimum(b * width, 500)
                ratio = z / np.expm1(z)
                mean_ratio = average(ratio)
                slope = (mean_ratio - average(ratio * (z + ratio))) / b - lower
                before, b = b, _within_limits(b - (mean_ratio - b * lower) / slope)
                if abs(b - before) < 1e-7 * b:  # the error left is the square of that
                    break
        return float(average(np.log(-np.expm1(-b * width))) - b * lower), b


def _within_limits(b: float) -> float:
    return float(min(max(b, _B_LIMITS[0]), _B_LIMITS[1]))


def _squares(excess: Floats, share: Floats, k: int) -> _Profile:
    rise, log_share = np.expm1(k * _LN10 * excess), np.log(share)

    def profile(v: float) -> tuple[float, float]:
        log_level = np.log1p(rise * np.exp(-v))
        b = _within_limits(-(log_level @ log_share) / (log_level @ log_level))
        return float(np.sum((log_share + b * log_level) ** 2)), b

    return profile
