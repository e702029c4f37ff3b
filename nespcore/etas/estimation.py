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
from .history import Domain, History
from .kernel_sums import KernelSum, fastest_sum, peak_height
from .likelihood import Expansion, expand, to_log_d
from .parameters import EtasParameters, bounds, from_shape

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
    integral: Callable[[EtasParameters], Floats]  # those of its integral
    kernel_sum: KernelSum
    own_peak: Floats
    gaussian_mass: Floats
    is_target: Mask
    duration: float
    lower: Floats
    upper: Floats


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
    log_background = _log_background(problem, probability)[0]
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
            final = _settle(problem, proposal, trust, 1e-9)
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
        tolerance = min(1e-2, max(1e-2 * stride**2, 1e-7))
    return best if rough else _settle(problem, best, 0, 1e-9), False, max_iterations


def distance(shape: Floats, other: Floats) -> float:
    return float(np.abs((shape - other) / _RADIUS).max())


def _densities(problem: Problem, shape: Floats) -> tuple[Expansion, Expansion]:
    params = from_shape(shape)
    rates = expand(problem.rates(params), params)
    integral = expand(problem.integral(params)[None], params)
    for part, whole in zip(vars(rates).values(), vars(integral).values(), strict=True):
        part -= whole
    return rates, integral


def _log_background(problem: Problem, probability: Floats) -> tuple[Floats, float]:
    """ln û at each event, and the integral that normalised it."""
    total = problem.duration * float(np.sum(probability * problem.gaussian_mass))
    return np.log(problem.kernel_sum(probability) / total), total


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
        log_background, total = _log_background(problem, probability)
        point = likelihood.maximise(
            point, at_targets, log_background[problem.is_target], lower, upper
        )
        triggered = np.exp(np.minimum(point[0] + state.triggering.at(point[1:])[0], 300))
        return background.updated(
            probability, np.exp(log_background), problem.own_peak / total, triggered
        )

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
_MOST_STAGES = 4
_NEAR = 0.15  # how far the parameters may move from those that a tree was built for


def chosen_tolerance(tolerance: float | None, n_events: int) -> float:
    if tolerance is None:
        return _DEFAULT_TOLERANCE if n_events > _MOST_EXACT_EVENTS else 0.0
    # Below this the tree would open every node anyway.
    return tolerance if n_events >= tree.MIN_EVENTS and tolerance > 1e-9 else 0.0


def exact_problem(
    events: Events, history: History, domain: Domain, bandwidth: Floats, workers: int
) -> Problem:
    mass = offspring.region_mass(history.x, history.y, bandwidth, domain.flat_map.edges, workers)
    return Problem(
        partial(triggering.exact_sums, history, count=triggering.WITH_HESSIAN, workers=workers),
        partial(offspring.expected_moments, history, mass, domain.duration, workers=workers),
        fastest_sum(history.x, history.y, bandwidth, workers),
        peak_height(bandwidth),
        mass.gaussian,
        history.is_target,
        domain.duration,
        *bounds(events, domain.duration),
    )


def checked_events(n_events: int) -> Integers:
    """A random sample that is the same in every run."""
    return np.sort(np.random.default_rng(0).permutation(n_events)[:_CHECKED_EVENTS]).astype(
        np.int64
    )


def solve(
    problem: Problem, history: History, start: Floats, tolerance: float, effort: Effort
) -> tuple[Estimate, bool, int, Floats]:
    """As `estimate`, and the relative error of the triggered rate at the `checked_events`."""
    checked, passes = checked_events(len(history)), 0
    max_iterations, workers = effort.max_iterations, effort.workers

    def on_pass(done: int) -> None:
        effort.report("ETAS", passes + done, None)

    if not tolerance:
        return *estimate(problem, start, max_iterations, on_pass), np.zeros(len(checked))

    def stage(shape: Floats, probability: Floats | None, allowed: float) -> tuple[Estimate, bool]:
        nonlocal passes
        built, rough = tree.build_tree(history, from_shape(shape), workers), probability is None
        built.fix_openings(allowed, workers)
        state, converged, more = estimate(
            replace(
                problem, rates=partial(built.sums, count=triggering.WITH_HESSIAN, workers=workers)
            ),
            shape,
            max((max_iterations - passes) // (2 if rough else 1), 1),
            on_pass,
            probability,
            rough=rough,
        )
        passes += more
        return state, converged

    state, allowed = stage(start, None, _ROUGH_TOLERANCE)[0], tolerance
    for _ in range(_MOST_STAGES):
        shape, probability = state.shape, state.probability
        del state  # its expansions are the largest arrays of the fit
        state, converged = stage(shape, probability, allowed)
        error = _errors(history, state, checked, workers)
        if distance(state.shape, shape) < _NEAR:
            if error.max() <= tolerance:
                break
            allowed *= min(tolerance / error.max(), 0.5)
        if passes >= max_iterations:
            break
    return state, converged, passes, error


def _errors(history: History, state: Estimate, checked: Integers, workers: int) -> Floats:
    exact = triggering.exact_sums(
        history, from_shape(state.shape), triggering.VALUE, workers, checked
    )[:, 0]
    step = state.point[1:]
    ours = np.exp(state.triggering.at(step)[0][checked] + state.integral.at(step)[0])
    error: Floats = np.abs(ours - exact) / np.maximum(exact, 1e-200)
    return error
