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

from ... import _kernels
from ..._checks import Floats, Mask
from ..triggering.parameters import EtasParameters

ONE, M, A, L, U, MU, G = range(7)
PAIRS = np.triu_indices(7)
_ALPHA, _LOG_C, _P, _LOG_D, _LOG_EXCESS, _GAMMA = range(6)
# Where the product of two features lies among the moments. Taken as a matrix over (1, step), an
# expansion has its terms in the same places.
_POSITION = np.zeros((7, 7), dtype=np.intp)
_POSITION[PAIRS] = _POSITION.T[PAIRS] = np.arange(28)
_PLACING = np.eye(28)[_POSITION]


@dataclass(frozen=True, eq=False)
class Expansion:
    """Logs of sums to second order in the coordinates. The last axis runs over the sums."""

    terms: Floats  # the value, the gradient, and the Hessian's upper triangle

    @property
    def value(self) -> Floats:
        return np.asarray(self.terms[0])

    def at(self, step: Floats) -> Floats:
        """The logs, a step away."""
        return np.asarray(np.einsum("k,kn->n", _weights(step)[0], self.terms))

    def slopes(self, step: Floats) -> Floats:
        return np.asarray(np.einsum("ik,kn->in", _weights(step)[1:, 1:], self.terms[1:]))


def _weights(step: Floats) -> Floats:
    """Of the terms: in the value a step away, and in its six slopes."""
    point = np.append(1, step)
    weights = np.einsum("ijk,j->ik", _PLACING, point)
    weights[0] = (point @ weights + _PLACING[0, 0]) / 2
    return np.asarray(weights)


def expand(moments: Floats, params: EtasParameters) -> Expansion:
    """`moments` has a row of 28 for each sum. An empty sum has the log −inf."""
    jacobian, slopes, curvature = to_log_d(params.q), _slopes(params), _curvature(params)
    curvature = np.einsum("ki,lj,klfg->ijfg", jacobian, jacobian, curvature)
    curvature[_LOG_EXCESS, _LOG_EXCESS, ONE] += (params.q - 1) / params.q**2 * slopes[_LOG_D]
    slopes = np.vstack([np.eye(7)[ONE], jacobian.T @ slopes])
    products = np.einsum("if,jg->ijfg", slopes, slopes)
    products[1:, 1:] += curvature
    weights = np.einsum("kfg,fgl->kl", products[PAIRS], _PLACING, order="C")
    terms = np.empty(moments.shape[::-1])
    _kernels.etas_mixture.expand(np.ascontiguousarray(moments), weights, terms)
    return Expansion(terms)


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


def log_mixture(logit: float, log_triggered: Floats, log_background: Floats) -> float:
    total = np.logaddexp(log_background, logit + log_triggered).sum()
    return float(total + len(log_background) * scipy.special.log_expit(-logit))


@dataclass(frozen=True, eq=False)
class Mixture:
    """The two densities at every event."""

    triggering: Expansion
    log_background: Floats
    is_target: Mask

    def log_likelihood(self, point: Floats) -> float:
        return self._sums(point, 1)[0]

    def derivatives(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and the observed information."""
        value, by_share, hessian = self._sums(point, 7)
        n, share = np.count_nonzero(self.is_target), scipy.special.expit(point[0])
        hessian += np.triu(hessian, 1).T
        hessian[0, 0] -= n * share * (1 - share)
        hessian[1:, 1:] += by_share[_POSITION[1:, 1:]]
        by_share[0] -= n * share
        return value, by_share[:7], -hessian

    def _sums(self, point: Floats, n_rows: int) -> tuple[float, Floats, Floats]:
        by_share, by_variance = np.zeros(28), np.zeros((7, 7))
        total = _kernels.etas_mixture.add_sums(
            self.triggering.terms,
            _weights(point[1:])[:n_rows],
            point[0],
            self.log_background,
            self.is_target.view(np.uint8),
            by_share,
            by_variance,
        )
        total += np.count_nonzero(self.is_target) * scipy.special.log_expit(-point[0])
        return float(total), by_share, by_variance

    def maximum(self, point: Floats, lower: Floats, upper: Floats) -> Floats:
        """Projected Newton steps within a box. Warm, it takes one or two."""
        point = np.clip(point, lower, upper)
        value, gradient, information = self.derivatives(point)
        for _ in range(50):
            step = _newton_step(point, gradient, information, lower, upper)
            if float(gradient @ step) < 1e-7 and np.abs(step).max() < 1e-3:
                return np.clip(point + step, lower, upper)
            for length in 0.4 ** np.arange(12):
                found = self.derivatives(trial := np.clip(point + length * step, lower, upper))
                if (gain := found[0] - value) > 0:
                    point, (value, gradient, information) = trial, found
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
