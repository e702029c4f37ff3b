"""The background that a fit starts from, and how the adaptive model improves it as the fit runs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import Floats
from ...catalog import KM_PER_DEGREE, Events, dated_values, dates
from ..background import resolution
from ..background.field import FixedParts
from ..background.rate import Part, evenly, independent_changes
from ..background.resolution import SmoothingSearch
from ..background.smoothing import MIN_BANDWIDTH, NEIGHBOURS, Gaussians, Smoothing
from ..domain.detection import detection_of
from ..domain.history import Domain, History, history_of
from ..domain.steps import STEADY, Steps
from ..options import ModelOptions
from ..triggering import formula
from ..triggering.offspring import RegionMass, triggered_counts
from ..triggering.parameters import NAMES, epicentre_step, from_shape, smallness
from .estimation import Estimate

_WIDEST_TRIGGERING = 0.25  # of the usual distance between two events
_SLOWEST_FADING = 0.25  # the share of the aftershocks' rate left after the usual time between two
_SURE_GAIN = 1.0  # nats an event, which no other background would make up
_MAP_TURNS = 2  # turns in which the map is drawn again
_FIRST_NEIGHBOURS, _FIRST_WIDTH, _FIRST_SHARE = 10, 0.25, 0.02
# In cells. Narrower Gaussians would draw the grid to which the epicentres were rounded.
_NARROWEST = 0.6


@dataclass(frozen=True, eq=False)
class Adapter:
    smoothings: SmoothingSearch
    chooses_rate: bool
    chooses_productivity: bool

    def __call__(self, fixed: FixedParts, state: Estimate, turn: int) -> FixedParts | None:
        """Better fixed parts in the light of an estimate, or None if these stand."""
        rate, productivity = self._parts(fixed, state)
        probability = state.probability[fixed.history.is_target]
        known = fixed.domain.detection.completeness.changes
        changes, others = fixed.changes, fixed.productivity.changes
        if self.chooses_rate:
            changes = rate.changes(probability, known)
        if self.chooses_productivity:
            others = productivity.changes(probability, known)
        new = replace(fixed, changes=changes, productivity=productivity.levels(others))
        if turn < _MAP_TURNS:
            level = fixed.background(state.probability).profile(fixed.history.time)
            triggered = state.triggered * len(probability) / level
            smoothing = self.smoothings.best(
                fixed.gaussians.smoothing, state.probability, triggered
            )
            gaussians = Gaussians.on(
                fixed.history, smoothing, self.smoothings.mass, self.smoothings.workers
            )
            return replace(new, gaussians=gaussians)
        moved = np.log(new.productivity(rate.time) / fixed.productivity(rate.time))
        return None if len(changes) == len(fixed.changes) and moved.std() < 0.02 else new

    def without_triggering(self, fixed: FixedParts, state: Estimate) -> FixedParts | None:
        """The best fixed parts if nothing is triggered, or None if there are aftershocks.

        Triggering can also mimic a trend, a fault or a correlated background. So it must be local
        in space and in time, and must beat those by the Bayesian information criterion.
        """
        if surely_triggered(fixed, state):
            return None
        history, targets, ones = fixed.history, fixed.history.is_target, np.ones(len(fixed.history))
        smoothing = self.smoothings.best(fixed.gaussians.smoothing, ones, 0 * ones)
        gaussians = Gaussians.on(history, smoothing, self.smoothings.mass, self.smoothings.workers)
        plain = replace(fixed, gaussians=gaussians, productivity=STEADY)
        if self.chooses_rate:
            known = fixed.domain.detection.completeness.changes
            changes = independent_changes(
                history.time[targets], fixed.domain.duration, known, fixed.domain.observed
            )
            plain = replace(plain, changes=changes)
        gain = state.mixture(targets).log_likelihood(state.point)
        gain -= np.log(plain.density(ones)[0][targets]).sum()
        return (
            None
            if is_local(history, state) and gain > len(NAMES) / 2 * np.log(targets.sum())
            else plain
        )

    def _parts(self, fixed: FixedParts, state: Estimate) -> tuple[Part, Part]:
        """The background and the triggering, each as if its level were steady."""
        history, duration, params = fixed.history, fixed.domain.duration, from_shape(state.shape)
        targets = history.is_target
        time, n = history.time[targets], int(targets.sum())
        background = (1 - state.share) * np.exp(state.log_background[targets])
        triggered = np.maximum(state.triggered[targets], 1e-200)
        size = np.exp(formula.log_size(params, history.magnitude) - state.log_integral)
        size *= n * state.share * self.smoothings.mass.of_aftershocks(history.magnitude, params)
        grid = np.unique([0, *time, *fixed.domain.observed.changes, duration])
        counts = triggered_counts(history.time, size, params, fixed.domain.observed, grid)
        return (
            rate_part(fixed, state.probability, background, triggered, n * (1 - state.share)),
            Part(
                time,
                background * fixed.productivity(time) / triggered,
                lambda t: np.interp(t, grid, counts),
                duration,
            ),
        )


def surely_triggered(fixed: FixedParts, state: Estimate) -> bool:
    targets = fixed.history.is_target
    gain = state.mixture(targets).log_likelihood(state.point) - state.log_background[targets].sum()
    return is_local(fixed.history, state) and bool(gain > _SURE_GAIN * targets.sum())


def is_local(history: History, state: Estimate) -> bool:
    params, targets = from_shape(state.shape), history.is_target
    places = (history.x + 1j * history.y)[targets]
    other = np.random.default_rng(0).permutation(len(places))
    apart, lag = (np.median(np.abs(x - x[other])) for x in (places, history.time[targets]))
    median_reach = formula.reach(params, np.zeros(1), np.log(2))[0]
    left = (1 + lag / params.c) ** -params.p
    return bool(median_reach < _WIDEST_TRIGGERING * apart and left < _SLOWEST_FADING)


def rate_part(
    fixed: FixedParts, probability: Floats, background: Floats, triggered: Floats, count: float
) -> Part:
    """The background as if its level were steady, from the two rates at the targets."""
    time, duration = fixed.history.time[fixed.history.is_target], fixed.domain.duration
    level = fixed.background(probability).profile(time) * fixed.domain.observed_days
    return Part(
        time,
        triggered * level / background,
        evenly(count, duration, fixed.domain.observed),
        duration,
    )


def first_fixed_parts(
    events: Events,
    history: History,
    domain: Domain,
    mass: RegionMass,
    options: ModelOptions,
    workers: int,
) -> tuple[FixedParts, Adapter | None]:
    """The classic model has no adapter."""
    if (asked := options.adaptive) is None:
        smoothing = Smoothing(
            options.neighbours or NEIGHBOURS,
            options.min_bandwidth or MIN_BANDWIDTH,
        )
        gaussians = Gaussians.on(history, smoothing, mass, workers)
        return FixedParts(domain, history, gaussians, np.empty(0), STEADY), None

    table, targets = None, history.is_target
    if asked.completeness is not None:
        rows = asked.completeness or [(1970, domain.min_magnitude)]
        ticks, levels = dated_values(rows, "completeness")
        table = domain.steps(ticks, np.maximum(levels - domain.min_magnitude, 0))
    detection = detection_of(history.time[targets], history.magnitude[targets], table)
    domain = replace(domain, detection=detection)

    def changes(given: Any) -> Floats:
        days = domain.days(dates(given or (), "changes"))
        return np.union1d(
            detection.completeness.changes, days[(days > 0) & (days < domain.duration)]
        )

    narrowest = _NARROWEST * KM_PER_DEGREE * epicentre_step(events)
    scale = smallness(history)
    widths = np.unique(
        options.min_bandwidth or np.maximum(scale * resolution.WIDTHS, narrowest)
    ).tolist()
    neighbours = [options.neighbours] if options.neighbours else resolution.NEIGHBOURS
    smoothing = Smoothing(
        options.neighbours or _FIRST_NEIGHBOURS,
        min(widths, key=lambda width: abs(width - scale * _FIRST_WIDTH)),
        asked.uniform_share or _FIRST_SHARE,
        leaves_own_out=True,
    )
    history = history_of(events, domain)
    smoothings = SmoothingSearch(
        history,
        mass,
        domain.area,
        neighbours=neighbours,
        widths=widths,
        uniform_share=asked.uniform_share,
        workers=workers,
    )
    gaussians, times = (
        Gaussians.on(history, smoothing, mass, workers),
        changes(asked.productivity_changes),
    )
    steady = Steps(times, np.ones(len(times) + 1))
    rate_changes = changes(asked.rate_changes)
    if asked.rate_changes is None:
        # From a steady start, triggering as wide as the region would take a change of rate for
        # itself and keep it. So the first rate follows all events, and is pruned later.
        rate_changes = independent_changes(
            history.time[targets], domain.duration, rate_changes, domain.observed
        )
    fixed = FixedParts(domain, history, gaussians, rate_changes, steady)
    return fixed, Adapter(
        smoothings,
        asked.rate_changes is None,
        asked.productivity_changes is None and asked.sequences is False,
    )
