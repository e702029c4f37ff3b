"""A fit in stages: a pilot on a sample, rough stages that adapt the model, and the final one.

In a large fit each stage has a tree, which stays fixed while the stage runs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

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

_MOST_EXACT_EVENTS, _MOST_EXACT_ROUGH_EVENTS = 20_000, 2000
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


class Stages:
    """`rough` comes first, and adapts the problem. `final` may follow."""

    def __init__(self, problem: Problem, tolerance: float, search: SearchOptions) -> None:
        if tolerance:
            finest, last_step = 1e-3 * tolerance, np.clip(3 * tolerance, problem.last_step, 0.02)
            problem = replace(
                problem, finest=max(problem.finest, finest), last_step=float(last_step)
            )
        self.problem, self.passes = problem, 0
        self._tolerance, self._search, self._history = tolerance, search, problem.fixed.history
        self._has_rough_tree = bool(tolerance) or len(self._history) > _MOST_EXACT_ROUGH_EVENTS
        self._shape, self._known = np.empty(0), cast(_Known | None, None)

    def rough(self, start: Floats, adapt: Adapt | None) -> Estimate | None:
        """The estimate so far, unless a start was all that the final stage needs."""
        has_pilot = bool(self._tolerance) and len(self._history) >= 3 * _PILOT_EVENTS
        self._shape = _pilot(self.problem, start, self._search.workers) if has_pilot else start
        if not adapt and (has_pilot or not self._has_rough_tree):
            return None
        state = self._stage(_ROUGH_TOLERANCE, is_rough=True)[0]
        for turn in range(_MOST_ADAPTATIONS):
            if not adapt or (fixed := adapt(self.problem.fixed, state, turn)) is None:
                break
            self.problem, state = with_fixed_parts(self.problem, state, fixed)
            if distance(state.shape, state.centre) > 0.3:
                self._go_on_from(state)
                state = self._stage(_ROUGH_TOLERANCE, is_rough=True)[0]
        self._go_on_from(state)
        return state

    def final(self) -> tuple[Estimate, bool, Floats]:
        """With whether it converged, and the triggered rate's error at the `checked_events`."""
        tolerance, checked = self._tolerance, checked_events(len(self._history))
        allowed, error = tolerance, np.zeros(len(checked))
        for remaining in reversed(range(_MOST_STAGES)):
            state, converged = self._stage(allowed, is_rough=False)
            is_near = not tolerance or distance(state.shape, self._shape) < _NEAR
            rates = self._go_on_from(state)[checked]
            if tolerance:
                params, workers = from_shape(state.shape), self._search.workers
                exact = pairs.exact_sums(self._history, params, pairs.VALUE, workers, checked)[:, 0]
                error = np.abs(rates - exact) / np.maximum(exact, 1e-200)
            if (is_near and error.max() <= tolerance) or self.passes >= self._search.max_iterations:
                break
            if is_near:
                allowed *= min(tolerance / error.max(), 0.5)
            if remaining:
                del state  # its expansions are the largest arrays of the fit
        return state, converged, error

    def _go_on_from(self, state: Estimate) -> Floats:
        self._shape, self._known = state.shape, (state.probability, state.rates(self.problem.fixed))
        return self._known[1]

    def _stage(self, allowed: float, *, is_rough: bool) -> tuple[Estimate, bool]:
        search, before = self._search, self.passes
        rates, (probability, rough_rates) = self.problem.rates, self._known or (None, None)
        if self._has_rough_tree if is_rough else self._tolerance:
            built = tree.build_tree(self._history, from_shape(self._shape), search.workers)
            built.fix_openings(allowed, search.workers, rough_rates)
            rates = partial(built.sums, count=pairs.WITH_HESSIAN, workers=search.workers)
        state, converged, more = estimate(
            replace(self.problem, rates=rates),
            self._shape,
            max((search.max_iterations - before) // (2 if is_rough else 1), 1),
            lambda done: search.report("ETAS", before + done, None),
            probability,
            rough=is_rough,
        )
        self.passes += more
        return state, converged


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
