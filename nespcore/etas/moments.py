"""From the kernels' sums to derivatives in the fit's coordinates.

A pair's log weight is linear in the features (1, m, a, L, u, m·u, G) once differentiated (see
src_pyx/etas_block.pxd). So the gradient of the log of a sum of weights is a weighted mean of the
features, and its Hessian is their covariance plus the mean second derivative.
"""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats, Mask
from .parameters import EtasParameters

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
