"""A fitted model: its triggering, its background, and the events that it was fitted to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from .._checks import Floats, Integers, Mask
from ..catalog import Events, all_events, unit_vectors
from . import branching
from .background.field import Background
from .background.rate import EVENTS_PER_PIECE
from .domain.history import Domain, History, history_of
from .domain.steps import Steps
from .triggering import formula, offspring, pairs, tree
from .triggering.parameters import EtasParameters
from .triggering.parents import strong_pairs

_MOST_EXACT_EVENTS = 100_000
_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Model:
    """Arrays are in time order."""

    params: EtasParameters
    domain: Domain
    background: Background
    productivity: Steps  # the factor on all triggering at each time, whose mean is 1
    events: Events
    history: History
    intensity: Floats

    @property
    def probability(self) -> Floats:
        return self.background.probability

    @property
    def branching_ratio(self) -> float:
        params, magnitude = self.params, self.history.magnitude[self.history.is_target]
        lags = formula.log_lags(np.zeros(1), self.domain.duration, params.c)
        size = formula.productivity(params, magnitude).mean()
        return float(size * formula.omori_integral(*lags, params.p)[0])

    @property
    def time_scale(self) -> float:
        """In days. The background's rate may have absorbed what varies more slowly than this."""
        duration, background = self.domain.duration, self.background
        pieces = np.diff([0, *background.profile.changes, duration])
        return float(min(pieces.min(), duration * EVENTS_PER_PIECE / background.count))

    def are_targets(self, events: Events) -> Mask:
        return history_of(events, self.domain).is_target & (events.time <= self.domain.end)

    def with_outsiders(self, targets: Events) -> Events:
        """The real events before the period or outside the region join in, with the row −1."""
        outside = self.events[~self.history.is_target]
        return targets.joined(replace(outside, row=np.full(len(outside), -1))).in_order()

    def simulate(self, rng: np.random.Generator, max_events: int) -> pd.DataFrame:
        history = self.history
        real = np.array([history.time, history.x, history.y, history.magnitude])
        pool = history.magnitude[history.is_target]
        periods = self.domain.detection.shift
        ends = np.searchsorted(history.time[history.is_target], [0, *periods.changes, np.inf])

        def magnitudes(time: Floats) -> Floats:
            """Those of the period's own targets, or of all if it has none."""
            first, stop = ends[periods.piece(time)], ends[periods.piece(time) + 1]
            has_any = stop > first
            return pool[rng.integers(first * has_any, np.where(has_any, stop, len(pool)))]

        process = branching.Branching(
            self.params, self.domain, magnitudes, rng, max_events, self.productivity
        )
        return process.catalog(self.background.draw(rng), real[:, ~history.is_target])

    def draw(self, rng: np.random.Generator) -> Events:
        """A simulation as the network would have recorded it, among the real outsiders."""
        # A catalogue ten times the size of the real one has run away.
        events = all_events(self.simulate(rng, 10 * len(self.events) + 1000))
        if len(events) and not np.isnan(self.events.depth).all():
            # The model has no depths, and hypocentral distances need them.
            nearest = self._places.query(unit_vectors(events.longitude, events.latitude))[1]
            events = replace(events, depth=self.events.depth[nearest])
        return self.with_outsiders(events.rounded_like(self.events))

    @cached_property
    def _places(self) -> "scipy.spatial.KDTree":
        points = unit_vectors(self.events.longitude, self.events.latitude)
        return scipy.spatial.KDTree(points, balanced_tree=False)

    def fresh_probabilities(self, events: Events, workers: int | None) -> Floats:
        """φ of events in time order, with u built from them and the parameters as fitted."""
        history, params = history_of(events, self.domain), self.params
        if not params.K:
            rates = np.zeros(len(history))
        elif len(history) <= _MOST_EXACT_EVENTS:
            rates = pairs.rough_sums(history, params, workers)
        else:
            rates = tree.build_tree(history, params, workers).rates(_TOLERANCE, workers)
        triggered = params.K * self.productivity(history.time) * rates
        return self.background.probabilities(history, triggered, workers)

    def parents(
        self, least: float | Floats, workers: int | None, *, only_likeliest: bool = False
    ) -> tuple[Integers, Integers, Floats]:
        """(event, parent, ρ) wherever ρ reaches `least`: one number, or one for each event."""
        factor = self.params.K * self.productivity(self.history.time)
        with np.errstate(divide="ignore"):
            scale = self.intensity / factor
        child, parent, rate = strong_pairs(
            self.history, self.params, least * scale, workers, only_strongest=only_likeliest
        )
        return child, parent, rate / scale[child]

    def transformed_times(self, workers: int | None) -> tuple[Floats, float]:
        """The number of events expected up to each target, and up to the period's end."""
        history, params = self.history, self.params
        mass = offspring.region_mass(history.x, history.y, self.domain.flat_map.edges, workers)
        inside = mass.of_aftershocks(history.magnitude, params)
        size = formula.productivity(params, history.magnitude) * inside
        until = np.append(history.time[history.is_target], self.domain.duration)
        expected = offspring.triggered_counts(history.time, size, params, self.productivity, until)
        expected += self.background.count * self.background.profile.integral(until)
        return expected[:-1], float(expected[-1])
