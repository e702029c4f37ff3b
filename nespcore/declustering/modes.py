"""The threshold between the clustered and the background mode of log10 η."""

from dataclasses import dataclass

import numpy as np
import scipy

from .._checks import Floats

_BIN = 0.01
_LEAST_WIDTH = 0.2  # keeps a Gaussian from closing in on a few values
_LEAST_IN_MODE = 10
# Independent events give one skewed mode, which the fit splits into two about 0.8 apart.
_LEAST_SEPARATION = 2.0
# Among independent events the share below η is about proportional to η, so this cuts about 1%.
_DECADES_BELOW_MEDIAN = 2.0


@dataclass(frozen=True)
class Threshold:
    value: float  # of log10 η; −∞ if there are no links
    has_two_modes: bool


def threshold_of(log_eta: Floats) -> Threshold:
    """Where two fitted Gaussians cross or, without a second mode, well below the only one."""
    values = log_eta[np.isfinite(log_eta)]
    if len(values) >= 2 * _LEAST_IN_MODE:
        share, mean, width = two_gaussians(values)
        is_filled = share.min() * len(values) >= _LEAST_IN_MODE
        if is_filled and (value := _crossing(share, mean, width)) is not None:
            return Threshold(value, True)
    median = float(np.median(values)) if len(values) else -np.inf
    return Threshold(median - _DECADES_BELOW_MEDIAN, False)


def two_gaussians(values: Floats) -> tuple[Floats, Floats, Floats]:
    """The likeliest shares, means and standard deviations, the lower mean first.

    A fine histogram makes the cost independent of the events. EM would crawl where the modes
    overlap, and stopping it early moves the threshold, so a quasi-Newton method climbs instead.
    """
    bins, counts = np.unique(np.rint(values / _BIN), return_counts=True)
    x, mass = bins * _BIN, counts / len(values)

    def cost(theta: Floats) -> tuple[float, Floats]:
        log_share, mean, width = _unpacked(theta)
        z = (x - mean[:, None]) / width[:, None]
        log_parts = (log_share - np.log(width))[:, None] - z**2 / 2
        log_density = np.logaddexp(*log_parts)
        owned = mass * np.exp(log_parts - log_density)
        by_share = owned[0].sum() - np.exp(log_share[0])
        by_mean = (owned * z).sum(axis=1) / width
        by_width = (owned * (z**2 - 1)).sum(axis=1) * theta[3:] / width**2
        return -float((mass * log_density).sum()), -np.concatenate([[by_share], by_mean, by_width])

    spread = values.std() / 2
    start = [0, *np.quantile(values, [0.1, 0.75]), spread, spread]
    # Not L-BFGS-B, which wakes the threads of BLAS.
    fit = scipy.optimize.minimize(cost, start, jac=True, method="BFGS", options={"gtol": 1e-6})
    log_share, mean, width = _unpacked(fit.x)
    order = np.argsort(mean)
    return np.exp(log_share[order]), mean[order], width[order]


def _unpacked(theta: Floats) -> tuple[Floats, Floats, Floats]:
    """Log shares, means and widths, from five numbers that need no bounds."""
    return -np.logaddexp(0, [-theta[0], theta[0]]), theta[1:3], np.hypot(theta[3:], _LEAST_WIDTH)


def _crossing(share: Floats, mean: Floats, width: Floats) -> float | None:
    """Where the weighted densities are equal, between means that are far enough apart."""

    def log_ratio(x: float) -> float:
        lower, upper = np.log(share / width) - ((x - mean) / width) ** 2 / 2
        return float(lower - upper)

    if mean[1] - mean[0] < _LEAST_SEPARATION or not log_ratio(mean[0]) > 0 > log_ratio(mean[1]):
        return None
    return float(scipy.optimize.brentq(log_ratio, *mean))
