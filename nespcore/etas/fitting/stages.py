"""A fit in stages: a pilot on a sample, rough stages that adapt the model, and the final one.

In a large fit each stage has a tree, which stays fixed while the stage runs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._checks import Floats, Integers
from ..._progress import Reporter
from ...catalog import Events
from ..background.field import FixedParts
from ..background.smoothing import Gaussians
from ..domain.history import History
from ..triggering import offspring, pairs, tree
from ..triggering.offspring import RegionMass
from ..triggering.parameters import bounds, from_shape, smallness
from .estimation import Estimate, Problem, distance, estimate, with_fixed_parts

_DEFAULT_TOLERANCE = 0.005

_MOST_EXACT_EVENTS, _MOST_EXACT_ROUGH_EVENTS = 20_000, 6000
_ROUGH_TOLERANCE = 0.1
_CHECKED_EVENTS = 1000
_PILOT_EVENTS, _PILOT_PASSES = 25_000, 20
_MOST_STAGES, _MOST_ADAPTATIONS = 4, 6
_NEAR = 0.15  # how far the parameters may move from those that a tree was built for


@dataclass(frozen=True)
class SearchOptions:
    tolerance: float | None
    max_iterations: int
    workers: int
    report: Reporter


# Better fixed parts in the light of an estimate, on the turn of that number, or None to keep them.
Adapt = Callable[[FixedParts, Estimate, int], FixedParts | None]
_Known = tuple[Floats, Floats]  # each event's φ and triggered rate, from an earlier stage


def chosen_tolerance(tolerance: float | None, n_events: int) -> float:
    if tolerance is None:
        return _DEFAULT_TOLERANCE if n_events > _MOST_EXACT_EVENTS else 0.0
    # Below this the tree would open every node anyway.
    return tolerance if n_events >= tree.MIN_EVENTS and tolerance > 1e-9 else 0.0


def exact_problem(events: Events, fixed: FixedParts, mass: RegionMass, workers: int) -> Problem:
    history, duration = fixed.history, fixed.domain.duration
    return Problem(
        partial(pairs.exact_sums, history, count=pairs.WITH_HESSIAN, workers=workers),
        lambda params, levels: offspring.expected_moments(
            history, mass, duration, params, levels * fixed.domain.observed, workers
        ),
        fixed,
        history.is_target,
        *bounds(events, duration, smallness(history)),
        1e-4 if fixed.gaussians.smoothing.uniform_share else 1e-9,
    )


def checked_events(n_events: int) -> Integers:
    """A random sample that is the same in every run."""
    return np.sort(np.random.default_rng(0).permutation(n_events)[:_CHECKED_EVENTS]).astype(
        np.int64
    )


def solve(
    problem: Problem, start: Floats, tolerance: float, search: SearchOptions, adapt: Adapt | None
) -> tuple[Problem, Estimate, bool, int, Floats]:
    """The problem as adapted, what `estimate` returns, and the relative error of the triggered rate
    at the `checked_events`."""
    history, workers = problem.fixed.history, search.workers
    checked, passes = checked_events(len(history)), 0

    if tolerance:
        finest, last_step = 1e-3 * tolerance, float(np.clip(3 * tolerance, problem.last_step, 0.02))
        problem = replace(problem, finest=max(problem.finest, finest), last_step=last_step)

    def on_pass(done: int) -> None:
        search.report("ETAS", passes + done, None)

    def stage(
        shape: Floats, known: _Known | None, allowed: float, rough: bool
    ) -> tuple[Estimate, bool]:
        nonlocal passes
        rates, (probability, rough_rates) = problem.rates, known or (None, None)
        if has_rough_tree if rough else tolerance:
            built = tree.build_tree(history, from_shape(shape), workers)
            built.fix_openings(allowed, workers, rough_rates)
            rates = partial(built.sums, count=pairs.WITH_HESSIAN, workers=workers)
        limit = max((search.max_iterations - passes) // (2 if rough else 1), 1)
        state, converged, more = estimate(
            replace(problem, rates=rates), shape, limit, on_pass, probability, rough=rough
        )
        passes += more
        return state, converged

    def known_from(state: Estimate) -> _Known:
        return state.probability, state.rates(problem.fixed)

    has_rough_tree = bool(tolerance) or len(history) > _MOST_EXACT_ROUGH_EVENTS
    has_pilot = bool(tolerance) and len(history) >= 3 * _PILOT_EVENTS
    shape, known, allowed = _pilot(problem, start, workers) if has_pilot else start, None, tolerance
    if adapt or (has_rough_tree and not has_pilot):
        state = stage(shape, None, _ROUGH_TOLERANCE, True)[0]
        for turn in range(_MOST_ADAPTATIONS):
            if not adapt or (fixed := adapt(problem.fixed, state, turn)) is None:
                break
            problem, state = with_fixed_parts(problem, state, fixed)
            if distance(state.shape, state.centre) > 0.3:
                state = stage(state.shape, known_from(state), _ROUGH_TOLERANCE, True)[0]
        shape, known = state.shape, known_from(state)
        del state  # its expansions are the largest arrays of the fit
    for remaining in reversed(range(_MOST_STAGES)):
        state, converged = stage(shape, known, allowed, False)
        known, error = known_from(state), np.zeros(len(checked))
        if tolerance:
            params = from_shape(state.shape)
            exact = pairs.exact_sums(history, params, pairs.VALUE, workers, checked)[:, 0]
            error = np.abs(known[1][checked] - exact) / np.maximum(exact, 1e-200)
        is_near = not tolerance or distance(state.shape, shape) < _NEAR
        if (is_near and error.max() <= tolerance) or passes >= search.max_iterations:
            break
        if is_near:
            allowed *= min(tolerance / error.max(), 0.5)
        if remaining:
            shape = state.shape
            del state
    return problem, state, converged, passes, error


def _pilot(problem: Problem, start: Floats, workers: int) -> Floats:
    """Rough parameters from the rates at a sample of the events. All of them still trigger."""
    fixed = problem.fixed
    history, stride = fixed.history, len(fixed.history) // _PILOT_EVENTS
    some = History(**{name: values[::stride].copy() for name, values in vars(history).items()})
    if some.is_target.sum() < _PILOT_EVENTS // 10:
        return start
    built = tree.build_tree(history, from_shape(start), workers)
    built.targets = built.targets[built.targets % stride == 0]
    built.fix_openings(_ROUGH_TOLERANCE, workers)
    mass = offspring.region_mass(some.x, some.y, fixed.domain.flat_map.edges, workers)
    gaussians = Gaussians.on(some, fixed.gaussians.smoothing, mass, workers)
    sampled = replace(
        problem,
        rates=lambda params: built.sums(params, pairs.WITH_HESSIAN, workers)[::stride],
        fixed=replace(fixed, history=some, gaussians=gaussians),
        is_target=some.is_target,
    )
    return estimate(sampled, start, _PILOT_PASSES, lambda _: None, rough=True)[0].shape
