"""Time that was not observed, and the clock that leaves it out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Integers, Mask
from .._errors import InputError
from .events import Events
from .times import dates, timestamp


@dataclass(frozen=True, eq=False)
class Gaps:
    """In microseconds, in order and apart. A gap holds its start, but not its end."""

    starts: Integers
    ends: Integers

    @classmethod
    def of(cls, pairs: Any, name: str = "gaps") -> "Gaps":
        """From pairs of dates, which may overlap, or one such pair."""
        if isinstance(pairs, pd.DataFrame):
            pairs = pairs[
                ["start", "end"] if {"start", "end"} <= set(pairs) else pairs.columns
            ].to_numpy()
        rows = [] if pairs is None else list(pairs) if pd.api.types.is_list_like(pairs) else [pairs]
        if len(rows) == 2 and not any(map(pd.api.types.is_list_like, rows)):
            rows = [rows]
        if not all(pd.api.types.is_list_like(row) and len(row) == 2 for row in rows):
            raise InputError(
                f'{name} must be pairs of dates, as in [("2001-03", "2001-07")], not {pairs!r:.80}.'
            )
        starts, ends = (
            np.reshape([dates(list(row), name) for row in rows], (-1, 2)).astype(np.int64).T
        )
        if len(wrong := np.flatnonzero(ends <= starts)):
            start, end = timestamp(starts[wrong[0]]), timestamp(ends[wrong[0]])
            raise InputError(f"One of the {name} starts at {start}, but ends at {end}.")
        return cls.merged(starts, ends)

    @classmethod
    def merged(cls, starts: Integers, ends: Integers) -> "Gaps":
        order = np.argsort(starts)
        starts, ends = starts[order], np.maximum.accumulate(ends[order])
        apart = np.flatnonzero(starts[1:] > ends[:-1])
        return cls(np.append(starts[:1], starts[apart + 1]), np.append(ends[apart], ends[-1:]))

    def __len__(self) -> int:
        return len(self.starts)

    def pairs(self) -> tuple[tuple[str, str], ...]:
        edges = zip(self.starts, self.ends, strict=True)
        return tuple(
            (timestamp(start).isoformat(), timestamp(end).isoformat()) for start, end in edges
        )

    def holds(self, ticks: Integers) -> Mask:
        begun, ended = (np.searchsorted(each, ticks, "right") for each in (self.starts, self.ends))
        return np.asarray(begun > ended)

    def closed(self, ticks: Integers) -> Integers:
        """On a clock that stands still in the gaps."""
        ended = np.searchsorted(self.ends, ticks, "right")
        next_start = np.append(self.starts, np.iinfo(np.int64).max)[ended]
        return np.asarray(np.minimum(ticks, next_start) - self._lost[ended])

    def opened(self, ticks: Integers) -> Integers:
        """From that clock back to dates."""
        return np.asarray(
            ticks + self._lost[np.searchsorted(self.closed(self.starts), ticks, "right")]
        )

    @property
    def _lost(self) -> Integers:
        return np.append(0, np.cumsum(self.ends - self.starts))

    def spliced(self, events: Events) -> Events:
        """On that clock, so that no interval holds time that was not observed."""
        return replace(events, time=self.closed(events.time)) if len(self) else events

    def spliced_frame(self, catalog: pd.DataFrame) -> pd.DataFrame:
        if not len(self):
            return catalog
        return catalog.assign(
            time=self.closed(catalog["time"].to_numpy().view(np.int64)).view("datetime64[us]")
        )


NO_GAPS = Gaps(np.empty(0, np.int64), np.empty(0, np.int64))
