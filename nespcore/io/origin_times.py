"""The origin times of a raw table, from one column or several."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats, Integers, Mask
from .._errors import InputError
from ..catalog import (
    ALIASES,
    CLOCK,
    DATE,
    DOTTED,
    EITHER_ORDER,
    MICROSECONDS_PER_DAY,
    SHORT_YEAR,
    ZONE,
    as_times,
    name_and_unit,
)
from . import clock_numbers
from .cells import MISSING, Cells
from .options import OFFSET, ReadOptions, as_zone
from .raw import Column, RawTable, as_cells, missing_column, shown

# Each part's length in microseconds, and its range. Relocation pushes seconds past both ends.
_CLOCK_PARTS = {
    "hour": (3600e6, 0, 24),
    "minute": (60e6, 0, 60),
    "second": (1e6, -60, 120),
    "millisecond": (1e3, 0, 1000),
    "microsecond": (1, 0, 1e6),
}
_DAYFIRST = "dayfirst=True or False (--dayfirst or --no-dayfirst)"


def origin_times(
    table: RawTable, roles: Mapping[str, int], options: ReadOptions
) -> tuple[Integers, list[int]]:
    """Microseconds from 1970 in UTC, and the columns that they came from."""
    reader = _Reader(table, roles, options, np.zeros(len(table), dtype=bool))
    ticks = reader.read()
    zone = (
        options.timezone or table.timezone or _zone_in_header([table.names[k] for k in reader.used])
    )
    local = ~reader.has_zone
    if local.any():
        table.notes.append(f"Times without a zone were taken as {zone or 'UTC'}.")
        if zone is not None:
            ticks[local] = _to_utc(ticks[local], zone, table)
    return ticks, reader.used


@dataclass
class _Reader:
    table: RawTable
    roles: Mapping[str, int]
    options: ReadOptions
    has_zone: Mask
    used: list[int] = field(default_factory=list)

    def read(self) -> Integers:
        roles = self.roles
        has_parts = "year" in roles and ({"month", "day"} <= roles.keys() or "day_of_year" in roles)
        if "time" in roles and self._holds_dates("time", with_clock=True):
            return self._from_text("time")[0]
        if "time" in self.options.chosen and not (has_parts or "date" in roles):
            return (
                self._from_numbers("time")
                if self._holds_numbers("time")
                else self._from_text("time")[0]
            )
        if has_parts:
            return self._from_parts() + self._time_of_day()
        role = "date" if "date" in roles else "time" if "time" in roles else "year"
        if role not in roles:
            accepted = (*ALIASES["time"], "or date and time, or year, month and day")
            raise missing_column("time", self.table.names, accepted, "time")
        if self._holds_numbers(role) and not self._holds_dates(role):
            ticks = self._from_numbers(role)
            has_clock = role != "date" or np.mean(ticks % MICROSECONDS_PER_DAY != 0) > 0.5
        else:
            ticks, has_clock = self._from_text(role)
        return ticks if has_clock else ticks + self._time_of_day()

    def _use(self, role: str) -> tuple[str, Column]:
        self.used.append(k := self.roles[role])
        return self.table.names[k], self.table.columns[k]

    def _sample(self, role: str) -> Cells:
        column = self.table.columns[self.roles[role]]
        rows = slice(0, None, len(self.table) // 50 + 1)
        return column[rows] if isinstance(column, Cells) else as_cells(column.iloc[rows])

    def _holds_numbers(self, role: str) -> bool:
        return bool(np.mean(self._sample(role).numbers()[1] < MISSING) >= 0.5)

    def _holds_dates(self, role: str, *, with_clock: bool = False) -> bool:
        sample, wanted = self._sample(role), DATE | (CLOCK if with_clock else 0)
        (ticks, flags), (_, others) = sample.times(), sample.times(day_first=False)
        flags |= others
        # A spreadsheet dates a bare time of day at the start of 1900.
        is_bare = np.abs(ticks / MICROSECONDS_PER_DAY + 25568) <= 2
        return bool(np.mean((flags & (wanted | SHORT_YEAR) == wanted) & ~is_bare) >= 0.5) and not (
            self._holds_numbers(role) and np.mean(sample.find(".") >= 14) < 0.5
        )

    def _from_text(self, role: str) -> tuple[Integers, bool]:
        """The times, and whether they include a time of day."""
        (name, column), table = self._use(role), self.table
        if not isinstance(column, Cells) and column.dtype.kind == "M":
            times = as_times(column)
            valid = (times >= np.datetime64("0001")) & (times < np.datetime64("10000"))
            table.reject_values(~valid, name, column.astype(str), "and every event needs a time.")
            self.has_zone |= isinstance(column.dtype, pd.DatetimeTZDtype)
            ticks = np.where(valid, times.view(np.int64), 0)
        else:
            cells = as_cells(column)
            ticks, flags = self._in_right_order(name, cells)
            rule = "which is no date and time. Write it as in 2001-12-31T23:59:59.5."
            if (
                role == "time"
                and not np.any(flags & DATE)
                and np.all(cells[:50].times(with_date=False)[1] & CLOCK)
            ):
                raise missing_column("date", table.names, ALIASES["date"], "date")
            table.reject_values(flags & DATE == 0, name, cells, rule)
            self.has_zone |= flags & ZONE > 0
        return ticks, bool(np.any(ticks % MICROSECONDS_PER_DAY)) and not (
            role == "date"
            and "time" in self.roles
            and len(np.unique(ticks % MICROSECONDS_PER_DAY)) == 1 < len(ticks)
        )

    def _in_right_order(self, name: str, cells: Cells) -> tuple[Integers, NDArray[np.uint8]]:
        table, given, unit = self.table, self.options.dayfirst, name_and_unit(name)[1]
        if given is None and unit.startswith(("ddmm", "mmdd")):
            given = unit.startswith("dd")
        ticks, flags = cells.times(day_first=given is not False)

        def refuse(rows: Mask, doubt: str) -> InputError:
            row = int(np.argmax(rows))
            return InputError(
                f"{table.place_word} {table.place[row]}: {name} is {shown(cells, row)}, {doubt}"
            )

        if (short := flags & SHORT_YEAR > 0).any():
            if given is None and (flags[short] & EITHER_ORDER).any():
                raise refuse(
                    short,
                    f"whose year has two digits. If the year comes last, pass {_DAYFIRST}; else "
                    "write it in full.",
                )
            table.warnings.append("Years of two digits were taken to lie in 1950 to 2049.")
        if (flags & EITHER_ORDER).any() and np.any(flags & (DATE | EITHER_ORDER) == DATE):
            table.warnings.append(
                f"{name} mixes two ways of writing dates. A spreadsheet may have swapped day and "
                "month in some."
            )
        if given is not None or not (flags & EITHER_ORDER).any():
            return ticks, flags
        other_ticks, other_flags = cells.times(day_first=False)
        by_day, by_month = flags & DATE > 0, other_flags & DATE > 0
        if (by_day & ~by_month).any() and (by_month & ~by_day).any():
            rarer = min(by_day & ~by_month, by_month & ~by_day, key=np.count_nonzero)
            raise refuse(
                rarer,
                "but other rows have day and month the other way round. Mend the file, or pass "
                f"{_DAYFIRST}.",
            )
        differ = by_day & by_month & (ticks != other_ticks)
        if (by_day == by_month).all() and differ.any() and not (flags[differ] & DOTTED).all():
            raise refuse(differ, f"and no row tells the day from the month. Pass {_DAYFIRST}.")
        month_first = by_month.sum() > by_day.sum()
        table.notes.append(f"Dates were read with the {'month' if month_first else 'day'} first.")
        return (other_ticks, other_flags) if month_first else (ticks, flags)

    def _from_numbers(self, role: str) -> Integers:
        (name, column), table = self._use(role), self.table
        values, found = table.numbers(name, column), None
        if role != "year" and "year" in self.roles:
            year = np.floor(table.numbers(*self._use("year")))
            date, clock = np.divmod(values, 1e6)
            midnight, exists = clock_numbers.from_date_parts(year, date // 100, date % 100)
            since, valid = clock_numbers.from_packed_clock(clock.round(5))
            if np.mean(exists & valid) >= 0.9:
                found = midnight + since, exists & valid, "MMDDhhmmss"
            else:
                self.used.pop()
        if found is None and not np.isnan(values).all():
            plain, unit = name_and_unit(name)
            if role == "year" and np.all(values[~np.isnan(values)] % 1 == 0):
                accepted = (*ALIASES["month"], "and", *ALIASES["day"])
                raise missing_column(
                    "month and day",
                    table.names,
                    accepted,
                    "day" if "month" in self.roles else "month",
                )
            found = clock_numbers.from_one_number(values, "year" if role == "year" else plain, unit)
        if found is None:
            raise InputError(
                f"{table.place_word} {table.place[0]}: {name} is {shown(column, 0)}, which is no "
                "date, decimal year or count from 1970. Times from another origin must be made "
                "dates first."
            )
        ticks, valid, meaning = found
        table.reject_values(~valid, name, column, f"unlike the others, which are {meaning}.")
        (table.warnings if "spreadsheet" in meaning else table.notes).append(
            f"{name} was read as {meaning}."
        )
        self.has_zone |= meaning.endswith("1970")
        return np.where(valid, ticks, 0)

    def _from_parts(self) -> Integers:
        table, ones = self.table, np.ones(len(self.table))
        by_month = {"month", "day"} <= self.roles.keys()
        parts = [
            self._use(role)
            for role in (("year", "month", "day") if by_month else ("year", "day_of_year"))
        ]
        year, day = table.numbers(*parts[0]), table.numbers(*parts[-1])
        if by_month:
            month = table.numbers(*parts[1], _month_number)
            ticks, valid = clock_numbers.from_date_parts(
                clock_numbers.whole_year(year, month), month, day
            )
        else:
            ticks, valid = clock_numbers.from_date_parts(year, ones, ones)
            ticks += clock_numbers.ticks_of(day - 1, MICROSECONDS_PER_DAY)
            valid &= (day >= 1) & (day < 367)
        table.reject(
            ~valid,
            lambda row: (
                ", ".join(f"{name} is {shown(column, row)}" for name, column in parts)
                + (": write the year in full." if year[row] < 100 else ": there is no such date.")
            ),
        )
        return np.where(valid, ticks, 0)

    def _time_of_day(self) -> Integers:
        table, roles = self.table, self.roles
        ticks, parts = np.zeros(len(table), dtype=np.int64), list(_CLOCK_PARTS)
        if (
            "time" in roles
            and roles["time"] not in self.used
            and not {"hour", "minute"} <= roles.keys()
            and "year" not in name_and_unit(table.names[roles["time"]])[0]
        ):
            ticks, parts = self._from_clock("time"), parts[2:]
        elif (
            "hour" in roles
            and "minute" not in roles
            and not (self._holds_numbers("hour") and self._sample("hour").find(".").max() <= 2)
        ):
            ticks, parts = self._from_clock("hour"), parts[2:]
        elif "hour" not in roles:
            table.warnings.append("No time of day was found, so every event is at midnight.")
        elif "minute" not in roles:
            table.warnings.append("It has a column of hours, but none of minutes was found.")
        for role in parts:
            if role in roles:
                (name, column), (length, low, high) = self._use(role), _CLOCK_PARTS[role]
                values = self._zero_if_missing(name, table.numbers(name, column))
                table.reject_values(
                    bad := (values < low) | (values > high),
                    name,
                    column,
                    f"outside {low:g}..{high:g}.",
                )
                ticks += clock_numbers.ticks_of(np.where(bad, 0, values), length)
        return ticks

    def _from_clock(self, role: str) -> Integers:
        (name, column), table = self._use(role), self.table
        if self._holds_numbers(role):
            values = self._zero_if_missing(name, table.numbers(name, column))
            if values.max() < 1:
                return 1000 * clock_numbers.ticks_of(values.clip(0), MICROSECONDS_PER_DAY / 1000)
            widest = int(np.minimum(*(as_cells(column).find(mark) for mark in ".,")).max())
            is_short = bool(np.all(as_cells(column).size == 4) and np.all(values % 1 == 0))
            is_short |= "second" in self.roles or name_and_unit(name)[0] in ("hhmm", "hrmn")
            ticks, valid = clock_numbers.from_packed_clock(
                values * (100 if is_short and widest <= 4 else 1)
            )
            valid &= is_short or widest > 4
        else:
            cells = as_cells(column)
            (ticks, flags), (dated, dated_flags) = cells.times(with_date=False), cells.times()
            is_dated = dated_flags & (DATE | CLOCK | SHORT_YEAR) == DATE | CLOCK
            ticks = np.where(is_dated, dated % MICROSECONDS_PER_DAY, ticks)
            self._zero_if_missing(name, np.where(cells.size == 0, np.nan, 0))
            valid = (flags & CLOCK > 0) | is_dated | (cells.size == 0)
            self.has_zone |= flags & ZONE > 0
        table.reject_values(
            ~valid, name, column, "which is no time of day. Write it as in 23:59:59.5."
        )
        return np.where(valid, ticks, 0)

    def _zero_if_missing(self, name: str, values: Floats) -> Floats:
        if count := int(np.isnan(values).sum()):
            self.table.notes.append(f"{name} is missing in {count:,} rows, and was taken as 0.")
        return np.nan_to_num(values)


def _month_number(name: str) -> str:
    ticks, flags = Cells.of([f"1970 {name} 1"]).times()
    return str(ticks[0] // MICROSECONDS_PER_DAY // 29 + 1) if flags[0] & DATE else name


def _zone_in_header(names: list[str]) -> datetime.tzinfo | None:
    for name in names:
        unit = name_and_unit(name)[1]
        if re.search(r"(UTC|GMT) *[+-]", name, re.I) and (offset := OFFSET.search(name)):
            return as_zone(offset[0])
        if unit == "jst":
            return as_zone("+09:00")
        is_code = re.search(r"\((?!UTC?\)|GMT|ISO|TU\)|[YMDHS]+\))[A-Z]{2,4}\)", name)
        if (
            is_code
            or "local" in name.lower()
            or re.fullmatch(r"[a-z]{0,2}[sde]t|lt|(?!u|origin|gm|green|date).+time", unit)
        ):
            raise InputError(f"{name} is local time. Name the zone with timezone= (--timezone).")
    return None


def _to_utc(ticks: Integers, zone: datetime.tzinfo, table: RawTable) -> Integers:
    if (offset := zone.utcoffset(None)) is not None:
        return ticks - offset // datetime.timedelta(microseconds=1)
    # Zones have fixed offsets beyond the years that every version of pandas handles.
    near = np.clip(ticks, -9 * 10**15, 9 * 10**15)
    local = pd.DatetimeIndex(near.view("datetime64[us]"))
    if count := np.count_nonzero(
        local.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").isna()
    ):
        table.warnings.append(
            f"{count:,} times fall in a change of the clocks in {zone}, and may be an hour off."
        )
    placed = local.tz_localize(
        zone, ambiguous=np.ones(len(local), bool), nonexistent=pd.Timedelta(hours=1)
    )
    return as_times(pd.Series(placed)).view(np.int64) + ticks - near
