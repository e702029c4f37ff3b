"""A fitted model: its triggering, its background, and the events that it was fitted to."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from .._checks import Floats, Integers, Mask
from ..catalog import Events, unit_vectors
from .background.field import Background
from .background.rate import EVENTS_PER_PIECE
from .branching import Branching, Drawn, Known
from .domain.history import Domain, History, history_of
from .domain.steps import Steps
from .triggering import formula, offspring
from .triggering.formula import Sequences
from .triggering.parameters import EtasParameters
from .triggering.parents import strong_pairs
from .triggering.sweep import Sweeper, Swept, Triggering

_FEWEST_NEIGHBOURS = 4
_FRESH_TOLERANCE = 0.05  # the typical error is a hundredth of it


@dataclass(frozen=True, eq=False)
class Learning:
    """What a model has beside if its sources learn."""

    triggering: Triggering
    tolerance: float
    swept: Swept


@dataclass(frozen=True, eq=False)
class Model:
    """Arrays are in time order."""

    params: EtasParameters
    domain: Domain
    background: Background
    productivity: Steps  # the factor on all triggering at each time, whose mean is 1
    _: KW_ONLY
    events: Events
    history: History
    intensity: Floats
    learning: Learning | None = None
    may_learn: bool = False  # from large events after the period, even if it did not within it

    @property
    def probability(self) -> Floats:
        return self.background.probability

    @property
    def sequences(self) -> Sequences | None:
        return self.learning.triggering.sequences if self.learning else None

    @cached_property
    def large_magnitude(self) -> float:
        return formula.large_magnitude(self.history)

    @cached_property
    def is_large(self) -> Mask:
        """The targets that the null keeps."""
        return self.history.is_target & (self.history.magnitude >= self.large_magnitude - 1e-6)

    @property
    def log_likelihood(self) -> float:
        targets = self.history.is_target
        # At the plain model's maximum, as many targets are expected as there are.
        expected = (
            self.background.count + self.learning.swept.counts[-1]
            if self.learning
            else targets.sum()
        )
        return float(np.log(self.intensity[targets]).sum() - expected)

    @property
    def branching_ratio(self) -> float:
        magnitude = self.history.magnitude[self.history.is_target]
        return float(self._expected(np.zeros(len(magnitude)), magnitude).mean())

    def _expected(self, time: Floats, magnitude: Floats) -> Floats:
        sequences = self.sequences or formula.PLAIN
        return formula.expected_count(self.params, sequences, time, magnitude, self.domain.duration)

    @property
    def time_scale(self) -> float:
        """In days. The background's rate may have absorbed what varies more slowly than this."""
        duration, background = self.domain.duration, self.background
        pieces = np.diff([0, *background.profile.changes, duration])
        return float(
            min(pieces.min(), self.domain.observed_days * EVENTS_PER_PIECE / background.count)
        )

    def are_targets(self, events: Events) -> Mask:
        return history_of(events, self.domain).is_target & (events.time <= self.domain.end)

    def with_outsiders(self, targets: Events) -> Events:
        """The real events before the period or outside the region join in, with the row −1."""
        outside = self.events[~self.history.is_target]
        return targets.joined(replace(outside, row=np.full(len(outside), -1))).in_order()

    @cached_property
    def known(self) -> Known:
        """Every real event, with its productivity and its shape at the period's end."""
        history = self.history
        if learning := self.learning:
            return Known.at(self.domain.duration, history, learning.triggering, learning.swept)
        real = np.array([history.time, history.x, history.y, history.magnitude])
        return Known(real, np.ones(len(history)), np.zeros(len(history)))

    def magnitudes(self, time: Floats, rng: np.random.Generator) -> Floats:
        """Drawn from the targets of each time's own period, or from all if it has none."""
        pool, ends = self._pool
        piece = self.domain.detection.shift.piece(time)
        first, stop = ends[piece], ends[piece + 1]
        has_any = stop > first
        return pool[rng.integers(first * has_any, np.where(has_any, stop, len(pool)))]

    @cached_property
    def _pool(self) -> tuple[Floats, Integers]:
        history, changes = self.history, self.domain.detection.shift.changes
        ends = np.searchsorted(history.time[history.is_target], [0, *changes, np.inf])
        return history.magnitude[history.is_target], ends

    def _branching(self, rng: np.random.Generator, max_events: int) -> Branching:
        return Branching(
            self.params,
            self.domain,
            lambda time: self.magnitudes(time, rng),
            rng,
            max_events=max_events,
            productivity=self.productivity,
            sequences=self.sequences,
        )

    def simulate(self, rng: np.random.Generator, max_events: int) -> Drawn:
        """Targets that are all drawn."""
        outsiders = self.known[~self.history.is_target]
        return self._branching(rng, max_events).drawn(self.background.draw(rng), outsiders)

    def draw(self, rng: np.random.Generator, q_t: float = 1.0, *, depths: bool = True) -> Events:
        """A catalogue of the null, as the network would have recorded it.

        Free simulations seldom hold a great earthquake, or hold three. So the real large events
        stay, with the outsiders, and only the smaller ones are drawn. The background's intervals
        have this `q_t`.
        """
        # A catalogue ten times the size of the real one has run away.
        process = replace(
            self._branching(rng, 10 * len(self.events) + 1000), ceiling=self.large_magnitude
        )
        events = process.drawn(self.background.draw_renewal(q_t, rng), self._staying).as_events()
        if depths and len(events) and not np.isnan(self.events.depth).all():
            # The model has no depths, and hypocentral distances need them.
            nearest = self._places.query(unit_vectors(events.longitude, events.latitude))[1]
            events = replace(events, depth=self.events.depth[nearest])
        return self.with_outsiders(
            events.rounded_like(self.events).joined(self.events[self.is_large])
        )

    @cached_property
    def _stays(self) -> Mask:
        return self.is_large | ~self.history.is_target

    @cached_property
    def _staying(self) -> Known:
        return self.known[self._stays]

    @cached_property
    def _places(self) -> "scipy.spatial.KDTree":
        points = unit_vectors(self.events.longitude, self.events.latitude)
        return scipy.spatial.KDTree(points, balanced_tree=False)

    def fresh_probabilities(self, events: Events, workers: int | None) -> Floats:
        """φ of other events in time order, by the rule that gave the real ones theirs.

        The real events that the null keeps also keep their φ, since it draws no parents for them.
        """
        history, background = history_of(events, self.domain), self.background
        same, own = self._by_origin(events.time, events.latitude)
        own, rate = np.flatnonzero(self._stays)[own], np.zeros(len(events))
        if background.smoothing.leaves_own_out:
            # At a real epicentre, the map must leave that event out as the fit did.
            at, event = self._by_epicentre(events.longitude, events.latitude)
            elsewhere = np.ones(len(events), dtype=bool)
            elsewhere[at], rate[at] = False, self._map_at_events[event]
            rate[elsewhere] = background.rough_map_at(
                history.x[elsewhere], history.y[elsewhere], workers
            )
            rate *= background.profile(history.time)
        triggered = np.zeros(len(events))
        # A drawn event lies on the Gaussian that it came from, as no real one does. Where so few
        # neighbours draw the map that this matters, and in the classic model, it is drawn again.
        smoothing = background.smoothing
        keeps_map = smoothing.leaves_own_out and smoothing.neighbours >= _FEWEST_NEIGHBOURS
        is_drawn = keeps_map and not np.delete(~history.is_target, same).any()
        if self.params.K:
            masses = np.ones((2, len(events)))
            if self.learning:
                # They only scale what a source expects, so the mean serves for a drawn event.
                fitted = np.array(
                    [self.learning.triggering.inside, self.learning.triggering.shape_inside]
                )
                masses *= fitted[:, self.history.is_target].mean(axis=1, keepdims=True)
                masses[:, same] = fitted[:, own]
            triggering = Triggering(
                self.params,
                self.sequences or formula.PLAIN,
                masses[0],
                masses[1],
                self.productivity,
            )
            triggered = Sweeper(history, _FRESH_TOLERANCE)(
                triggering, rate, only_targets=is_drawn
            ).triggered
        if keeps_map:
            probability = rate / (rate + triggered)
        else:
            probability = background.probabilities(history, triggered, workers)
        probability[same] = self.probability[own]
        return probability

    @cached_property
    def _by_origin(self) -> "_Lookup":
        return _Lookup(self.events.time[self._stays], self.events.latitude[self._stays])

    @cached_property
    def _by_epicentre(self) -> "_Lookup":
        return _Lookup(self.events.longitude, self.events.latitude)

    @cached_property
    def _map_at_events(self) -> Floats:
        return self.intensity * self.probability / self.background.profile(self.history.time)

    def parents(
        self, least: float | None, workers: int | None
    ) -> tuple[Integers, Integers, Floats]:
        """(event, parent, ρ) wherever ρ reaches `least`; or, without it, for each event's likeliest
        parent if that is likelier than the background."""
        if self.learning:
            sweeper, background = (
                Sweeper(self.history, self.learning.tolerance),
                self.intensity * self.probability,
            )
            child, parent, share = sweeper(
                self.learning.triggering, background, least_link=least or 0
            ).links
            order = np.lexsort((parent, child))
            order = order[share[order] >= (least or self.probability[child[order]])]
            return child[order], parent[order], share[order]
        factor = self.params.K * self.productivity(self.history.time)
        with np.errstate(divide="ignore"):
            scale = self.intensity / factor
        floor = (least or self.probability) * scale
        child, parent, rate = strong_pairs(
            self.history, self.params, floor, workers, only_strongest=not least
        )
        return child, parent, rate / scale[child]

    def transformed_times(self, workers: int | None) -> tuple[Floats, float]:
        """The number of events expected up to each target, and up to the period's end."""
        history, params = self.history, self.params
        until = np.append(history.time[history.is_target], self.domain.duration)
        if self.learning:
            expected = self.learning.swept.count_until(until)
        else:
            mass = offspring.region_mass(history.x, history.y, self.domain.flat_map.edges, workers)
            size = formula.productivity(params, history.magnitude) * mass.of_aftershocks(
                history.magnitude, params
            )
            expected = offspring.triggered_counts(
                history.time, size, params, self.productivity * self.domain.observed, until
            )
        expected += self.background.count * self.background.recorded.integral(until)
        return expected[:-1], float(expected[-1])


class _Lookup:
    """Known pairs of numbers."""

    def __init__(self, first: Floats | Integers, second: Floats) -> None:
        keys, self._position = np.unique(first + 1j * second, return_index=True)
        self._keys = pd.Index(keys)
        self._keys.get_indexer(self._keys[:1])  # builds its table before threads share it

    def __call__(self, first: Floats | Integers, second: Floats) -> tuple[Integers, Integers]:
        """The positions of those among these pairs that are known, and their positions there."""
        found = self._keys.get_indexer(pd.Index(first + 1j * second))
        return np.flatnonzero(found >= 0), self._position[found[found >= 0]]
