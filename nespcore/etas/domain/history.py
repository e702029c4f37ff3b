"""The events of an ETAS model, in its own units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._checks import Floats, Integers, Mask
from ...catalog import MICROSECONDS_PER_DAY, NO_GAPS, Events, Gaps, signed_area
from .detection import COMPLETE, Detection
from .flat_map import FlatMap
from .steps import Steps


@dataclass(frozen=True, eq=False)
class Domain:
    """Where, when and above what magnitude the model holds. Times are in microseconds."""

    flat_map: FlatMap
    start: int
    end: int
    min_magnitude: float
    detection: Detection = COMPLETE
    gaps: Gaps = NO_GAPS

    def days(self, ticks: Integers) -> Floats:
        return (ticks - self.start) / MICROSECONDS_PER_DAY

    def ticks(self, days: Floats) -> Integers:
        return self.start + np.rint(days * MICROSECONDS_PER_DAY).astype(np.int64)

    def steps(self, ticks: Integers, values: Floats) -> Steps:
        """From values that hold from dates on, within the period. The first holds before too."""
        first = max(int(np.searchsorted(ticks, self.start, side="right")), 1)
        stop = max(int(np.searchsorted(ticks, self.end)), first)
        return Steps(self.days(ticks[first:stop]), values[first - 1 : stop])

    @cached_property
    def observed(self) -> Steps:
        """1, and 0 in the gaps."""
        edges = self.days(np.column_stack([self.gaps.starts, self.gaps.ends]).ravel())
        changes = edges[(edges > 0) & (edges < self.duration)]
        return Steps(
            changes, ((np.sum(edges <= 0) + np.arange(len(changes) + 1) + 1) % 2).astype(float)
        )

    @property
    def observed_days(self) -> float:
        return float(self.observed.integral(np.array(self.duration)))

    @property
    def area(self) -> float:
        return signed_area(self.flat_map.edges)

    @property
    def duration(self) -> float:
        return (self.end - self.start) / MICROSECONDS_PER_DAY


@dataclass(frozen=True, eq=False)
class History:
    """Events in time order: days from the start, km on the map, and magnitude above the threshold
    that is in effect at the time."""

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
    in_region = domain.flat_map.contains(x, y, (events.longitude, events.latitude))
    time = domain.days(events.time)
    return History(
        time=time,
        x=x,
        y=y,
        magnitude=events.magnitude - domain.min_magnitude - domain.detection.shift(time),
        is_target=(events.time >= domain.start) & in_region & ~domain.gaps.holds(events.time),
        n_earlier=np.searchsorted(events.time, events.time).astype(np.int64),
    )
