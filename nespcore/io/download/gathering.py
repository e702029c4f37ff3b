"""Asking for period after period until no event can be missing.

A service may cut an answer without a word, at a cap that it does not state. So an answer vouches
only for the time between its first and last events, and the rest of its period is asked for again,
until nothing new comes. An answer that is not in time order vouches for nothing, unless its size
shows that it is below the cap.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..._checks import Integers
from ..._errors import InputError, collected_warnings
from ..._progress import Reporter
from ...catalog import COLUMNS, as_catalog
from ..reading import read_answer
from .client import BLANK, EVENT, TOO_HEAVY, TOO_LARGE, Client
from .kept import KeptAnswers
from .services import DAY, Bounds, Period, Service, written
from .stride import Stride

SECOND = 1_000_000
# A refusal is quick, but a failure costs a wait and one of few tries, so the period shrinks faster.
_PIECES = {TOO_LARGE: 2, TOO_HEAVY: 4}
_ROUND = 50  # a multiple of this may be a cap, even if another answer was larger
_TIME = re.compile(rb"<(?:\w+:)?time>.*?<(?:\w+:)?value>\s*([^<]{19})", re.DOTALL)
_LARGEST_REVISION = np.timedelta64(10, "m")  # of an origin time


class _Remarks:
    """What the answers gave cause to say. Of those that differ only in numbers, the first."""

    def __init__(self) -> None:
        self._kinds: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, message: str, about: str) -> None:
        self._kinds[re.sub(r"\d[\d,.]*", "", message)].append(f"{about}: {message}")

    def messages(self) -> list[str]:
        return [
            f"{first} The like holds for {len(others):,} more of the answers." if others else first
            for first, *others in self._kinds.values()
        ]


class Gatherer:
    def __init__(
        self, service: Service, kept: KeptAnswers, timeout: float, report: Reporter
    ) -> None:
        self._service, self._kept, self._report = service, kept, report
        self._client = Client(service, timeout, self._show)
        self._parts: list[pd.DataFrame] = []
        self._seen: set[tuple[int, float, float, str]] = set()
        self._done = self._total = 0
        self._most_events = 0  # in one answer
        self._strides: defaultdict[str, Stride] = defaultdict(Stride)  # of each box
        self.notes, self.warnings = _Remarks(), _Remarks()

    def gather(self, queries: Iterable[tuple[Period, Bounds]]) -> pd.DataFrame:
        """Each event of the queries once, in time order."""
        pending = list(queries)[::-1]
        self._total = -(-sum(last - first for (first, last), _ in pending) // DAY)
        while pending:
            left = sum(last - first for (first, last), _ in pending)
            self._done = max(self._done, self._total - left // DAY - 1)
            self._show(f"{self._service.name}, {len(self._seen):,} events, days")
            period, bounds = pending.pop()
            stride = self._strides[repr(bounds)]
            period, *later = stride.cut(period)
            rest = self._fetch(period, bounds, stride) + later
            pending += [(each, bounds) for each in rest[::-1]]
        self._done = self._total
        self._show(f"{self._service.name}, {len(self._seen):,} events, days")
        return _joined(self._parts)

    def _show(self, stage: str) -> None:
        self._report(stage, self._done, self._total)

    def _fetch(self, period: Period, bounds: Bounds, stride: Stride) -> list[Period]:
        """Ask once, and return the parts of the period that are still in doubt."""
        url, (first, last) = self._service.url(period, bounds), period
        answer = self._kept.recall(url)
        is_fresh = answer is None
        if answer is None:
            answer = self._client.get(url, can_split=last - first > DAY)
        about = f"{self._service.name}'s answer for {written(first)} to {written(last)}"
        if answer == BLANK:
            # Not kept, so that a resumed download asks again.
            self.warnings.add(
                "it was blank twice, with status 200. That was taken for no events, but may be a "
                "fault of the service: look for a gap there, or download again.",
                about,
            )
            stride.worked(period)
            return []
        if answer in _PIECES:
            self._check_divisible(period)
            stride.failed(period, _PIECES[answer])
            rest = [period]
        elif count := len(EVENT.findall(answer)):
            stride.worked(period)
            self._most_events = max(self._most_events, count)
            may_be_cap = count == self._most_events or count % _ROUND == 0
            is_cut = may_be_cap and not _is_in_time_order(answer)
            rest = self._take(self._read(answer, url, about), period, is_cut)
        else:
            stride.worked(period)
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
            self._check_divisible(period)
            middle = (first + last) // 2
            return [(first, middle), (middle, last)]
        others = (events[name].tolist() for name in ("latitude", "longitude"))
        keys = set(zip(ticks.tolist(), *others, _ids(events).tolist(), strict=True))
        if keys <= self._seen:
            return []
        self._seen |= keys
        self._parts.append(events)
        ends = [(first, min(earliest, last)), (max(latest, first), last)]
        return [(start, stop) for start, stop in ends if start < stop]

    def _check_divisible(self, period: Period) -> None:
        first, last = period
        if last - first < 2:
            raise ConnectionError(
                f"{self._service.name} finds even the one second from {written(first)} too much "
                "to give whole."
            )

    def _read(self, answer: bytes, url: str, about: str) -> pd.DataFrame:
        try:
            with collected_warnings() as messages:
                events = read_answer(io.BytesIO(answer))
        except InputError as error:
            raise ConnectionError(f"The answer to {url} cannot be read: {error}") from None
        (source,) = events.attrs["sources"]
        for message in messages:
            self.warnings.add(message.removeprefix(f"{source['file']}: "), about)
        for note in source["notes"]:
            self.notes.add(note, about)
        events.attrs = {}
        return events


def _is_in_time_order(answer: bytes) -> bool:
    """Either way round, by the first time in each event, to the second."""
    found = map(_TIME.search, EVENT.split(answer)[1:])
    times = [time[1] for time in found if time]
    return sorted(times) in (times, times[::-1])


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
