"""The fit in stages, each with an approximation that stays fixed while it runs."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .._checks import Floats, Integers
from ..catalog.events import Events
from . import background, estimation, offspring, tree, triggering
from .estimation import Estimate, Problem
from .history import Domain, History
from .parameters import from_shape
from .start import bounds

DEFAULT_TOLERANCE = 0.005

_MOST_EXACT_EVENTS = 20_000
_ROUGH_TOLERANCE = 0.1
_CHECKED_EVENTS = 1000
_MOST_STAGES = 4
_NEAR = 0.15  # how far the parameters may move from those that a tree was built for


def chosen_tolerance(tolerance: float | None, n_events: int) -> float:
    if tolerance is None:
        return DEFAULT_TOLERANCE if n_events > _MOST_EXACT_EVENTS else 0.0
    # Below this the tree would open every node anyway.
    return tolerance if n_events >= tree.MIN_EVENTS and tolerance > 1e-9 else 0.0


def exact_problem(
    events: Events, history: History, domain: Domain, bandwidth: Floats, workers: int
) -> Problem:
    mass = offspring.region_mass(history.x, history.y, bandwidth, domain.flat_map.edges, workers)
    return Problem(
        partial(triggering.exact_sums, history, count=triggering.WITH_HESSIAN, workers=workers),
        partial(offspring.expected_moments, history, mass, domain.duration, workers=workers),
        background.fastest_sum(history.x, history.y, bandwidth, workers),
        background.peak_height(bandwidth),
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
    problem: Problem,
    history: History,
    start: Floats,
    tolerance: float,
    max_iterations: int,
    workers: int,
    on_pass: Callable[[int], None],
) -> tuple[Estimate, bool, int, Floats]:
    """As `estimate`, and the relative error of the triggered rate at the `checked_events`."""
    checked, passes = checked_events(len(history)), 0
    if not tolerance:
        return *estimation.estimate(problem, start, max_iterations, on_pass), np.zeros(len(checked))

    def stage(shape: Floats, probability: Floats | None, allowed: float) -> tuple[Estimate, bool]:
        nonlocal passes
        built, rough = tree.build_tree(history, from_shape(shape), workers), probability is None
        built.fix_openings(allowed, workers)
        state, converged, more = estimation.estimate(
            replace(
                problem, rates=partial(built.sums, count=triggering.WITH_HESSIAN, workers=workers)
            ),
            shape,
            max((max_iterations - passes) // (2 if rough else 1), 1),
            lambda done: on_pass(passes + done),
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
        if estimation.distance(state.shape, shape) < _NEAR:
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
