"""The events of an ETAS model, in its own units."""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats, Integers, Mask
from ..catalog import MICROSECONDS_PER_DAY, Events
from .flat_map import FlatMap


@dataclass(frozen=True, eq=False)
class Domain:
    """Where, when and above what magnitude the model holds. Times are in microseconds."""

    flat_map: FlatMap
    start: int
    end: int
    min_magnitude: float

    @property
    def duration(self) -> float:
        return (self.end - self.start) / MICROSECONDS_PER_DAY


@dataclass(frozen=True, eq=False)
class History:
    """Events in time order: days from the start, km on the map, magnitude above the threshold."""

    time: Floats
    x: Floats
    y: Floats
    magnitude: Floats
    is_target: Mask
    n_earlier: Integers  # how many events are strictly earlier

    def __len__(self) -> int:
        return len(self.time)


def history_of(events: Events, domain: Domain) -> History:
    x, y = domain.flat_map.to_map(events.longitude, events.latitude)
    in_region = domain.flat_map.holds(events.longitude, events.latitude)
    return History(
        time=(events.time - domain.start) / MICROSECONDS_PER_DAY,
        x=x,
        y=y,
        magnitude=events.magnitude - domain.min_magnitude,
        is_target=(events.time >= domain.start) & in_region,
        n_earlier=np.searchsorted(events.time, events.time).astype(np.int64),
    )
