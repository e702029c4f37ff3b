"""The joint fixed point of the parameters and the background probabilities.

A large fit runs in stages, each with a tree that stays fixed while it runs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy

from .._checks import Floats, Integers, Mask
from .._progress import Reporter
from ..catalog import Events
from . import background, likelihood, offspring, tree, triggering
from .background import Layout
from .likelihood import Expansion, expand, to_log_d
from .offspring import RegionMass
from .parameters import EtasParameters, bounds, from_shape
from .steps import Steps

# How far each coordinate's expansion is trusted at first.
_RADIUS = np.array([1.0, 2.0, 0.3, 2.0, 0.8, 0.8])
_LOGIT_LIMIT = 20.0


@dataclass(frozen=True)
class Effort:
    tolerance: float | None
    max_iterations: int
    workers: int
    report: Reporter


@dataclass(frozen=True, eq=False)
class Problem:
    rates: Callable[[EtasParameters], Floats]  # the moments of the triggered rate at each event
    integral: Callable[[EtasParameters, Steps], Floats]  # those of its integral
    layout: Layout
    is_target: Mask
    lower: Floats
    upper: Floats
    finest: float  # the change in φ below which the sums are only noise


@dataclass(frozen=True, eq=False)
class Estimate:
    centre: Floats  # of the expansions
    point: Floats  # (logit w, step from the centre)
    triggering: Expansion  # of each event's density t̂
    integral: Expansion
    probability: Floats
    log_background: Floats  # of each event's density û
    settled: bool = False

    @property
    def shape(self) -> Floats:
        return self.centre + self.point[1:]

    @property
    def share(self) -> float:
        """w, the targets' triggered share."""
        return float(scipy.special.expit(self.point[0]))

    @property
    def triggered(self) -> Floats:
        """w·t̂ at each event."""
        return self.share * np.exp(self.triggering.at(self.point[1:])[0])


# A better layout in the light of an estimate, on the turn of that number, or None to keep it.
Adapt = Callable[[Layout, Estimate, int], Layout | None]


def estimate(
    problem: Problem,
    start: Floats,
    max_iterations: int,
    on_pass: Callable[[int], None],
    probability: Floats | None = None,
    *,
    rough: bool = False,
) -> tuple[Estimate, bool, int]:
    """The estimate, whether it converged, and the number of passes over the pairs."""
    probability = np.full(len(problem.is_target), 0.5) if probability is None else probability
    log_background = np.log(problem.layout.density(probability)[0])
    best = Estimate(start, np.zeros(7), *_densities(problem, start), probability, log_background)
    trust, tolerance = 1.0, 1e-2
    for passes in range(1, max_iterations + 1):
        on_pass(passes)
        proposal = _settle(problem, best, trust, tolerance)
        stride = distance(proposal.shape, proposal.centre)
        if rough and stride < min(0.1, trust / 2):
            return proposal, False, passes
        staying = np.append(proposal.point[0], np.zeros(6))
        before = _likelihood(problem, proposal, staying)
        promised = _likelihood(problem, proposal, proposal.point) - before
        # After a step this short the expansion itself is exact to about 1e-9.
        if stride < min(1e-3, trust / 2) or promised < 1e-7:
            final = _settle(problem, proposal, trust, problem.finest)
            if distance(final.shape, proposal.shape) < 1e-3 or promised < 1e-7:
                return final, final.settled, passes
            proposal = final
        triggering, integral = _densities(problem, proposal.shape)
        moved = replace(
            proposal, centre=proposal.shape, point=staying, triggering=triggering, integral=integral
        )
        gained = _likelihood(problem, moved, staying) - before
        if gained < 0.25 * promised:
            trust = min(trust, stride) / 2.5
        elif gained > 0.75 * promised:
            trust = min(2 * trust, 1.0)
        best = moved if gained > 0 else replace(proposal, point=staying)
        tolerance = min(1e-2, max(1e-2 * stride**2, 1e-7, problem.finest))
    return best if rough else _settle(problem, best, 0, problem.finest), False, max_iterations


def distance(shape: Floats, other: Floats) -> float:
    return float(np.abs((shape - other) / _RADIUS).max())


def _densities(problem: Problem, shape: Floats) -> tuple[Expansion, Expansion]:
    params = from_shape(shape)
    return _normalised(problem, params, expand(problem.rates(params), params))


def _normalised(
    problem: Problem, params: EtasParameters, rates: Expansion
) -> tuple[Expansion, Expansion]:
    """The rates at the layout's productivity, over their integral; and that. It works in place."""
    productivity = problem.layout.productivity
    integral = expand(problem.integral(params, productivity)[None], params)
    for part, whole in zip(vars(rates).values(), vars(integral).values(), strict=True):
        part -= whole
    rates.value[:] += np.log(productivity(problem.layout.history.time))
    return rates, integral


def _relaid(problem: Problem, state: Estimate, layout: Layout) -> tuple[Problem, Estimate]:
    """Take a new layout and settle on it, which needs no pair sum. The old state is spent."""
    rates = state.triggering
    for part, whole in zip(vars(rates).values(), vars(state.integral).values(), strict=True):
        part += whole
    rates.value[:] -= np.log(problem.layout.productivity(layout.history.time))
    problem = replace(problem, layout=layout)
    rates, integral = _normalised(problem, from_shape(state.centre), rates)
    return problem, _settle(problem, replace(state, triggering=rates, integral=integral), 0.5, 1e-2)


def _likelihood(problem: Problem, state: Estimate, point: Floats) -> float:
    targets = problem.is_target
    return likelihood.log_likelihood(
        point, state.triggering[targets], state.log_background[targets]
    )


def _settle(problem: Problem, state: Estimate, trust: float, tolerance: float) -> Estimate:
    """Alternate maximising at a fixed background with updating it, on the expansions alone."""
    lower = np.append(-_LOGIT_LIMIT, np.maximum(problem.lower - state.centre, -trust * _RADIUS))
    upper = np.append(_LOGIT_LIMIT, np.minimum(problem.upper - state.centre, trust * _RADIUS))
    at_targets = state.triggering[problem.is_target]
    point, log_background = state.point, state.log_background

    def update(probability: Floats) -> Floats:
        nonlocal point, log_background
        density, own_peak = problem.layout.density(probability)
        log_background = np.log(density)
        point = likelihood.maximise(
            point, at_targets, log_background[problem.is_target], lower, upper
        )
        triggered = np.exp(np.minimum(point[0] + state.triggering.at(point[1:])[0], 300))
        return background.updated(probability, density, own_peak, triggered)

    probability, settled = background.fixed_point(update, state.probability, tolerance)
    return replace(
        state, point=point, probability=probability, log_background=log_background, settled=settled
    )


def covariance(problem: Problem, state: Estimate, free: Mask) -> Floats:
    """Of (ln K, alpha, ln c, p, ln D, ln(q − 1), gamma) at a fixed background, or NaN."""
    targets = problem.is_target
    information = likelihood.derivatives(
        state.point, state.triggering[targets], state.log_background[targets]
    )[2]
    free = np.append(True, free)
    block = np.ix_(free, free)
    if np.linalg.eigvalsh(information[block]).min() <= 1e-12 * np.abs(information).max():
        return np.full((7, 7), np.nan)
    of_point = np.zeros((7, 7))
    of_point[block] = np.linalg.inv(information[block])
    # ln K = ln n + ln w − ln(integral), and the count n is independent of the rest.
    jacobian = np.eye(7)
    jacobian[0] = (
        scipy.special.expit(-state.point[0]),
        *-state.integral.at(state.point[1:])[1][:, 0],
    )
    jacobian[1:, 1:] = to_log_d(from_shape(state.shape).q)
    result = jacobian @ of_point @ jacobian.T
    result[0, 0] += 1 / targets.sum()
    return np.where(np.outer(free, free), result, np.nan)


_DEFAULT_TOLERANCE = 0.005

_MOST_EXACT_EVENTS = 20_000
_ROUGH_TOLERANCE = 0.1
_CHECKED_EVENTS = 1000
_MOST_STAGES, _MOST_ADAPTATIONS = 4, 6
_NEAR = 0.15  # how far the parameters may move from those that a tree was built for


def chosen_tolerance(tolerance: float | None, n_events: int) -> float:
    if tolerance is None:
        return _DEFAULT_TOLERANCE if n_events > _MOST_EXACT_EVENTS else 0.0
    # Below this the tree would open every node anyway.
    return tolerance if n_events >= tree.MIN_EVENTS and tolerance > 1e-9 else 0.0


def exact_problem(events: Events, layout: Layout, mass: RegionMass, workers: int) -> Problem:
    history, duration = layout.history, layout.domain.duration
    return Problem(
        partial(triggering.exact_sums, history, count=triggering.WITH_HESSIAN, workers=workers),
        partial(offspring.expected_moments, history, mass, duration, workers=workers),
        layout,
        history.is_target,
        *bounds(events, duration),
        1e-4 if layout.kernels.smoothing.uniform_share else 1e-9,
    )


def checked_events(n_events: int) -> Integers:
    """A random sample that is the same in every run."""
    return np.sort(np.random.default_rng(0).permutation(n_events)[:_CHECKED_EVENTS]).astype(
        np.int64
    )


def solve(
    problem: Problem, start: Floats, tolerance: float, effort: Effort, adapt: Adapt | None
) -> tuple[Problem, Estimate, bool, int, Floats]:
    """The problem as adapted, what `estimate` returns, and the relative error of the triggered rate
    at the `checked_events`."""
    history, workers = problem.layout.history, effort.workers
    checked, passes = checked_events(len(history)), 0

    if tolerance:
        problem = replace(problem, finest=max(problem.finest, 1e-3 * tolerance))

    def on_pass(done: int) -> None:
        effort.report("ETAS", passes + done, None)

    def stage(
        shape: Floats, probability: Floats | None, allowed: float, rough: bool
    ) -> tuple[Estimate, bool]:
        nonlocal passes
        rates = problem.rates
        if tolerance:
            built = tree.build_tree(history, from_shape(shape), workers)
            built.fix_openings(allowed, workers)
            rates = partial(built.sums, count=triggering.WITH_HESSIAN, workers=workers)
        limit = max((effort.max_iterations - passes) // (2 if rough else 1), 1)
        state, converged, more = estimate(
            replace(problem, rates=rates), shape, limit, on_pass, probability, rough=rough
        )
        passes += more
        return state, converged

    shape, probability, allowed = start, None, tolerance
    if tolerance or adapt:
        state = stage(start, None, _ROUGH_TOLERANCE, True)[0]
        for turn in range(_MOST_ADAPTATIONS):
            if not adapt or (layout := adapt(problem.layout, state, turn)) is None:
                break
            problem, state = _relaid(problem, state, layout)
            if distance(state.shape, state.centre) > 0.3:
                state = stage(state.shape, state.probability, _ROUGH_TOLERANCE, True)[0]
        shape, probability = state.shape, state.probability
        del state  # its expansions are the largest arrays of the fit
    for remaining in reversed(range(_MOST_STAGES)):
        state, converged = stage(shape, probability, allowed, False)
        error = (
            _errors(problem.layout, state, checked, workers)
            if tolerance
            else np.zeros(len(checked))
        )
        is_near = not tolerance or distance(state.shape, shape) < _NEAR
        if (is_near and error.max() <= tolerance) or passes >= effort.max_iterations:
            break
        if is_near:
            allowed *= min(tolerance / error.max(), 0.5)
        if remaining:
            shape, probability = state.shape, state.probability
            del state
    return problem, state, converged, passes, error


def _errors(layout: Layout, state: Estimate, checked: Integers, workers: int) -> Floats:
    history = layout.history
    exact = triggering.exact_sums(
        history, from_shape(state.shape), triggering.VALUE, workers, checked
    )[:, 0] * layout.productivity(history.time[checked])
    step = state.point[1:]
    ours = np.exp(state.triggering.at(step)[0][checked] + state.integral.at(step)[0])
    error: Floats = np.abs(ours - exact) / np.maximum(exact, 1e-200)
    return error
