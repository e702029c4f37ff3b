"""The branching process, on the flat map."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._checks import Floats, Integers
from .._errors import InputError
from ..catalog import MICROSECONDS_PER_DAY, signed_area
from .domain.flat_map import FlatMap
from .domain.history import Domain
from .domain.steps import STEADY, Steps
from .triggering import formula
from .triggering.parameters import EtasParameters

MAX_EVENTS = 2_000_000

# Events are the columns of an array with these rows, in the units of a History.
TIME, X, Y, MAGNITUDE = range(4)
NO_EVENTS = np.empty((4, 0))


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
class Branching:
    """Children outside the domain are dropped, and so have no children: this is the model whose
    likelihood the fit maximises."""

    params: EtasParameters
    domain: Domain
    draw_magnitudes: Callable[[Floats], Floats]  # for events at these times
    rng: np.random.Generator
    max_events: int = MAX_EVENTS
    productivity: Steps = STEADY

    def catalog(self, background: Floats, outsiders: Floats = NO_EVENTS) -> pd.DataFrame:
        """Give the background events (time, x, y) magnitudes, and follow their descendants.

        `outsiders` trigger too, but are not returned.
        """
        domain, count = self.domain, background.shape[1]
        first = np.array([*background, self.draw_magnitudes(background[TIME])])
        generations, parents = [first], [np.full(count, -1)]
        mothers = np.hstack([first, outsiders])
        numbers = np.append(np.arange(count), np.full(outsiders.shape[1], -1))
        while mothers.shape[1]:
            mother, place = self._children(mothers, count)
            mothers = np.array([*place, self.draw_magnitudes(place[TIME])])
            generations.append(mothers)
            parents.append(numbers[mother])
            numbers, count = count + np.arange(len(mother)), count + len(mother)

        events, parent = np.hstack(generations), np.concatenate(parents)
        order = np.argsort(events[TIME], kind="stable")
        new_number = np.append(np.argsort(order), -1)
        time, x, y, magnitude = events[:, order]
        longitude, latitude = domain.flat_map.to_globe(x, y)
        ticks = np.minimum(
            domain.start + (time * MICROSECONDS_PER_DAY).astype(np.int64), domain.end - 1
        )
        return pd.DataFrame(
            {
                "time": ticks.view("datetime64[us]"),
                "latitude": latitude,
                "longitude": longitude,
                "depth": np.nan,
                "magnitude": np.round(
                    domain.min_magnitude + domain.detection.shift(time) + magnitude, 9
                ),
                "is_background": order < first.shape[1],
                "parent": new_number[parent[order]],
            }
        )

    def _children(self, mothers: Floats, count: int) -> tuple[Integers, Floats]:
        """The mother of each child inside the domain, and its time and place."""
        params, rng = self.params, self.rng
        first, width = formula.log_lags(mothers[TIME], self.domain.duration, params.c)
        highest = self.productivity.values.max()
        expected = highest * formula.productivity(params, mothers[MAGNITUDE])
        expected *= formula.omori_integral(first, width, params.p)
        # Most children may fall outside, so here only memory is guarded.
        if not expected.sum() <= MAX_EVENTS:
            check_limit(count + expected.sum(), self.max_events)
        mother = np.repeat(np.arange(len(expected)), rng.poisson(expected))
        time, x, y, magnitude = mothers[:, mother]

        lag = formula.omori_quantile(first[mother], width[mother], params.p, rng.random(len(time)))
        time = np.maximum(time, 0) + lag
        radius = formula.reach(params, magnitude, rng.standard_exponential(len(time)))
        angle = rng.uniform(0, 2 * np.pi, len(time))
        x, y = x + radius * np.cos(angle), y + radius * np.sin(angle)
        inside = self.domain.flat_map.contains(x, y)
        if len(self.productivity.changes):
            inside &= rng.uniform(0, highest, len(time)) < self.productivity(time)
        check_limit(count + inside.sum(), self.max_events)
        return mother[inside], np.array([time, x, y])[:, inside]
