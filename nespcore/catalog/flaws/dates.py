"""Stray dates, silences, and dates without a time of day."""

from collections.abc import Iterator

import numpy as np

from ..._checks import Floats, Integers, Mask
from ..times import MICROSECONDS_PER_DAY as DAY
from .finding import (
    EMPTY,
    FEWEST_EVENTS,
    GAP,
    NO_CLOCK,
    STRAY_DATE,
    Finding,
    Record,
    clock,
    day,
    days,
)

_HOUR, _YEAR = DAY // 24, 365.25 * DAY
_NEIGHBOURS = 100  # intervals on each side, which give the local rate
_MOST_GAPS, _TAIL = 20, 40
# How far a silence stands out, as −log p, and its least length in local mean intervals.
_LIKELY, _CERTAIN = (4.5, 10), (6, 25)
_VAST = 18


def stray_dates(record: Record) -> Iterator[Finding]:
    """A few events at either end, much farther from the rest than those are from each other."""
    time, n = record.events.time, len(record.events)
    if n < FEWEST_EVENTS:
        return
    most = max(3, n // 50)
    time = record.gaps.closed(time)
    body, waits = time[most:-most], np.diff(time)
    span = float(body[-1] - body[0])
    # The longest but one, since the longest may be an outage.
    least = max(10.0 * np.partition(np.diff(body), -2)[-2], span / 20, 30 * DAY)
    # The sparse events before a sequence are its background.
    is_sequence = np.median(body) - body[0] < span / 5
    early = np.flatnonzero(waits[:most] > (max(least, 5 * _YEAR) if is_sequence else least))
    late = np.flatnonzero(waits[-most:] > least)
    first = early[-1] + 1 if len(early) else 0
    stop = n - most + late[0] if len(late) else n
    rest = record.events[first:stop]
    for found in (record.events[:first], record.events[stop:]):
        if len(found):
            fact = f"{record.named(found)} dated {days(found)}: the rest run from {days(rest)}."
            yield Finding.of(
                STRAY_DATE, found, f"Far from the others in time: {fact}",
                "Correct the date, or give start and end.",
            )  # fmt: skip


def gaps(record: Record) -> Iterator[Finding]:
    """Intervals that stand out from the tail of the others, however heavy that is."""
    time = record.events.time
    time = time[np.diff(time, prepend=time[:1] - 1) > 0]
    if len(time) < 2 * FEWEST_EVENTS:
        return
    waits = np.diff(_observed(time, record))
    length = waits / _local_mean(waits)
    tail = min(_TAIL, len(length) // 4)
    longest = np.argsort(-length)[: min(_MOST_GAPS, tail) + tail + 1]
    # Under a power law these are independent and exponential (Rényi's representation).
    steps = -np.diff(np.log(np.maximum(length[longest], 1e-9)))
    rank = np.arange(1, len(longest))
    spacing, linear = steps * rank, -np.diff(length[longest]) * rank

    def count(surprise: float, least: float) -> int:
        for k in range(len(spacing) - tail, 0, -1):
            usual = max(spacing[k : k + tail].mean(), 0.15)
            # A light tail, as of independent events, shows a silence better without the logarithm.
            is_vast = linear[k - 1] > _VAST * linear[k : k + tail].mean()
            needed = (surprise / 2 if is_vast else surprise) + np.log(k)
            is_apart = steps[k - 1] > 0.5 and spacing[k - 1] / usual > needed
            if is_apart and length[longest[k - 1]] >= least:
                return k
        return 0

    certain = longest[: count(*_CERTAIN)]
    for k in np.sort(longest[: max(count(*_LIKELY), len(certain))]):
        start, end = int(time[k]) + 1, int(time[k + 1])
        fact = (
            f"No event from {day(start)} to {day(end)}, where about {length[k]:,.0f} were expected."
        )
        remedy = "If the network was down, declare it with gaps= (--gaps)."
        is_certain = k in certain and not _network_ran(record, start, end)
        yield Finding(GAP, fact, remedy, time[:0], start, end, is_certain)


def empty_periods(record: Record) -> Iterator[Finding]:
    """Between the period's limits and the events."""
    time = record.events.time
    if len(time) < FEWEST_EVENTS:
        return
    waits = np.diff(_observed(time, record))
    ends = {
        "start": (record.start, int(time[0]), waits[: 2 * _NEIGHBOURS]),
        "end": (int(time[-1]) + 1, record.end, waits[-2 * _NEIGHBOURS :]),
    }
    for name, (start, end, near) in ends.items():
        if start is None or end is None:
            continue
        length = np.diff(_observed(np.array([start, end]), record))[0]
        usual = max(near.mean(), waits.mean())
        if length > max(_CERTAIN[1] * usual, 3 * np.sort(near)[-2]):
            fact = f"No event from {day(start)} to {day(end)}, at the {name} of the period."
            remedy = f"If the catalogue does not cover that time, move {name}."
            is_certain = not _network_ran(record, start, end)
            yield Finding(EMPTY, fact, remedy, time[:0], start, end, is_certain)


def missing_clocks(record: Record) -> Iterator[Finding]:
    events = record.events
    if not len(found := events[lacks_clock(events.time)]):
        return
    hours = np.unique(found.time % DAY) / 1e6
    at = f"{' or '.join(map(clock, hours))} UTC" if len(hours) <= 4 else "a whole hour"
    yield Finding.of(
        NO_CLOCK,
        found,
        f"Clock times are missing: {record.named(found)} of {days(found)} are at exactly {at}.",
        "Add the times, or keep to a period that has them.",
    )


def lacks_clock(time: Integers) -> Mask:
    """At a time of day that far too many share, whichever default and time zone made it."""
    distinct = time[np.diff(time, prepend=time[:1] - 1) > 0] % DAY
    if len(time) < FEWEST_EVENTS:
        return np.zeros(len(time), dtype=bool)
    values, counts = np.unique(distinct, return_counts=True)
    # Times that are rounded to the minute repeat too, but all about equally often.
    usual = np.sort(counts)[-5] if len(counts) >= 5 else 0
    found = np.isin(time % DAY, values[counts >= max(3 * usual + 3, 5)])
    on_the_hour = time % _HOUR == 0
    if np.sum(on_the_hour & ~found) > max(len(time) / 10, FEWEST_EVENTS / 2):
        found |= on_the_hour
    return found


def _observed(time: Integers, record: Record) -> Floats:
    return record.gaps.closed(time).astype(float)


def _local_mean(waits: Floats) -> Floats:
    """Of the intervals before each or of those after it, whichever are the longer."""
    total, k = np.append(0, np.cumsum(waits)), np.arange(len(waits))
    low, high = np.maximum(k - _NEIGHBOURS, 0), np.minimum(k + 1 + _NEIGHBOURS, len(waits))
    before = (total[k] - total[low]) / np.maximum(k - low, 1)
    after = (total[high] - total[k + 1]) / np.maximum(high - k - 1, 1)
    return np.asarray(np.maximum(before, after).clip(1))


def _network_ran(record: Record, start: int, end: int) -> bool:
    """Whether smaller or farther events went on at a tenth of their rate or more."""
    time = record.all_times
    inside = int(np.sum((time >= start) & (time < end)))
    if inside < 5:
        return False
    return bool(inside / (end - start) > 0.1 * len(time) / np.ptp(time).clip(1))
