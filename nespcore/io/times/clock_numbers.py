"""Times that are written as numbers."""

import re

import numpy as np

from ..._checks import Floats, Integers, Mask
from ...catalog import MICROSECONDS_PER_DAY

FIRST_YEAR, LAST_YEAR = 100, 9999
# Simulated catalogues run far ahead, but a bare number past this year is something else.
_LAST_GUESSED_YEAR = 3000
_LAST_GUESSED_TICK = 4.2e15  # about 2100
_EPOCH_UNITS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}
_EXCEL_1970 = 25569


def from_date_parts(year: Floats, month: Floats, day: Floats) -> tuple[Integers, Mask]:
    """Microseconds from 1970 at midnight, and which of the dates exist."""
    valid = (
        (year >= FIRST_YEAR)
        & (year <= LAST_YEAR)
        & (month >= 1)
        & (month <= 12)
        & (day >= 1)
        & (day <= 31)
    )
    valid &= (year == np.floor(year)) & (month == np.floor(month)) & (day == np.floor(day))
    years, months, days = (np.where(valid, part, 1).astype(np.int64) for part in (year, month, day))
    months += 12 * (years - 1970) - 1
    # A table of the months that occur is much faster than converting every row.
    first = months[valid].min(initial=0)
    starts = (
        np.arange(first, months[valid].max(initial=0) + 2)
        .astype("datetime64[M]")
        .astype("datetime64[D]")
        .view(np.int64)
    )
    index = np.where(valid, months - first, 0)
    days += starts[index] - 1
    return days * MICROSECONDS_PER_DAY, valid & (days < starts[index + 1])


def whole_year(year: Floats, month: Floats) -> Floats:
    """Of a decimal year, which rounding may have carried into the next or the last."""
    whole = np.floor(year)
    if np.mean(year > whole) < 0.5:
        return whole
    early, late = (month == 1) & (year - whole > 0.95), (month == 12) & (year - whole < 0.05)
    return np.select([early, late], [whole + 1, whole - 1], whole)


def from_packed_clock(packed: Floats) -> tuple[Integers, Mask]:
    """From the number hhmmss.ss."""
    hour, minute, second = packed // 1e4, packed // 100 % 100, packed % 100
    valid = (packed >= 0) & (packed <= 240000) & (minute <= 60) & (second < 61)
    return ticks_of(3600 * hour + 60 * minute + second, 1e6), valid


def from_packed(packed: Floats, digits: int) -> tuple[Integers, Mask]:
    """From the number YYYYMMDD, with so many further digits for the time of day."""
    date, clock = np.divmod(packed, 10.0**digits)
    midnight, exists = from_date_parts(date // 1e4, date // 100 % 100, date % 100)
    # Fourteen digits leave a float room for no more than hundredths of a second.
    since, valid = from_packed_clock(clock.round(2) * 10.0 ** (6 - digits))
    return midnight + since, exists & valid & (date >= 1e7) & (date < _LAST_GUESSED_YEAR * 1e4)


def ticks_of(values: Floats, per_unit: float) -> Integers:
    safe = np.clip(np.nan_to_num(values), -4e17 / per_unit, 4e17 / per_unit)
    whole = np.floor(safe)
    if per_unit < 1:
        return np.rint(safe * per_unit).astype(np.int64)
    return whole.astype(np.int64) * int(per_unit) + np.rint((safe - whole) * per_unit).astype(
        np.int64
    )


def _counts_from_its_start(ticks: Integers) -> bool:
    """As an experiment's clock does: it stays within 1970, or starts in its first minutes."""
    return bool(
        ticks.min() >= 0 and (ticks.max() < 365 * MICROSECONDS_PER_DAY or ticks.min() < 6e8)
    )


def from_one_number(values: Floats, name: str, unit: str) -> tuple[Integers, Mask, str] | None:
    """The times, which of them are valid, and what the numbers were taken for."""
    known = values[~np.isnan(values)]
    low, middle, high = np.quantile(np.abs(known), [0.05, 0.5, 0.95], method="nearest")
    if not ("epoch" in name or "unix" in name):
        if "year" in name or (
            1000 <= low <= high <= _LAST_GUESSED_YEAR
            and not re.fullmatch("d|days?|s|sec.*|h.*", unit)
        ):
            year, ones = np.floor(values), np.ones(len(values))
            (start, valid), (end, _) = (
                from_date_parts(year, ones, ones),
                from_date_parts(year + 1, ones, ones),
            )
            return (
                start + ticks_of((values - year) * (end - start), 1),
                valid & (end > start),
                "decimal years",
            )
        for digits, layout in (
            (0, "YYYYMMDD"),
            (2, "YYYYMMDDhh"),
            (4, "YYYYMMDDhhmm"),
            (6, "YYYYMMDDhhmmss"),
        ):
            ticks, valid = from_packed(values, digits)
            if valid.sum() >= 0.9 * len(known) and (digits != 2 or low > 1.9e9):
                return ticks, valid, layout
        if middle > 20_000 and high < 50_000 and not unit:
            ticks = 1000 * ticks_of(values - _EXCEL_1970, MICROSECONDS_PER_DAY / 1000)
            return ticks, (values > 60) & (values < 1e5), "a spreadsheet's days from 1900"
        if high < 1e8:
            return None
    if unit not in _EPOCH_UNITS:
        unit = "s" if high < 3e10 else "ms" if high < 1e14 else "us" if high < 1e17 else "ns"
    ticks = ticks_of(values, _EPOCH_UNITS[unit])
    is_named = "epoch" in name or "unix" in name
    if np.median(ticks) > (5e16 if is_named else _LAST_GUESSED_TICK):
        return None
    if not is_named and _counts_from_its_start(ticks[~np.isnan(values)]):
        return None
    return ticks, ~np.isnan(values) & (np.abs(ticks) < 5e16), f"{unit} from 1970"
