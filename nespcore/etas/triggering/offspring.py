"""The expected number of triggered events inside the region and the period."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ... import _kernels, _parallel
from ..._checks import Floats
from ..domain.history import History
from ..domain.steps import Steps
from ..fitting.likelihood import PAIRS
from . import formula
from .parameters import EtasParameters

# Radii from a millimetre to beyond the Earth's size, close enough to interpolate to 1e-7.
_LOG_RADII = np.arange(-15, 12, 0.2)
_EVENTS_PER_TASK = 2048
_LOG_STEP = 0.4  # between the rates of decay; the error is then about 1e-8

_NODES = chebpts1(16)  # enough to interpolate to 1e-11
_TO_TERMS = np.linalg.inv(chebvander(_NODES, len(_NODES) - 1))

# The powers of (m, a, L, u, G) in each feature.
_POWERS = np.array(
    [[0, 0, 0, 0, 0], [1, 0, 0, 0, 0], [0, 1, 0, 0, 0], [0, 0, 1, 0, 0],
     [0, 0, 0, 1, 0], [1, 0, 0, 1, 0], [0, 0, 0, 0, 1]]
)  # fmt: skip

Integrals = dict[tuple[int, int], Floats]


@dataclass(frozen=True, eq=False)
class RegionMass:
    """The geometry, prepared once. A radial law's mass in the region is `weights @ C(radii)`."""

    tasks: list[slice]
    weights: list["scipy.sparse.csr_array[np.float64]"]

    def of_gaussians(self, bandwidth: Floats) -> Floats:
        return self._inside(2 * bandwidth**2, lambda z: z)

    def of_law(self, sigma: Floats, q: float) -> Floats:
        """Of the spatial law of triggering."""
        return self._inside(sigma, lambda z: (q - 1) * np.log1p(z))

    def of_aftershocks(self, magnitude: Floats, params: EtasParameters) -> Floats:
        return self.of_law(formula.spread(params, magnitude), params.q)

    def _inside(self, scale: Floats, tail: Callable[[Floats], Floats]) -> Floats:
        """For a law with the mass e^(−tail(r²/scale)) beyond r."""

        def inside(weights: "scipy.sparse.csr_array[np.float64]", own: Floats) -> Floats:
            event = np.repeat(np.arange(len(own)), np.diff(weights.indptr))
            z = np.exp(2 * _LOG_RADII)[weights.indices] * (1 / own)[event]
            return np.asarray(np.bincount(event, -weights.data * np.expm1(-tail(z)), len(own)))

        parts = zip(self.weights, (scale[task] for task in self.tasks), strict=True)
        return np.concatenate([inside(*part) for part in parts]).clip(0, 1)


def region_mass(x: Floats, y: Floats, edges: Floats, workers: int | None) -> RegionMass:
    def run(task: slice) -> "scipy.sparse.csr_array[np.float64]":
        weights = np.zeros((task.stop - task.start, len(_LOG_RADII)))
        _kernels.region_quadrature.radial_weights(
            x[task], y[task], edges, _LOG_RADII[0], 0.2, weights
        )
        return scipy.sparse.csr_array(weights)

    tasks = _parallel.chunks(len(x), max(16, min(_EVENTS_PER_TASK, 200_000 // len(edges))))
    return RegionMass(tasks, _parallel.thread_map(run, tasks, workers))


def expected_moments(
    history: History,
    mass: RegionMass,
    duration: float,
    params: EtasParameters,
    productivity: Steps,
    workers: int | None,
) -> Floats:
    """The 28 moments of the triggered rate at K = 1, integrated over region and period."""

    def run(index: int) -> list[float]:
        task = mass.tasks[index]
        m = history.magnitude[task]
        time = _time_integrals(history.time[task], duration, params, productivity)
        space = space_integrals(mass.weights[index], formula.spread(params, m), params.q)
        size = [np.exp(formula.log_size(params, m)) * m**power for power in range(3)]
        return [
            float(np.sum(size[of_m] * time[of_a, of_l] * space[of_u, of_g]))
            for of_m, of_a, of_l, of_u, of_g in (_POWERS[PAIRS[0]] + _POWERS[PAIRS[1]]).tolist()
        ]

    moments: Floats = np.sum(_parallel.thread_map(run, range(len(mass.tasks)), workers), axis=0)
    return moments


def _time_integrals(
    time: Floats, duration: float, params: EtasParameters, productivity: Steps
) -> Integrals:
    """∫ w·a^i·L^j·(Δt + c)^(−p) dΔt for i + j ≤ 2, where a = c·e^(−L) and w is the productivity."""
    # w is a sum of steps, each of which lasts from the start until one of its changes.
    ends, heights = (
        np.append(productivity.changes, duration),
        -np.diff(productivity.values, append=0),
    )
    reached = ends >= min(time.min(), duration)
    middle, half = (time.max() + time.min()) / 2, (time.max() - time.min()) / 2
    far = ends > middle + 3 * half
    if far.sum() < 3 or time.min() < 0 or not half:
        return _stepped_integrals(time, ends[reached], heights[reached], params)
    # The steps that end long after these events are smooth in their times.
    at_nodes = _stepped_integrals(middle + half * _NODES, ends[far], heights[far], params)
    terms = chebvander((time - middle) / half, len(_NODES) - 1)
    near = _stepped_integrals(time, ends[reached & ~far], heights[reached & ~far], params)
    return {key: near[key] + np.einsum("nk,k->n", terms, _TO_TERMS @ at_nodes[key]) for key in near}


def _stepped_integrals(
    time: Floats, ends: Floats, heights: Floats, params: EtasParameters
) -> Integrals:
    first, width = formula.log_lags(time, ends[:, None], params.c)
    integrals = {}
    for i in range(3):
        rate = 1 - params.p - i
        scale = params.c**i * np.exp(rate * first)
        e0, e1, e2 = (
            np.einsum("k,kn->n", heights, width ** (k + 1) * each)
            for k, each in enumerate(_unit_integrals(rate * width))
        )
        integrals[i, 0] = scale * e0
        integrals[i, 1] = scale * (first * e0 + e1)
        integrals[i, 2] = scale * (first**2 * e0 + 2 * first * e1 + e2)
    return integrals


def _unit_integrals(z: Floats) -> tuple[Floats, Floats, Floats]:
    """∫ x^k·e^(z·x) dx over [0, 1] for k = 0, 1, 2. The recurrence cancels near z = 0."""
    small = np.abs(z) < 0.01
    divisor, growth, e0 = np.where(small, 1, z), np.exp(z), scipy.special.exprel(z)
    e1 = np.where(small, 1 / 2 + z * (1 / 3 + z * (1 / 8 + z / 30)), (growth - e0) / divisor)
    e2 = np.where(small, 1 / 3 + z * (1 / 4 + z * (1 / 10 + z / 36)), (growth - 2 * e1) / divisor)
    return e0, e1, e2


def space_integrals(
    weights: "scipy.sparse.csr_array[np.float64]", sigma: Floats, q: float
) -> Integrals:
    """∫ u^i·G^j·f dA over the region for i + j ≤ 2.

    With ε = q − 1, f·dA = ε·e^(−ε·G)·dG and u = 1 − e^(−G), so each is elementary in G.
    """
    event = np.repeat(np.arange(len(sigma)), np.diff(weights.indptr))
    z = np.exp(2 * _LOG_RADII)[weights.indices] / sigma[event]
    g, shrink, excess = np.log1p(z), 1 / (1 + z), q - 1

    def total(values: Floats) -> Floats:
        return np.asarray(np.bincount(event, values, len(sigma)), dtype=np.float64)

    # plain[k, j] = ∫ G^j·e^(−(ε + k)·G) dG, each from the one before by parts.
    plain, whole, tail = {}, total(weights.data), weights.data * np.exp(-excess * g)
    for k in range(3):
        below, term = whole, tail
        for j in range(3 - k):
            plain[k, j] = (below - total(term)) / (excess + k)
            below, term = (j + 1) * plain[k, j], term * g
        tail = tail * shrink
    return {
        **{(0, j): excess * plain[0, j] for j in range(3)},
        **{(1, j): excess * (plain[0, j] - plain[1, j]) for j in range(2)},
        (2, 0): excess * (plain[0, 0] - 2 * plain[1, 0] + plain[2, 0]),
    }


def triggered_counts(
    time: Floats, size: Floats, params: EtasParameters, productivity: Steps, until: Floats
) -> Floats:
    """The aftershocks that events of these sizes give from 0 until each of some times."""
    moments = np.concatenate([time, [0], productivity.changes, until])
    order = np.argsort(moments, kind="stable")
    moments, sizes = moments[order], np.append(size, np.zeros(len(order) - len(size)))[order]
    steps = np.diff(omori_sums(moments, sizes, params)[1]) * productivity(moments[:-1])
    counts = np.append(0, np.cumsum(steps * (moments[:-1] >= 0)))
    return counts[np.searchsorted(moments, until)]


def omori_sums(time: Floats, size: Floats, params: EtasParameters) -> tuple[Floats, Floats]:
    """Σ size·(lag + c)^(−p) over strictly earlier events at each time, and its running integral.

    It takes linear time, as x^(−p) = ∫ s^(p − 1)·e^(−s·x) ds/Γ(p).
    """
    gaps, p = np.diff(time), params.p
    decay = np.exp(
        np.arange(np.log(1e-8 / (time[-1] - time[0] + params.c)), np.log(50 / params.c), _LOG_STEP)
    )
    weight = _LOG_STEP * decay**p * np.exp(-decay * params.c) / scipy.special.gamma(p)
    weight[0] /= -np.expm1(-p * _LOG_STEP)  # all slower decays are as good as constant
    steps = np.zeros((len(gaps), 2))
    for each in zip(decay, weight, strict=True):
        _kernels.omori_sums.integrate(gaps, size[:-1], each[0], each[1], steps)
    rate = np.append(0, steps[:, 1])[np.searchsorted(time, time)]
    return rate, np.append(0, np.cumsum(steps[:, 0]))
