"""A fitted model: its triggering, its background, and the events that it was fitted to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from .._checks import Floats, Mask
from ..catalog import Events, all_events, unit_vectors
from . import branching, offspring, tree, triggering
from .background import Background
from .history import Domain, History, history_of
from .parameters import EtasParameters

_MOST_EXACT_EVENTS = 4000
_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Model:
    """Arrays are in time order."""

    params: EtasParameters
    domain: Domain
    background: Background
    events: Events
    history: History
    intensity: Floats

    @property
    def probability(self) -> Floats:
        return self.background.probability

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
        return branching.simulate(
            self.params,
            self.domain,
            self.background.draw(rng),
            real[:, ~history.is_target],
            lambda count: rng.choice(pool, count),
            max_events,
            rng,
        )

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
            rates = triggering.exact_sums(history, params, triggering.VALUE, workers)[:, 0]
        else:
            rates = tree.build_tree(history, params, workers).rates(_TOLERANCE, workers)
        return self.background.probabilities(history, params.K * rates, workers)

    def transformed_times(self, workers: int | None) -> tuple[Floats, float]:
        """The number of events expected up to each target, and up to the period's end."""
        history, params = self.history, self.params
        mass = offspring.region_mass(
            history.x, history.y, self.background.bandwidth, self.domain.flat_map.edges, workers
        )
        sigma = params.D * np.exp(params.gamma * history.magnitude)
        inside = [
            offspring.space_integrals(weights, sigma[task], params.q)[0, 0]
            for task, weights in zip(mass.tasks, mass.weights, strict=True)
        ]
        size = params.K * np.exp(params.alpha * history.magnitude) * np.concatenate(inside)

        first = int(np.searchsorted(history.time, 0))
        time = np.append(np.insert(history.time, first, 0), self.domain.duration)
        expected = offspring.triggered_counts(time, np.insert(size, first, 0), params)
        expected += self.background.expected_until(time)
        expected -= expected[first]
        return np.delete(expected[:-1], first)[history.is_target], float(expected[-1])
