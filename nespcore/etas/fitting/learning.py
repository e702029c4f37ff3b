"""Fitting the model whose sources learn, by Fisher scoring from the plain fit.

What a source has learnt depends on the parameters through every earlier event, so the slopes come
from differences between sweeps. A point is (ln K, the six coordinates of the plain fit, ln a, η,
ln ν, ln s, δ, the log of the background's count).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ... import _parallel
from ..._checks import Floats, Mask
from ..background.field import FixedParts
from ..background.probabilities import SMALLEST, fixed_point
from ..model import Learning, Model
from ..triggering import formula
from ..triggering.formula import Sequences
from ..triggering.offspring import RegionMass
from ..triggering.parameters import from_shape, to_shape
from ..triggering.sweep import Sweeper, Swept, Triggering
from .adaptation import Adapter, rate_part
from .estimation import Problem
from .stages import SearchOptions, checked_events

_SHAPE, _OWN, _COUNT = slice(1, 7), slice(7, 12), 12
_LOG_A, _ETA, _LOG_NU, _LOG_S, _DELTA = range(7, 12)
# The longest step of each coordinate. Its differences take a small share of it.
_RADIUS = np.array([1.0, 0.5, 1.5, 0.2, 1.5, 0.6, 0.6, 1.5, 0.7, 1.5, 1.5, 0.7, 0.5])
_DIFFERENCE = 0.004
# The spread of the prior about the typical values. It matters where few events are large.
_PRIOR = np.array([1.5, 0.5, 1.0, 2.0, 0.5])
_LOWER, _UPPER = np.array([-6, -2, -4, -np.inf, 0]), np.array([9, 3, 9, 14, 3])

_FIRST_TRIES = {_LOG_A: [0.0, 4.0], _LOG_S: [-2.5, 2.5], _LOG_NU: [3.0]}  # from the typical values

_SEARCH_TOLERANCE, _DEFAULT_TOLERANCE = 0.05, 0.005
_MOST_EXACT_EVENTS = 2500
_MOST_STEPS = 25
_SETTLED, _SETTLED_AN_EVENT = 0.3, 2e-4  # the last step's gain in log-likelihood
_TURNS = (1, 3)  # the steps before which the background is chosen again


@dataclass(frozen=True, eq=False)
class Learnt:
    model: Model
    covariance: Floats  # of ln K and the six coordinates
    on_bound: Mask  # of the six
    converged: bool
    n_steps: int
    tolerance: float
    errors: Floats  # relative, of λ at the `checked_events`


@dataclass(frozen=True, eq=False)
class _State:
    point: Floats
    fixed: FixedParts
    probability: Floats
    density: Floats  # of the background at each event, for one event in all

    @property
    def background(self) -> Floats:
        return np.asarray(np.exp(self.point[_COUNT]) * self.density)


@dataclass(frozen=True, eq=False)
class _Value:
    total: float  # the log-likelihood less the prior's penalty
    log_rates: Floats  # at the targets
    swept: Swept


class _Likelihood:
    def __init__(self, plain: Model, mass: RegionMass) -> None:
        history, self._large = plain.history, plain.large_magnitude
        marks = np.array(
            [0, *(plain.productivity * plain.domain.observed).changes, plain.domain.duration]
        )
        self.sweeper = Sweeper(history, _SEARCH_TOLERANCE, marks, plain.domain.observed)
        typical = formula.typical(plain.params, self._large)
        self.typical = np.array(
            [np.log(typical.a), typical.eta, np.log(typical.nu), np.log(typical.s), 0]
        )

        @lru_cache(8)
        def inside(width: float, excess: float, gamma: float) -> Floats:
            return mass.of_aftershocks(
                history.magnitude, from_shape(np.array([0, 0, 0, width, excess, gamma]))
            )

        @lru_cache(4)
        def shape_inside(s: float) -> Floats:
            return mass.of_law(np.full(len(history), s), formula.SHAPE_Q)

        self._inside: Callable[..., Floats] = inside
        self._shape_inside: Callable[[float], Floats] = shape_inside

    def triggering(self, state: _State) -> Triggering:
        point = state.point
        a, nu, s = np.exp(point[[_LOG_A, _LOG_NU, _LOG_S]]).tolist()
        eta, delta = point[[_ETA, _DELTA]].tolist()
        return Triggering(
            from_shape(point[_SHAPE], float(np.exp(point[0]))),
            Sequences(a=a, eta=eta, nu=nu, s=s, delta=delta, large=self._large),
            self._inside(*point[4:7]),
            self._shape_inside(s),
            state.fixed.productivity,
        )

    def of_plain(self, state: _State) -> float:
        """By the same sums, so that their errors do not decide between the two."""
        triggering = replace(self.triggering(state), sequences=formula.PLAIN)
        swept = self.sweeper(triggering, state.background, only_targets=True)
        rates = (state.background + swept.triggered)[self.sweeper.history.is_target]
        return float(np.log(rates).sum() - swept.counts[-1] - np.exp(state.point[_COUNT]))

    def __call__(self, state: _State, *, only_targets: bool = True) -> _Value:
        swept = self.sweeper(self.triggering(state), state.background, only_targets=only_targets)
        log_rates = np.log((state.background + swept.triggered)[self.sweeper.history.is_target])
        penalty = np.sum(((state.point[_OWN] - self.typical) / _PRIOR) ** 2) / 2
        total = log_rates.sum() - swept.counts[-1] - np.exp(state.point[_COUNT]) - penalty
        return _Value(float(np.nan_to_num(total, nan=-np.inf)), log_rates, swept)

    def slopes(self, state: _State, workers: int) -> tuple[float, Floats, Floats]:
        """The total, its gradient, and the information: the sum of the squares of the events' own
        slopes."""
        steps = _DIFFERENCE * _RADIUS

        def moved(shift: Floats) -> Floats:
            value = self(replace(state, point=state.point + shift))
            return np.append(value.total, value.log_rates)

        here, *others = _parallel.thread_map(moved, [0 * steps, *np.diag(steps)], workers)
        slopes = (np.array(others) - here) / steps[:, None]
        scores = slopes[:, 1:]
        information = np.einsum("in,jn->ij", scores, scores)
        information[_OWN, _OWN] += np.diag(_PRIOR**-2)
        # A difference gives the slope half a step away.
        return float(here[0]), slopes[:, 0] + np.diag(information) * steps / 2, information


def learnt(
    plain: Model, problem: Problem, adapter: Adapter, search: SearchOptions, *, is_asked: bool
) -> Learnt | None:
    """None unless it is asked for, or beats the plain fit by the Bayesian information criterion."""
    targets, workers = plain.history.is_target, search.workers
    likelihood, count = _Likelihood(plain, adapter.smoothings.mass), plain.background.count
    lower = np.hstack([-np.inf, problem.lower, _LOWER, -np.inf])
    upper = np.hstack([np.inf, problem.upper, _UPPER, np.inf])
    lower[_LOG_S] = problem.lower[3] + np.log(formula.SHAPE_Q)  # rounding limits h as it limits f
    point = np.array(
        [np.log(plain.params.K), *to_shape(plain.params), *likelihood.typical, np.log(count)]
    )
    density = plain.intensity * plain.probability / count
    state = _State(point.clip(lower, upper), problem.fixed, plain.probability, density)
    to_beat = likelihood.of_plain(state)
    state, value = _best_start(likelihood, state, (lower, upper), workers)
    penalty = len(_PRIOR) / 2 * np.log(targets.sum())
    if not is_asked and value.total < to_beat - penalty / 2:
        return None

    converged, settled = False, max(_SETTLED, _SETTLED_AN_EVENT * int(targets.sum()))
    for step in range(min(_MOST_STEPS, search.max_iterations)):
        search.report("ETAS sequences", step, None)
        if step:
            state = _with_new_background(state, value.swept, adapter if step in _TURNS else None)
        before, gradient, information = likelihood.slopes(state, workers)
        stride = _stride(state.point, gradient, information, lower, upper)
        state, value = _along(likelihood, state, before, stride, (lower, upper))
        if converged := step >= _TURNS[0] and value.total - before < settled:
            break
    search.report("ETAS sequences", step + 1, step + 1)
    if not is_asked and value.total < to_beat + penalty:
        return None

    state = _with_new_background(state, value.swept, None)
    allowed = search.tolerance
    if allowed is None:
        allowed = _DEFAULT_TOLERANCE if len(targets) > _MOST_EXACT_EVENTS else 0.0
    model, errors = _model(plain, likelihood, state, allowed, workers)
    on_bound = (state.point <= lower + 1e-6) | (state.point >= upper - 1e-6)
    covariance, free = np.full(information.shape, np.nan), np.ix_(~on_bound, ~on_bound)
    covariance[free] = np.linalg.pinv(information[free], hermitian=True)
    return Learnt(
        model,
        covariance[:7, :7],
        on_bound[_SHAPE],
        converged,
        step + 1,
        tolerance=allowed,
        errors=errors,
    )


def _best_start(
    likelihood: _Likelihood, state: _State, bounds: tuple[Floats, Floats], workers: int
) -> tuple[_State, _Value]:
    """The width of the shapes and the spread of the productivity vary most between catalogues."""
    tried: list[tuple[_State, _Value]] = []
    for coordinate, shifts in _FIRST_TRIES.items():
        points = (state.point + shift * np.eye(len(_RADIUS))[coordinate] for shift in shifts)
        states = [replace(state, point=point.clip(*bounds)) for point in points]
        tried += zip(states, _parallel.thread_map(likelihood, states, workers), strict=True)
        state = max(tried, key=lambda pair: pair[1].total)[0]
    return max(tried, key=lambda pair: pair[1].total)


def _stride(
    point: Floats, gradient: Floats, information: Floats, lower: Floats, upper: Floats
) -> Floats:
    """Newton's step, damped until it is within the radius, and held by the bounds."""
    free = ~(((point <= lower) & (gradient < 0)) | ((point >= upper) & (gradient > 0)))
    damping, stride = 1e-3, np.zeros(len(point))
    while True:
        matrix = (information + np.diag(damping / _RADIUS**2))[np.ix_(free, free)]
        stride[:], stride[free] = 0, np.linalg.solve(matrix, gradient[free])
        blocked = ((point <= lower) & (stride < 0)) | ((point >= upper) & (stride > 0))
        if blocked.any():
            free &= ~blocked
        elif np.abs(stride / _RADIUS).max() > 1:
            damping *= 3
        else:
            return stride


def _along(
    likelihood: _Likelihood,
    state: _State,
    to_beat: float,
    stride: Floats,
    bounds: tuple[Floats, Floats],
) -> tuple[_State, _Value]:
    for length in (1, 0.4, 0.1):
        moved = replace(state, point=np.clip(state.point + length * stride, *bounds))
        if (found := likelihood(moved, only_targets=False)).total > to_beat:
            return moved, found
    return state, likelihood(state, only_targets=False)


def _with_new_background(state: _State, swept: Swept, adapter: Adapter | None) -> _State:
    """At these triggered rates. With an adapter, the times of change are chosen too."""
    fixed, count = state.fixed, float(np.exp(state.point[_COUNT]))
    history, triggered, density = fixed.history, swept.triggered, state.density
    targets, probability = history.is_target, state.background / (state.background + triggered)
    if len(changes := fixed.productivity.changes):
        expected = np.diff(swept.count_until(np.array([0, *changes, fixed.domain.duration])))
        piece = fixed.productivity.piece(history.time[targets])
        levels = fixed.productivity.values
        levels = (
            levels
            * (np.bincount(piece, 1 - probability[targets], len(levels)) + 1)
            / (expected + 1)
        )
        levels /= np.average(levels, weights=expected / fixed.productivity.values + 1)
        fixed = replace(fixed, productivity=replace(fixed.productivity, values=levels))
    if adapter and adapter.chooses_rate:
        part = rate_part(fixed, probability, state.background[targets], triggered[targets], count)
        known = fixed.domain.detection.completeness.changes
        fixed = replace(fixed, changes=part.changes(probability[targets], known))

    def update(guess: Floats) -> Floats:
        nonlocal density
        density = fixed.density(guess)[0]
        return np.maximum(count * density / (count * density + triggered), SMALLEST)

    probability = fixed_point(update, probability.clip(SMALLEST), 0.01)[0]
    return _State(state.point, fixed, probability, density)


def _model(
    plain: Model, likelihood: _Likelihood, state: _State, allowed: float, workers: int
) -> tuple[Model, Floats]:
    """The final sweep. Its error is measured against one that is ten times tighter."""
    triggering, rate = likelihood.triggering(state), state.background

    def swept_at(tolerance: float) -> Swept:
        return replace(likelihood.sweeper, tolerance=tolerance)(triggering, rate)

    checked, tolerances = checked_events(len(rate)), allowed / np.array([2, 20, 200])
    sweeps = _parallel.thread_map(swept_at, tolerances[: 2 if allowed else 1].tolist(), workers)

    def errors_of(swept: Swept) -> Floats:
        tighter = sweeps[-1].triggered
        return np.asarray(np.abs(swept.triggered - tighter) / (rate + tighter))[checked]

    if is_too_loose := bool(errors_of(sweeps[0]).max() > allowed):
        sweeps.append(swept_at(tolerances[2]))
    swept, tolerance = sweeps[is_too_loose], float(tolerances[int(is_too_loose)])
    background = state.fixed.background(state.probability, float(np.exp(state.point[_COUNT])))
    model = replace(
        plain,
        params=triggering.params,
        background=replace(background, probability=rate / (rate + swept.triggered)),
        productivity=triggering.productivity,
        intensity=rate + swept.triggered,
        learning=Learning(triggering, tolerance, swept),
    )
    return model, errors_of(swept)
