"""The likelihood near one point, as a mixture of background and triggering.

At the maximum the expected number of targets equals the observed one. That leaves the mixture
(1 − w)·û + w·t̂ of two densities over the region and the period, where w is the triggered share.
The log of each event's t̂ is expanded to second order, which holds over long steps, so most of the
search needs no pair sum. A point is (logit w, step in the six coordinates).
"""

import numpy as np
import scipy

from .._checks import Floats
from .moments import Expansion


def log_likelihood(point: Floats, triggering: Expansion, log_background: Floats) -> float:
    log_triggered = triggering.at(point[1:])[0]
    return log_mixture(point[0], log_triggered, log_background)


def log_mixture(logit: float, log_triggered: Floats, log_background: Floats) -> float:
    total = np.logaddexp(log_background, logit + log_triggered).sum()
    return float(total + len(log_background) * scipy.special.log_expit(-logit))


def derivatives(
    point: Floats, triggering: Expansion, log_background: Floats
) -> tuple[float, Floats, Floats]:
    """The log-likelihood, its gradient and the observed information."""
    log_triggered, slope = triggering.at(point[1:])
    n, share = len(log_background), scipy.special.expit(point[0])
    triggered = scipy.special.expit(point[0] + log_triggered - log_background)
    score = np.vstack([np.ones(n), slope])
    gradient = np.einsum("in,n->i", score, triggered)
    gradient[0] -= n * share
    hessian = np.einsum("in,jn->ij", score * (triggered * (1 - triggered)), score)
    hessian[0, 0] -= n * share * (1 - share)
    hessian[1:, 1:] += np.einsum("ijn,n->ij", triggering.hessian, triggered)
    return log_mixture(point[0], log_triggered, log_background), gradient, -hessian


def maximise(
    point: Floats, triggering: Expansion, log_background: Floats, lower: Floats, upper: Floats
) -> Floats:
    """Projected Newton steps within a box. Warm, it takes one or two."""
    point = np.clip(point, lower, upper)
    for _ in range(50):
        value, gradient, information = derivatives(point, triggering, log_background)
        step = _newton_step(point, gradient, information, lower, upper)
        promised = float(gradient @ step)
        if promised < 1e-7 and np.abs(step).max() < 1e-3:
            return np.clip(point + step, lower, upper)
        for length in 0.4 ** np.arange(12):
            trial = np.clip(point + length * step, lower, upper)
            gain = log_likelihood(trial, triggering, log_background) - value
            if gain > 0:
                point = trial
                break
        if gain < 1e-9:
            break
    return point


def _newton_step(
    point: Floats, gradient: Floats, information: Floats, lower: Floats, upper: Floats
) -> Floats:
    at_lower, at_upper = point <= lower + 1e-9, point >= upper - 1e-9
    free = ~((at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0)))
    while True:
        step = np.zeros(len(point))
        values, vectors = np.linalg.eigh(information[np.ix_(free, free)])
        along = vectors.T @ gradient[free]
        # Flat or convex directions still go uphill, by a bounded amount.
        step[free] = vectors @ (along / np.maximum(np.abs(values), np.abs(along) / 2 + 1e-300))
        blocked = (at_lower & (step < 0)) | (at_upper & (step > 0))
        if not blocked.any():
            return step
        free &= ~blocked
