"""The branching process, on the flat map."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
import pandas as pd

from .._checks import Floats, Integers, Mask
from .._errors import InputError
from ..catalog import MICROSECONDS_PER_DAY, Events, signed_area
from .domain.flat_map import FlatMap
from .domain.history import Domain, History
from .domain.steps import STEADY, Steps
from .triggering import formula
from .triggering.formula import Sequences
from .triggering.parameters import EtasParameters
from .triggering.sweep import Swept, Triggering

MAX_EVENTS = 2_000_000

# Events are the columns of an array with these rows, in the units of a History.
TIME, X, Y, MAGNITUDE = range(4)

_MOST_TRIES = 8  # to land inside the region
# A simulation of an ensemble has run away at so many times the mean first generation, or events.
_ROOM, _LEAST_ROOM = 50.0, 10_000.0


class RunawayError(InputError):
    """A simulation passed its limit on the number of events."""


def check_limit(expected: float, max_events: int) -> None:
    if not expected <= max_events:
        raise RunawayError(
            f"The simulation ran away: it would pass max_events={max_events}. Lower the background "
            "rate, K, alpha or the largest magnitude, shorten the period, or raise max_events."
        )


def uniform_points(flat_map: FlatMap, count: int, rng: np.random.Generator) -> Floats:
    edges = flat_map.edges
    low, high = edges[:, :2].min(axis=0), edges[:, :2].max(axis=0)
    share = signed_area(edges) / np.prod(high - low)
    found = [np.empty((2, 0))]
    while sum(points.shape[1] for points in found) < count:
        points = rng.uniform(low, high, (min(int(1.2 * count / share) + 10, 1_000_000), 2)).T
        found.append(points[:, flat_map.contains(*points)])
    return np.hstack(found)[:, :count]


@dataclass(frozen=True, eq=False)
class Known:
    """Real events that trigger in a simulation, with what they have learnt."""

    events: Floats = field(default_factory=lambda: np.empty((4, 0)))
    factor: Floats = field(default_factory=lambda: np.empty(0))  # on the productivity
    taught: Floats = field(default_factory=lambda: np.empty(0))  # Σv of the shape
    shapes: Floats = field(default_factory=lambda: np.empty((4, 0)))  # as in `Swept`
    # The shape of the gamma law whose mean is the factor. Only an ensemble draws from that law.
    certainty: Floats | None = None

    @classmethod
    def at(cls, end: float, history: History, triggering: Triggering, swept: Swept) -> "Known":
        """What these events have learnt by the day `end`."""
        time, magnitude, sequences = history.time, history.magnitude, triggering.sequences
        prior = sequences.prior(time, magnitude)
        expected = formula.expected_count(triggering.params, sequences, time, magnitude, end)
        expected = expected * triggering.inside * triggering.productivity(time)
        certainty = prior + swept.learnt
        return cls(
            np.array([time, history.x, history.y, magnitude]),
            certainty / (prior + expected),
            swept.taught,
            swept.shapes[:, np.argsort(swept.shapes[0], kind="stable")],
            certainty,
        )

    def __getitem__(self, which: Mask) -> "Known":
        shapes = self.shapes[:, which[self.shapes[0].astype(np.int64)]]
        shapes[0] = (np.cumsum(which) - 1)[shapes[0].astype(np.int64)]
        shapes = shapes[:, np.argsort(shapes[0], kind="stable")]
        certainty = None if self.certainty is None else self.certainty[which]
        return Known(
            self.events[:, which], self.factor[which], self.taught[which], shapes, certainty
        )


NONE_KNOWN = Known()


@dataclass(frozen=True, eq=False)
class Drawn:
    """Simulated events in time order."""

    domain: Domain
    events: Floats
    is_background: Mask
    parent: Integers  # its position, or −1 if it has none among these

    def as_events(self) -> Events:
        return _on_globe(self.events, self.domain)

    def catalog(self) -> pd.DataFrame:
        return self.as_events().frame().assign(is_background=self.is_background, parent=self.parent)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Many simulations of one period, each in time order."""

    events: Events
    simulation: Integers  # of each event
    is_stopped: Mask  # of each simulation: whether it ran away, and was cut short


def _on_globe(events: Floats, domain: Domain) -> Events:
    time, x, y, magnitude = events
    longitude, latitude = domain.flat_map.to_globe(x, y)
    ticks = domain.start + (time * MICROSECONDS_PER_DAY).astype(np.int64)
    return Events(
        row=np.arange(len(time)),
        time=np.minimum(ticks, domain.end - 1),
        latitude=latitude,
        longitude=longitude,
        depth=np.full(len(time), np.nan),
        magnitude=np.round(domain.min_magnitude + domain.detection.shift(time) + magnitude, 9),
    )


@dataclass(frozen=True, eq=False)
class Branching:
    """Children outside the domain are dropped, and so have no children: this is the model whose
    likelihood the fit maximises."""

    params: EtasParameters
    domain: Domain
    draw_magnitudes: Callable[[Floats], Floats]  # for events at these times
    rng: np.random.Generator
    _: KW_ONLY
    max_events: int = MAX_EVENTS
    productivity: Steps = STEADY
    sequences: Sequences | None = None
    ceiling: float = np.inf  # an event whose m reaches it is discarded

    def drawn(self, background: Floats, known: Known = NONE_KNOWN) -> Drawn:
        """Give the background events (time, x, y) magnitudes, and follow their descendants."""
        first = self._sized(background)[0]
        count = first.shape[1]
        generations, parents = [first], [np.full(count, -1)]
        mothers = np.hstack([first, known.events])
        numbers = np.append(np.arange(count), np.full(known.events.shape[1], -1))
        while mothers.shape[1]:
            expected = self._expected(mothers, known)
            # Most children may fall outside, so here only memory is guarded.
            if not expected.sum() <= MAX_EVENTS:
                check_limit(count + expected.sum(), self.max_events)
            mother = np.repeat(np.arange(len(expected)), self.rng.poisson(expected))
            inside, place = self._children(mothers, mother, known)
            check_limit(count + inside.sum(), self.max_events)
            mothers, kept = self._sized(place)
            generations.append(mothers)
            parents.append(numbers[mother[inside][kept]])
            numbers, count = count + np.arange(mothers.shape[1]), count + mothers.shape[1]
            known = NONE_KNOWN

        events, parent = np.hstack(generations), np.concatenate(parents)
        order = np.argsort(events[TIME], kind="stable")
        new_number = np.full(count + 1, -1)
        new_number[order] = np.arange(count)
        return Drawn(
            self.domain,
            events.take(order, axis=1),
            order < first.shape[1],
            new_number[parent[order]],
        )

    def ensemble(self, background: Floats, known: Known, size: int) -> Ensemble:
        """`size` independent simulations in one pass, from the background events of them all.

        Children inherit their mother's simulation. One that runs away is stopped near a limit
        far above the usual count, and the others go on. `max_events` limits the total.
        """
        rng = self.rng
        source, simulation = self._clusters(known, size)
        inside, place = self._children(known.events, source, known)
        simulation = np.append(rng.integers(size, size=background.shape[1]), simulation[inside])
        place = np.hstack([background, place])
        room = np.full(size, max(_LEAST_ROOM, _ROOM * len(simulation) / size))
        generations, labels, is_stopped = [], [], np.zeros(size, dtype=bool)
        while True:
            mothers, kept = self._sized(place)
            generations.append(mothers)
            labels.append(simulation := simulation[kept])
            if not len(simulation):
                break
            room -= np.bincount(simulation, minlength=size)
            expected = self._expected(mothers, NONE_KNOWN) * ~is_stopped[simulation]
            wanted = np.bincount(simulation, expected, size)
            is_full = wanted > room.clip(0)
            share = np.divide(room.clip(0), wanted, out=np.ones(size), where=is_full)
            expected *= share[simulation]
            is_stopped |= is_full
            check_limit(sum(map(len, labels)) + expected.sum(), self.max_events)
            mother = np.repeat(np.arange(len(expected)), rng.poisson(expected))
            inside, place = self._children(mothers, mother, NONE_KNOWN)
            simulation = simulation[mother[inside]]

        events, simulation = np.hstack(generations), np.concatenate(labels)
        order = np.lexsort((events[TIME], simulation))
        return Ensemble(_on_globe(events[:, order], self.domain), simulation[order], is_stopped)

    def _clusters(self, known: Known, size: int) -> tuple[Integers, Integers]:
        """The source and the simulation of each child of the known events.

        A source's productivity is a gamma variable, new in each simulation, so its count is
        negative binomial. That is a Poisson number of clusters of logarithmic sizes, which can be
        drawn for all simulations at once and then dealt out.
        """
        rng, expected = self.rng, self._expected(known.events, known)
        check_limit(size * expected.sum(), self.max_events)
        certainty = known.certainty
        assert certainty is not None
        n_clusters = rng.poisson(size * certainty * np.log1p(expected / certainty))
        source = np.repeat(np.arange(len(expected)), n_clusters)
        sizes = rng.logseries((expected / (expected + certainty))[source])
        check_limit(sizes.sum(), self.max_events)
        return np.repeat(source, sizes), np.repeat(rng.integers(size, size=len(source)), sizes)

    def _sized(self, place: Floats) -> tuple[Floats, Mask]:
        magnitude = self.draw_magnitudes(place[TIME])
        kept = magnitude < self.ceiling - 1e-6
        return np.array([*place, magnitude]).compress(kept, axis=1), kept

    def _log_lags(self, mothers: Floats) -> tuple[Floats, Floats]:
        c = formula.delay(self.params, self.sequences or formula.PLAIN, mothers[MAGNITUDE])
        return formula.log_lags(mothers[TIME], self.domain.duration, c)

    def _expected(self, mothers: Floats, known: Known) -> Floats:
        """Each mother's children over the whole plane. The known events are the last mothers."""
        params, n_new = self.params, mothers.shape[1] - len(known.factor)
        expected = self.productivity.values.max() * formula.productivity(params, mothers[MAGNITUDE])
        expected *= formula.omori_integral(*self._log_lags(mothers), params.p)
        expected[n_new:] *= known.factor
        if self.sequences:
            prior = self.sequences.prior(mothers[TIME, :n_new], mothers[MAGNITUDE, :n_new])
            expected[:n_new] *= self.rng.standard_gamma(prior) / prior
        return np.asarray(expected)

    def _children(self, mothers: Floats, mother: Integers, known: Known) -> tuple[Mask, Floats]:
        """Given each child's mother: which lie inside the domain, and their times and places."""
        params, rng, n_new = self.params, self.rng, mothers.shape[1] - len(known.factor)
        sequences, highest = self.sequences or formula.PLAIN, self.productivity.values.max()
        time, x, y, magnitude = chosen = mothers.take(mother, axis=1)
        lag = formula.omori_quantile(*self._log_lags(chosen), params.p, rng.random(len(time)))
        place = np.array([np.maximum(time, 0) + lag, x, y])
        place[1:] += self._offsets(formula.spread(params, magnitude), params.q)
        inside = self.domain.flat_map.contains(place[X], place[Y])
        if len(self.productivity.changes):
            inside &= rng.uniform(0, highest, len(time)) < self.productivity(place[TIME])
        if len(self.domain.gaps.starts):
            inside &= self.domain.observed(place[TIME]) > 0
        mother, place = mother[inside], place.compress(inside, axis=1)
        if self.sequences:
            is_large = sequences.is_large(mothers[TIME], mothers[MAGNITUDE])[mother]
            if len(children := np.flatnonzero(is_large & (mother < n_new))):
                self._follow_siblings(mother, place, children)
            self._follow_shapes(mother - n_new, place, known)
        return inside, place

    def _offsets(self, sigma: Floats, q: float) -> Floats:
        radius = formula.radius(sigma, q, self.rng.standard_exponential(len(sigma)))
        angle = self.rng.uniform(0, 2 * np.pi, len(sigma))
        return np.array([radius * np.cos(angle), radius * np.sin(angle)])

    def _near(self, points: Floats) -> tuple[Floats, Mask]:
        """A draw from h about each point, and whether it lies in the region."""
        sigma = np.full(points.shape[1], (self.sequences or formula.PLAIN).s)
        moved = points + self._offsets(sigma, formula.SHAPE_Q)
        return moved, self.domain.flat_map.contains(*moved)

    def _follow_siblings(self, mother: Integers, place: Floats, children: Integers) -> None:
        """Pólya's urn: the k-th child lies near an earlier one with the odds k to ν."""
        children = children[np.lexsort((place[TIME, children], mother[children]))]
        eldest = np.searchsorted(mother[children], mother[children])
        rank = np.arange(len(children)) - eldest
        pick = self.rng.uniform(0, rank + (self.sequences or formula.PLAIN).nu).astype(np.int64)
        waits, leader = pick < rank, eldest + np.minimum(pick, rank)
        while len(ready := np.flatnonzero(waits & ~waits[leader])):
            moved, inside = self._near(place[1:, children[leader[ready]]])
            # One that would leave the region stays where the plain law put it.
            place[1:, children[ready[inside]]], waits[ready] = moved[:, inside], False

    def _follow_shapes(self, source: Integers, place: Floats, known: Known) -> None:
        """Move children of the known events into the shapes that those have learnt."""
        if not len(children := np.flatnonzero(source >= 0)):
            return
        taught = known.taught[source[children]]
        nu = (self.sequences or formula.PLAIN).nu
        children = children[self.rng.uniform(0, taught + nu) < taught]
        total = np.append(0, np.cumsum(known.shapes[3]))
        edges = np.searchsorted(known.shapes[0], np.arange(len(known.taught) + 1))
        for _ in range(_MOST_TRIES if len(children) else 0):
            first, stop = edges[source[children]], edges[source[children] + 1]
            pick = np.searchsorted(total, self.rng.uniform(total[first], total[stop]), "right") - 1
            moved, inside = self._near(known.shapes[1:3, pick.clip(first, stop - 1)])
            place[1:, children[inside]] = moved[:, inside]
            if not len(children := children[~inside]):
                return
