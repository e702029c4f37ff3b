"""Likelihood fits of the interval laws, truncated below a cut-off.

Each takes values of about unit size and returns (coordinates, converged, names on a bound).
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy

from .._checks import Floats
from .interval_laws import LAWS, LOG_SCALE, LOG_SHAPE, SMALLEST_TAIL, beta_prime
from .mean_log import mean_log1p
from .search import minimise

Solution: TypeAlias = tuple[Floats, bool, tuple[str, ...]]


def _exponential(x: Floats, cutoff: float) -> Solution:
    return np.log([x.mean() - cutoff]), True, ()


def _q_exponential(x: Floats, cutoff: float) -> Solution:
    """Given θ = (q − 1)/scale, the best q − 1 is the mean of ln((1 + θ·x)/(1 + θ·cutoff))."""
    largest, mean_log_at = x.max(), mean_log1p(x)

    def profile(u: float) -> tuple[float, float, float]:
        theta = np.expm1(u) / largest or 1e-100
        mean_log = mean_log_at(theta)
        total = mean_log - np.log1p(theta * cutoff)
        # Below q = 0 the likelihood has no maximum.
        excess = max(total, -1)
        return np.log(excess / theta) + mean_log + total / excess, excess, excess / theta

    # Zeros make the likelihood grow without limit once the scale is below every other value.
    reach = 10 / x[x > 0].min() if not x.all() else np.exp(LOG_SCALE[1]) / 1e6
    top = max(np.log1p(reach * largest), 2)
    grid = np.concatenate([[-30, -14, -7, -3, -1, 0], np.geomspace(0.7, top, 11)])
    u, at_end = minimise(lambda u: profile(u)[0], grid)
    _, excess, scale = profile(u)
    return (
        np.array([excess, np.log(scale)]),
        True,
        ("q",) if excess <= -1 else ("scale",) if at_end else (),
    )


def _weibull(x: Floats, cutoff: float) -> Solution:
    largest = x.max()
    log_x = np.log(x / largest)
    mean_log = log_x.mean()

    def profile(log_shape: float) -> tuple[float, float]:
        shape = np.exp(log_shape)
        log_spread = np.log(np.exp(shape * log_x).mean() - (cutoff / largest) ** shape)
        return log_spread - log_shape - shape * mean_log, np.log(largest) + log_spread / shape

    # A smaller shape would take the scale out of the range of numbers.
    log_shape, at_end = minimise(lambda s: profile(s)[0], np.linspace(-4, LOG_SHAPE[1], 11))
    return np.array([log_shape, profile(log_shape)[1]]), True, ("shape",) if at_end else ()


def _gamma(x: Floats, cutoff: float) -> Solution:
    mean, mean_log = x.mean(), np.log(x).mean()

    def cost(point: Floats) -> float:
        shape, scale = np.exp(point)
        log_norm = (
            scipy.special.gammaln(shape)
            + shape * point[1]
            + _log(scipy.special.gammaincc(shape, cutoff / scale))
        )
        return float(log_norm + mean / scale - (shape - 1) * mean_log)

    shape = min(0.6 / max(np.log(mean) - mean_log, 1e-9), 300)
    return _descend(cost, np.log([shape, mean / shape]), "gamma")


def _q_gamma(x: Floats, cutoff: float) -> Solution:
    mean_log, mean_log_at = np.log(x).mean(), mean_log1p(x)

    def cost(point: Floats) -> float:
        gamma, beta, _, scale = beta_prime(point)
        above = scipy.special.betainc(beta, gamma, scale / (scale + cutoff)) if cutoff else 1
        log_norm = scipy.special.betaln(gamma, beta) + gamma * np.log(scale) + _log(float(above))
        return float(log_norm + (gamma + beta) * mean_log_at(1 / scale) - (gamma - 1) * mean_log)

    # It contains the gamma law and the q-exponential, so it starts from the better of their fits.
    log_shape, log_scale = _gamma(x, cutoff)[0]
    excess, log_q_scale = _q_exponential(x, cutoff)[0]
    excess = max(excess, 0.01)
    starts = np.array(
        [
            [log_shape, SMALLEST_TAIL, log_scale],
            [log_shape, 0.1, log_scale - 0.1],
            [0, excess, log_q_scale - np.log1p(excess)],
        ]
    )
    return _descend(cost, min(starts, key=cost), "q-gamma")


def _descend(cost: Callable[[Floats], float], start: Floats, model: str) -> Solution:
    bounds = np.array([*LAWS[model].bounds, LOG_SCALE])

    def with_gradient(point: Floats) -> tuple[float, Floats]:
        # The step is wide enough to rise above the rounding of the special functions.
        ends = [np.clip(point + sign * 1e-4 * np.eye(len(point)), *bounds.T) for sign in (1, -1)]
        slopes = [
            (cost(up) - cost(down)) / np.sum(up - down) for up, down in zip(*ends, strict=True)
        ]
        return cost(point), np.array(slopes)

    found = scipy.optimize.minimize(
        with_gradient,
        np.clip(start, *bounds.T),
        jac=True,
        method="L-BFGS-B",
        bounds=bounds.tolist(),
        options={"ftol": 1e-13, "gtol": 1e-6},
    )
    at_bound = names_on_bounds(found.x, model)
    free = [name not in at_bound for name in LAWS[model].names]
    return found.x, bool(found.success or np.abs(found.jac[free]).max(initial=0) < 1e-3), at_bound


def names_on_bounds(point: Floats, model: str) -> tuple[str, ...]:
    law = LAWS[model]
    near = np.abs(point[:, None] - [*law.bounds, LOG_SCALE]).min(axis=1) < 1e-5
    return tuple(name for name, on in zip(law.names, near, strict=True) if on)


def _log(share: float) -> float:
    return float(np.log(max(share, 1e-300)))


BY_LIKELIHOOD: dict[str, Callable[[Floats, float], Solution]] = {
    "exponential": _exponential,
    "q-exponential": _q_exponential,
    "gamma": _gamma,
    "weibull": _weibull,
    "q-gamma": _q_gamma,
}
