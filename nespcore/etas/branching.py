"""The branching process, on the flat map."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
import pandas as pd

from .._checks import Floats, Integers, Mask
from .._errors import InputError
from ..catalog import MICROSECONDS_PER_DAY, Events, signed_area
from .domain.flat_map import FlatMap
from .domain.history import Domain
from .domain.steps import STEADY, Steps
from .triggering import formula
from .triggering.formula import Sequences
from .triggering.parameters import EtasParameters

MAX_EVENTS = 2_000_000

# Events are the columns of an array with these rows, in the units of a History.
TIME, X, Y, MAGNITUDE = range(4)

_MOST_TRIES = 8  # to land inside the region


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

    def __getitem__(self, which: Mask) -> "Known":
        shapes = self.shapes[:, which[self.shapes[0].astype(np.int64)]]
        shapes[0] = (np.cumsum(which) - 1)[shapes[0].astype(np.int64)]
        shapes = shapes[:, np.argsort(shapes[0], kind="stable")]
        return Known(self.events[:, which], self.factor[which], self.taught[which], shapes)


NONE_KNOWN = Known()


@dataclass(frozen=True, eq=False)
class Drawn:
    """Simulated events in time order."""

    domain: Domain
    events: Floats
    is_background: Mask
    parent: Integers  # its position, or −1 if it has none among these

    def as_events(self) -> Events:
        domain, (time, x, y, magnitude) = self.domain, self.events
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

    def catalog(self) -> pd.DataFrame:
        return self.as_events().frame().assign(is_background=self.is_background, parent=self.parent)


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
            mother, place = self._children(mothers, known, count)
            mothers, kept = self._sized(place)
            generations.append(mothers)
            parents.append(numbers[mother[kept]])
            numbers, count = count + np.arange(mothers.shape[1]), count + mothers.shape[1]
            known = NONE_KNOWN

        events, parent = np.hstack(generations), np.concatenate(parents)
        order = np.argsort(events[TIME], kind="stable")
        new_number = np.full(count + 1, -1)
        new_number[order] = np.arange(count)
        return Drawn(
            self.domain, events[:, order], order < first.shape[1], new_number[parent[order]]
        )

    def _sized(self, place: Floats) -> tuple[Floats, Mask]:
        magnitude = self.draw_magnitudes(place[TIME])
        kept = magnitude < self.ceiling - 1e-6
        return np.array([*place, magnitude])[:, kept], kept

    def _children(self, mothers: Floats, known: Known, count: int) -> tuple[Integers, Floats]:
        """The mother of each child inside the domain, and its time and place.

        The known events are the last of the mothers.
        """
        params, rng, n_new = self.params, self.rng, mothers.shape[1] - len(known.factor)
        sequences, highest = self.sequences or formula.PLAIN, self.productivity.values.max()
        c = formula.delay(params, sequences, mothers[MAGNITUDE])
        first, width = formula.log_lags(mothers[TIME], self.domain.duration, c)
        expected = highest * formula.productivity(params, mothers[MAGNITUDE])
        expected *= formula.omori_integral(first, width, params.p)
        expected[n_new:] *= known.factor
        if self.sequences:
            prior = sequences.prior(mothers[TIME, :n_new], mothers[MAGNITUDE, :n_new])
            expected[:n_new] *= rng.standard_gamma(prior) / prior
        # Most children may fall outside, so here only memory is guarded.
        if not expected.sum() <= MAX_EVENTS:
            check_limit(count + expected.sum(), self.max_events)
        mother = np.repeat(np.arange(len(expected)), rng.poisson(expected))
        time, x, y, magnitude = mothers[:, mother]

        lag = formula.omori_quantile(first[mother], width[mother], params.p, rng.random(len(time)))
        place = np.array([np.maximum(time, 0) + lag, x, y])
        place[1:] += self._offsets(formula.spread(params, magnitude), params.q)
        inside = self.domain.flat_map.contains(place[X], place[Y])
        if len(self.productivity.changes):
            inside &= rng.uniform(0, highest, len(time)) < self.productivity(place[TIME])
        inside &= self.domain.observed(place[TIME]) > 0
        check_limit(count + inside.sum(), self.max_events)
        mother, place = mother[inside], place[:, inside]
        if self.sequences:
            is_large = sequences.is_large(mothers[TIME], mothers[MAGNITUDE])[mother]
            self._follow_siblings(mother, place, np.flatnonzero(is_large & (mother < n_new)))
            self._follow_shapes(mother - n_new, place, known)
        return mother, place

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
        children = np.flatnonzero(source >= 0)
        taught = known.taught[source[children]]
        nu = (self.sequences or formula.PLAIN).nu
        children = children[self.rng.uniform(0, taught + nu) < taught]
        total = np.append(0, np.cumsum(known.shapes[3]))
        for _ in range(_MOST_TRIES if len(children) else 0):
            first, stop = (np.searchsorted(known.shapes[0], source[children] + k) for k in (0, 1))
            pick = np.searchsorted(total, self.rng.uniform(total[first], total[stop]), "right") - 1
            moved, inside = self._near(known.shapes[1:3, pick.clip(first, stop - 1)])
            place[1:, children[inside]] = moved[:, inside]
            if not len(children := children[~inside]):
                return
