"""The expected number of triggered events inside the region and the period."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from ... import _kernels, _parallel
from ..._checks import Floats
from ..domain.history import History
from ..domain.steps import Steps
from ..fitting.likelihood import PAIRS
from . import formula
from .parameters import EtasParameters

# Radii from a millimetre to beyond the Earth's size, close enough to interpolate to 1e-7.
_LOG_RADII = np.arange(-15, 12, 0.2)
_LANES = 4  # a run of radii is a multiple of it
_SQUARED_RADII = np.exp(2 * np.pad(_LOG_RADII, (0, _LANES), "edge"))
_EVENTS_PER_TASK = 2048
_LOG_STEP = 0.4  # between the rates of decay; the error is then about 1e-8

# The powers of (m, a, L, u, G) in each feature.
_POWERS = np.array(
    [[0, 0, 0, 0, 0], [1, 0, 0, 0, 0], [0, 1, 0, 0, 0], [0, 0, 1, 0, 0],
     [0, 0, 0, 1, 0], [1, 0, 0, 1, 0], [0, 0, 0, 0, 1]]
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class _Quadrature:
    """For some events. A radial law's mass in the region is Σ weight·C(radius)."""

    events: slice
    runs: NDArray[np.int32]  # each event's first radius, and how many it has
    weights: Floats

    def tails(self, scale: Floats, excess: float, count: int) -> Floats:
        out = np.zeros((len(scale), count))
        _kernels.etas_offspring.tails(self.weights, self.runs, _SQUARED_RADII, scale, excess, out)
        return out.T


@dataclass(frozen=True, eq=False)
class RegionMass:
    """The geometry, prepared once."""

    parts: list[_Quadrature]

    def of_gaussians(self, bandwidth: Floats) -> Floats:
        return self._inside(2 * bandwidth**2, 0)

    def of_law(self, sigma: Floats, q: float) -> Floats:
        """Of the spatial law of triggering."""
        return self._inside(sigma, q - 1)

    def of_aftershocks(self, magnitude: Floats, params: EtasParameters) -> Floats:
        return self.of_law(formula.spread(params, magnitude), params.q)

    def _inside(self, scale: Floats, excess: float) -> Floats:
        masses = [part.tails(scale[part.events], excess, 1)[0] for part in self.parts]
        return np.concatenate(masses).clip(0, 1)


def region_mass(x: Floats, y: Floats, edges: Floats, workers: int | None) -> RegionMass:
    def run(task: slice) -> _Quadrature:
        size = task.stop - task.start
        runs, weights = np.empty((size, 2), np.int32), np.zeros((size + 1) * len(_SQUARED_RADII))
        used = _kernels.region_quadrature.radial_weights(
            x[task], y[task], edges, _LOG_RADII, _LANES, runs, weights
        )
        return _Quadrature(task, runs, weights[:used].copy())

    tasks = _parallel.chunks(len(x), max(16, min(_EVENTS_PER_TASK, 200_000 // len(edges))))
    return RegionMass(_parallel.thread_map(run, tasks, workers))


def expected_moments(
    history: History,
    mass: RegionMass,
    duration: float,
    params: EtasParameters,
    productivity: Steps,
    workers: int | None,
) -> Floats:
    """The 28 moments of the triggered rate at K = 1, integrated over region and period."""

    def run(part: _Quadrature) -> Floats:
        m = history.magnitude[part.events]
        time = _time_integrals(history.time[part.events], duration, params, productivity)
        space = space_integrals(part, formula.spread(params, m), params.q)
        size = np.exp(formula.log_size(params, m))
        of_m, of_a, of_l, of_u, of_g = (_POWERS[PAIRS[0]] + _POWERS[PAIRS[1]]).T
        factors = (
            np.array([size, size * m, size * m * m])[of_m],
            time[of_a, of_l],
            space[of_u, of_g],
        )
        return np.asarray(np.einsum("kn,kn,kn->k", *factors))

    moments: Floats = np.sum(_parallel.thread_map(run, mass.parts, workers), axis=0)
    return moments


def _time_integrals(
    time: Floats, duration: float, params: EtasParameters, productivity: Steps
) -> Floats:
    """At [i, j], ∫ w·a^i·L^j·(Δt + c)^(−p) dΔt, where a = c·e^(−L) and w is the productivity."""
    # w is a sum of steps, each of which lasts from the start until one of its changes.
    ends = np.append(productivity.changes, duration)
    steps = np.column_stack([ends, -np.diff(productivity.values, append=0)])[ends > time.min()]
    start, first = np.maximum(time, 0), np.maximum(-time, 0) + params.c
    integrals, log_first = np.zeros((3, 3, len(time))), np.log(first)
    for i, sums in enumerate(integrals):
        rate = 1 - params.p - i
        for end, height in steps.tolist():
            _kernels.etas_offspring.add_lag_integrals(start, first, end, height, rate, sums)
        sums[2] += log_first * (log_first * sums[0] + 2 * sums[1])
        sums[1] += log_first * sums[0]
        sums *= params.c**i * np.exp(rate * log_first)
    return integrals


def space_integrals(part: _Quadrature, sigma: Floats, q: float) -> Floats:
    """At [i, j], ∫ u^i·G^j·f dA over the region for i + j ≤ 2.

    With ε = q − 1, f·dA = ε·e^(−ε·G)·dG and u = 1 − e^(−G), so each is elementary in G.
    """
    excess, integrals = q - 1, np.zeros((3, 3, len(sigma)))
    mass, *tails, beyond = part.tails(sigma, excess, 7)
    # First ε·∫ G^j·e^(−(ε + k)·G) dG at [k, j], each from the one before by parts.
    integrals[0, 0] = mass
    for (k, j), tail in zip([(0, 1), (0, 2), (1, 0), (1, 1), (2, 0)], tails, strict=True):
        below = j * integrals[k, j - 1] if j else excess * (mass + beyond)
        integrals[k, j] = (below - excess * tail) / (excess + k)
    integrals[2] += integrals[0] - 2 * integrals[1]
    integrals[1] = integrals[0] - integrals[1]
    return integrals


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
    _kernels.etas_offspring.decay(gaps, size[:-1], decay, weight, steps)
    rate = np.append(0, steps[:, 1])[np.searchsorted(time, time)]
    return rate, np.append(0, np.cumsum(steps[:, 0]))
