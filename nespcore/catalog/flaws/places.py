"""Stray and shared epicentres, events recorded twice, and blasts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from ..._checks import Floats, Integers, Mask
from .. import sphere
from ..events import Events
from ..times import MICROSECONDS_PER_DAY as DAY
from .dates import lacks_clock
from .finding import (
    BLASTS,
    DUPLICATES,
    FEWEST_EVENTS,
    ONE_SPOT,
    STRAY_PLACE,
    Finding,
    Record,
    clock,
    days,
    place,
)

_MOST_STRAY = 0.05
_SECOND = 1_000_000
_SAME_KM, _SAME_MAGNITUDE, _SAME_SECONDS = 50, 0.5, (3, 10)
# Sides and offsets of the cells, in degrees. A quarry may lie on the edge of one.
_GRIDS = ((0.1, 0), (0.1, 0.05), (0.4, 0.025))


def is_far_out(distance: Floats) -> Mask:
    """The few distances, in km, that lie beyond a wide empty stretch."""
    if len(distance) < FEWEST_EVENTS:
        return np.zeros(len(distance), dtype=bool)
    top = np.sort(distance)[-max(int(_MOST_STRAY * len(distance)), 2) - 1 :]
    beyond = top[1:][top[1:] > 2 * top[:-1] + 500]
    return distance >= float(beyond.min(initial=np.inf))


def stray_epicentres(record: Record) -> Iterator[Finding]:
    events = record.events
    if len(events) < FEWEST_EVENTS:
        return
    x, y = events.longitude, events.latitude
    points = sphere.unit_vectors(x, y)
    centre = sphere.unit_vectors(*sphere.coordinates(np.median(points, axis=0)))
    distance = sphere.arc_length(points, centre)
    is_stray, radius = is_far_out(distance), np.quantile(distance, 1 - _MOST_STRAY)
    # One that a wrong sign or a swap would explain need not be so far.
    far = np.flatnonzero(distance > 3 * radius + 200)
    for mended in ((-x[far], y[far]), (x[far], -y[far]), (-x[far], -y[far]), (y[far], x[far])):
        is_stray[far] |= sphere.arc_length(sphere.unit_vectors(*mended), centre) <= radius
    if np.mean(y % 1 == 0) < 0.5 and np.any((x == 0) & (y == 0)):
        is_stray |= (x == 0) & (y == 0)
    if len(found := events[is_stray]):
        yield Finding.of(
            STRAY_PLACE,
            found,
            f"Far from the other epicentres: {record.named(found)}, "
            f"{'at' if len(found) == 1 else 'the first at'} "
            f"{place(found.latitude[0], found.longitude[0])}.",
            "Look for a wrong sign or a missing value, or select a region.",
        )


def shared_spots(record: Record) -> Iterator[Finding]:
    events = record.events
    if len(events) < FEWEST_EVENTS:
        return
    spot = pd.factorize(events.longitude + 1j * events.latitude)[0]
    counts = np.bincount(spot)
    # Rounded epicentres repeat too, but at many spots.
    usual = np.sort(counts)[-4] if len(counts) >= 4 else 0
    if len(found := events[counts[spot] >= max(5 * usual, len(events) / 10, 10)]):
        first = np.argmax(spot == counts.argmax())
        yield Finding.of(
            ONE_SPOT,
            found,
            f"{counts.max():,} of the {len(events):,} events lie at one spot, "
            f"{place(events.latitude[first], events.longitude[first])}.",
            "ETAS and the laws of distance need places: use located events.",
        )


def duplicates(record: Record) -> Iterator[Finding]:
    """The later of two like events, if such pairs far outnumber those a little farther apart."""
    events = record.events
    lag, is_copy = _lags_to_like_events(events)
    reach = 0
    for seconds in _SAME_SECONDS:
        close, wider = (int(np.sum(lag <= k * seconds * _SECOND)) for k in (1, 10))
        # Aftershocks would put a tenth of the pairs so close, or somewhat more.
        if close >= 5 and scipy.special.bdtrc(close - 1, wider, 0.25) < 1e-3:
            reach, is_copy = seconds, is_copy | (lag <= seconds * _SECOND)
            if np.sum(lag <= _SAME_SECONDS[-1] * _SECOND) < 1.2 * close:
                break
    if len(found := events[is_copy]):
        how = f"within {reach} s and {_SAME_KM} km" if reach else "exactly"
        yield Finding.of(
            DUPLICATES,
            found,
            f"Likely duplicates: {record.named(found)} of {days(found)} repeat another {how}.",
            "Drop the `events` that check_catalog lists, with catalog.drop(events).",
        )


def _lags_to_like_events(events: Events) -> tuple[Floats, Mask]:
    """The time since the last event of like place and size, and whether it is the very same."""
    time, lag = events.time, np.full(len(events), np.inf)
    is_copy = np.zeros(len(events), dtype=bool)
    for back in (3, 2, 1):
        k = np.flatnonzero(time[back:] - time[:-back] <= 10 * _SAME_SECONDS[-1] * _SECOND)
        one, other = events[k], events[k + back]
        apart = sphere.arc_length(
            *(sphere.unit_vectors(each.longitude, each.latitude) for each in (one, other))
        )
        wait, size = other.time - one.time, np.abs(other.magnitude - one.magnitude)
        # Times that are rounded to the minute or the day tie by themselves.
        is_timed = (one.time % (60 * _SECOND) != 0) | (other.time % (60 * _SECOND) != 0)
        is_like = is_timed & (apart <= _SAME_KM) & (size <= _SAME_MAGNITUDE + 1e-6)
        lag[k[is_like] + back] = wait[is_like]
        is_same = (wait == 0) & (apart == 0) & (size == 0) & ~(np.abs(other.depth - one.depth) > 0)
        is_copy[k[is_same & (other.time % (DAY // 24) != 0)] + back] = True
    # In a burst, like events follow each other by chance.
    lag[4:][time[4:] - time[:-4] <= 10 * _SAME_SECONDS[-1] * _SECOND] = np.inf
    return lag, is_copy


def blasts(record: Record) -> Iterator[Finding]:
    """Places whose events keep to certain hours, day after day."""
    events = record.events[~lacks_clock(record.events.time)]
    if len(events) < FEWEST_EVENTS:
        return
    phase = np.exp(2j * np.pi * (events.time % DAY) / DAY)
    is_blast, main = np.zeros(len(events), dtype=bool), np.empty(0, np.int64)
    for side, offset in _GRIDS:
        column, row = (np.floor((x + offset) / side) for x in (events.longitude, events.latitude))
        cell = pd.factorize((10_000 * column + row).astype(np.int64))[0]
        if len(timed := _on_schedule(events, phase, cell)):
            is_blast[timed] = True
            if not len(main):
                main = timed[cell[timed] == np.bincount(cell[timed]).argmax()]
    if len(found := events[is_blast]):
        usual = phase[main].mean()
        spread = np.quantile(np.angle(phase[main] / usual), [0.05, 0.95])
        hours = " and ".join(map(clock, (np.angle(usual) + spread) / (2 * np.pi) * 86400))
        where = place(np.median(events.latitude[main]), np.median(events.longitude[main]))
        yield Finding.of(
            BLASTS,
            found,
            f"Likely blasts: {record.named(found)} keep to certain hours, above all near {where} "
            f"between {hours} UTC.",
            "Exclude the place, raise the threshold, or drop the `events` of check_catalog.",
        )


def _on_schedule(events: Events, phase: NDArray[np.complex128], cell: Integers) -> Integers:
    """Rayleigh's test in each cell. A day counts once, so that a burst of aftershocks cannot."""
    date = (events.time - events.time[0]) // DAY
    visit = pd.factorize(cell * (date[-1] + 1) + date)[0]
    weight = 1 / np.bincount(visit)[visit]
    n_days = np.bincount(cell, weight)
    mean = np.bincount(cell, weight * phase.real) + 1j * np.bincount(cell, weight * phase.imag)
    mean /= n_days
    # Networks hear more at night, so a peak then must be sharper.
    local = mean * np.exp(1j * np.radians(np.bincount(cell, weight * events.longitude) / n_days))
    is_peaked = np.abs(mean) > np.where(local.real < 0, 0.35, 0.7)
    is_sure = n_days * np.abs(mean) ** 2 > 8 + np.log(max(int(np.sum(n_days >= 8)), 1))
    inside = np.flatnonzero((is_peaked & is_sure)[cell])
    return inside[np.abs(np.angle(phase[inside] / mean[cell[inside]])) < 2 * np.pi * 5 / 24]
