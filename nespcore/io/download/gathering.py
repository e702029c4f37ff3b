"""Asking for period after period until no event can be missing.

A service may cut an answer without a word, at a cap that it does not state. So an answer vouches
only for the time between its first and last events, and the rest of its period is asked for again,
until nothing new comes.
"""

import io
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..._checks import Integers
from ..._errors import InputError, collected_warnings, warn
from ..._progress import Reporter
from ...catalog import COLUMNS, as_catalog
from ..reading import read_catalog
from .client import Client
from .kept import KeptAnswers
from .services import DAY, Bounds, Period, Service, written

SECOND = 1_000_000
_TOO_LARGE = b"too large"
_ROUND = 50  # caps are taken to be multiples of this
_LARGEST_REVISION = np.timedelta64(10, "m")  # of an origin time


class Gatherer:
    def __init__(
        self, service: Service, kept: KeptAnswers, timeout: float, report: Reporter
    ) -> None:
        self._service, self._kept, self._report = service, kept, report
        self._client = Client(service, timeout, self._show)
        self._parts: list[pd.DataFrame] = []
        self._seen: set[tuple[int, float, float, str]] = set()
        self._done = self._total = 0
        self.notes: dict[str, None] = {}

    def gather(self, queries: Iterable[tuple[Period, Bounds]]) -> pd.DataFrame:
        """Each event of the queries once, in time order."""
        pending = list(queries)[::-1]
        self._total = -(-sum(last - first for (first, last), _ in pending) // DAY)
        while pending:
            left = sum(last - first for (first, last), _ in pending)
            self._done = max(self._done, self._total - left // DAY - 1)
            self._show(f"{self._service.name}, {len(self._seen):,} events, days")
            period, bounds = pending.pop()
            pending += [(rest, bounds) for rest in self._fetch(period, bounds)[::-1]]
        self._done = self._total
        self._show(f"{self._service.name}, {len(self._seen):,} events, days")
        return _joined(self._parts)

    def _show(self, stage: str) -> None:
        self._report(stage, self._done, self._total)

    def _fetch(self, period: Period, bounds: Bounds) -> list[Period]:
        """Ask once, and return the parts of the period that are still in doubt."""
        url, (first, last) = self._service.url(period, bounds), period
        answer = self._kept.recall(url)
        if is_fresh := answer is None:
            answer = self._client.get(url, can_split=last - first > DAY)
        if answer is None or answer == _TOO_LARGE:
            answer, rest = _TOO_LARGE, self._halves(period)
        elif count := len(re.findall(rb"<(?:\w+:)?event[\s>]", answer)):
            rest = self._take(self._read(answer, url), period, _is_cut_anywhere(answer, count))
        else:
            rest = []
        # Only now, so that an answer which raised an error is asked for again.
        if is_fresh:
            self._kept.keep(url, answer)
        return rest

    def _take(self, events: pd.DataFrame, period: Period, is_cut: bool) -> list[Period]:
        first, last = period
        ticks: Integers = events["time"].to_numpy().view(np.int64)
        earliest, latest = -(-int(ticks[0]) // SECOND), int(ticks[-1]) // SECOND
        if earliest < first - DAY or latest > last + DAY:
            raise ConnectionError(
                f"{self._service.name} ignores the period: asked for {written(first)} to "
                f"{written(last)}, it gave events from {written(earliest)} to {written(latest)}."
            )
        if is_cut:
            return self._halves(period)
        others = (events[name].tolist() for name in ("latitude", "longitude"))
        keys = set(zip(ticks.tolist(), *others, _ids(events).tolist(), strict=True))
        if keys <= self._seen:
            return []
        self._seen |= keys
        self._parts.append(events)
        ends = [(first, min(earliest, last)), (max(latest, first), last)]
        return [(start, stop) for start, stop in ends if start < stop]

    def _halves(self, period: Period) -> list[Period]:
        first, last = period
        if last - first < 2:
            raise ConnectionError(
                f"{self._service.name} finds even the one second from {written(first)} too much "
                "to give whole."
            )
        middle = (first + last) // 2
        return [(first, middle), (middle, last)]

    def _read(self, answer: bytes, url: str) -> pd.DataFrame:
        try:
            with collected_warnings() as messages:
                events = read_catalog(io.BytesIO(answer), format="quakeml", on_bad_row="skip")
        except InputError as error:
            raise ConnectionError(f"The answer to {url} cannot be read: {error}") from None
        for message in messages:
            warn(f"The answer to {url}: {message}")
        self.notes |= dict.fromkeys(events.attrs["sources"][0]["notes"])
        events.attrs = {}
        return events


def _is_cut_anywhere(answer: bytes, count: int) -> bool:
    """An answer of a round size that is not in time order may lack events in its middle too."""
    if count % _ROUND:
        return False
    times = re.findall(rb"<(?:\w+:)?time>.*?<(?:\w+:)?value>\s*([^<]{19})", answer, re.DOTALL)
    return sorted(times) not in (times, times[::-1])


def _ids(events: pd.DataFrame) -> "pd.Series[str]":
    """Empty where an event has none."""
    ids = events.reindex(columns=["event_id"])["event_id"]
    return ids.astype(str).where(ids.notna(), "")


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Of an event that came twice, the later answer is kept, as it may have been revised."""
    if not parts:
        return as_catalog({name: [] for name in COLUMNS})
    names = list(dict.fromkeys(name for part in parts for name in part.columns))
    # An empty column would decide the type of the joined one in some versions of pandas.
    filled = [part.dropna(axis=1, how="all") for part in parts]
    events = pd.concat(filled, ignore_index=True).reindex(columns=names)
    ids = _ids(events)
    to_next = events["time"] - events["time"].groupby(ids).shift(-1)
    is_revised = (ids != "") & (to_next.abs() <= _LARGEST_REVISION)
    is_repeated = events[list(COLUMNS)].assign(id=ids).duplicated(keep="last")
    return events[~(is_revised | is_repeated)].sort_values("time", kind="stable")
