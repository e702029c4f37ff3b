"""The likelihood near one point, from the kernels' sums.

A pair's log weight is linear in the features (1, m, a, L, u, m·u, G) once differentiated (see
src_pyx/etas_block.pxd). So the gradient of the log of a sum of weights is a weighted mean of the
features, and its Hessian is their covariance plus the mean second derivative.

At the maximum the expected number of targets equals the observed one. That leaves the mixture
(1 − w)·û + w·t̂ of two densities over the region and the period, where w is the triggered share.
The log of each event's t̂ is expanded to second order, which holds over long steps, so most of the
search needs no pair sum. A point is (logit w, step in the six coordinates).
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ..._checks import Floats, Mask
from ..triggering.parameters import EtasParameters

ONE, M, A, L, U, MU, G = range(7)
PAIRS = np.triu_indices(7)
_POSITION = np.zeros((7, 7), dtype=np.intp)
_POSITION[PAIRS] = _POSITION.T[PAIRS] = np.arange(28)
_ALPHA, _LOG_C, _P, _LOG_D, _LOG_EXCESS, _GAMMA = range(6)


@dataclass(frozen=True, eq=False)
class Expansion:
    """Logs of sums to second order in the coordinates. The last axis runs over the sums."""

    value: Floats
    gradient: Floats
    hessian: Floats

    def at(self, step: Floats) -> tuple[Floats, Floats]:
        """The logs and their gradients, a step away."""
        slope = self.gradient + np.einsum("ijn,j->in", self.hessian, step)
        return self.value + np.einsum("in,i->n", self.gradient + slope, step / 2), slope

    def __getitem__(self, which: Mask) -> "Expansion":
        return Expansion(*(np.compress(which, part, axis=-1) for part in vars(self).values()))


def expand(moments: Floats, params: EtasParameters) -> Expansion:
    """`moments` has a row of 28 for each sum. An empty sum has the log −inf."""
    total = moments[:, 0]
    mean = np.ascontiguousarray(moments.T) / np.where(total > 0, total, np.inf)
    jacobian, slopes, curvature = to_log_d(params.q), _slopes(params), _curvature(params)
    curvature = np.einsum("ki,lj,klfg->ijfg", jacobian, jacobian, curvature)
    curvature[_LOG_EXCESS, _LOG_EXCESS, ONE] += (params.q - 1) / params.q**2 * slopes[_LOG_D]
    slopes = jacobian.T @ slopes
    gradient = np.einsum("if,fn->in", slopes, mean[:7])
    hessian = np.empty((6, 6, len(total)))
    for i, j in zip(*np.triu_indices(6), strict=True):
        of_products = np.outer(slopes[i], slopes[j]) + curvature[i, j]
        terms = (of_products[f, g] * mean[_POSITION[f, g]] for f, g in np.argwhere(of_products))
        hessian[i, j] = hessian[j, i] = sum(terms) - gradient[i] * gradient[j]
    with np.errstate(divide="ignore"):
        return Expansion(np.log(total), gradient, hessian)


def to_log_d(q: float) -> Floats:
    """The derivatives below are written in ln D, and the fit's coordinate is ln(D/q)."""
    jacobian = np.eye(6)
    jacobian[_LOG_D, _LOG_EXCESS] = (q - 1) / q
    return jacobian


def _slopes(params: EtasParameters) -> Floats:
    """d(log weight)/d(coordinate), as coefficients of the features."""
    slopes = np.zeros((6, 7))
    slopes[_ALPHA, M] = 1
    slopes[_LOG_C, A] = -params.p
    slopes[_P, L] = -1
    slopes[_LOG_D, [ONE, U]] = -1, params.q
    slopes[_LOG_EXCESS, [ONE, G]] = 1, 1 - params.q
    slopes[_GAMMA, [M, MU]] = -1, params.q
    return slopes


def _curvature(params: EtasParameters) -> Floats:
    """The second derivatives, as coefficients of products of features."""
    p, q = params.p, params.q
    curvature = np.zeros((6, 6, 7, 7))
    curvature[_LOG_C, _LOG_C, [ONE, A], A] = -p, p
    curvature[_LOG_C, _P, ONE, A] = -1
    curvature[_LOG_D, _LOG_D, [ONE, U], U] = -q, q
    curvature[_LOG_D, _GAMMA, [ONE, U], MU] = -q, q
    curvature[_GAMMA, _GAMMA, [M, MU], MU] = -q, q
    curvature[_LOG_D, _LOG_EXCESS, ONE, U] = q - 1
    curvature[_LOG_EXCESS, _GAMMA, ONE, MU] = q - 1
    curvature[_LOG_EXCESS, _LOG_EXCESS, ONE, G] = 1 - q
    below = np.tril_indices(6, -1)
    curvature[below] = curvature.swapaxes(0, 1)[below]
    return curvature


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
