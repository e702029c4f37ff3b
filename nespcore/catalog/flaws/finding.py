"""What a check is given, and what it finds."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..._checks import Integers
from ..events import Events
from ..gaps import NO_GAPS, Gaps
from ..times import timestamp

PLACEHOLDER, STRAY_DATE, STRAY_PLACE = "placeholder magnitude", "stray date", "stray epicentre"
GAP, EMPTY, NO_CLOCK = "gap", "empty period", "no clock time"
ONE_SPOT, DUPLICATES, BLASTS = "one spot", "duplicates", "blasts"

FEWEST_EVENTS = 20  # fewer show no pattern that one of them could break
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Record:
    """Events in time order. Times are in microseconds."""

    events: Events
    labels: "pd.Index[int]"  # of the catalogue's rows
    start: int | None = None
    end: int | None = None
    gaps: Gaps = NO_GAPS  # that are known already
    # The times of the whole catalogue, which show whether the network ran during a silence.
    all_times: Integers = field(default_factory=lambda: np.empty(0, np.int64))

    def named(self, events: Events) -> str:
        """As in "3 events (rows 4, 17, 30)"."""
        rows = ", ".join(map(str, self.labels[events.row[:_MOST_NAMED]]))
        if len(events) == 1:
            return f"1 event (row {rows})"
        return f"{len(events):,} events (rows {rows}{', …' if len(events) > _MOST_NAMED else ''})"


@dataclass(frozen=True, eq=False)
class Finding:
    kind: str
    fact: str
    remedy: str
    rows: Integers
    start: int
    end: int
    is_certain: bool = True

    @classmethod
    def of(cls, kind: str, events: Events, fact: str, remedy: str) -> "Finding":
        return cls(kind, fact, remedy, events.row, int(events.time[0]), int(events.time[-1]))

    @property
    def message(self) -> str:
        return f"{self.fact} {self.remedy}"


def day(time: int) -> str:
    return timestamp(time).date().isoformat()


def days(events: Events) -> str:
    first, last = day(events.time[0]), day(events.time[-1])
    return first if first == last else f"{first} to {last}"


def clock(seconds: float) -> str:
    minutes = int(seconds // 60) % 1440
    return f"{minutes // 60:02}:{minutes % 60:02}"


def place(latitude: float, longitude: float) -> str:
    return (
        f"{abs(latitude):.2f}°{'S' if latitude < 0 else 'N'} "
        f"{abs(longitude):.2f}°{'W' if longitude < 0 else 'E'}"
    )
