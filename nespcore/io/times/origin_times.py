"""The origin times of a raw table, from one column or several."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._checks import Floats, Integers, Mask
from ..._errors import InputError
from ..._text.cells import Cells
from ..._text.raw import Column, RawTable, as_cells, missing_column, shown
from ...catalog import (
    CLOCK,
    DATE,
    DOTTED,
    EITHER_ORDER,
    MICROSECONDS_PER_DAY,
    SHORT_YEAR,
    ZONE,
    accepted_names,
    as_times,
    name_and_unit,
    plain_name,
    zone_of,
)
from ..companions import with_half_day
from ..options import ReadOptions
from . import clock_numbers, time_columns
from .packed_clocks import packed_clock
from .table_zone import placed_in_utc
from .zones import without_words

# Each part's length in microseconds, and its range. Relocation pushes seconds past both ends.
_CLOCK_PARTS = {
    "hour": (3600e6, 0, 24),
    "minute": (60e6, 0, 60),
    "second": (1e6, -60, 120),
    "millisecond": (1e3, 0, 1000),
    "microsecond": (1, 0, 1e6),
}
# A bare 'ms' is a magnitude.
_FRACTION = re.compile(
    "((origin|event|date)?time(stamp)?|epoch|(?=...))"
    "((?P<milli>ms(ec)?|milli(s|seconds?))|(?P<micro>us(ec)?|micro(s|seconds?))"
    "|ns(ec)?|nanoseconds?)"
)
_SHORT_YEARS = "Years of two digits were taken to lie in 1950 to 2049."
_DAYFIRST = "dayfirst=True or False (--dayfirst or --no-dayfirst)"


def origin_times(
    table: RawTable, roles: Mapping[str, int], options: ReadOptions
) -> tuple[Integers, list[int]]:
    """Microseconds from 1970 in UTC, and the columns that they came from."""
    roles = time_columns.time_roles(table, roles, options.chosen)
    reader = _Reader(table, roles, options, np.zeros(len(table), dtype=bool))
    ticks = with_half_day(table, reader.with_fraction(reader.read()), reader.has_zone)
    used = {role: k for role, k in roles.items() if k in reader.used}
    return placed_in_utc(table, used, options, ticks, ~reader.has_zone, reader.marks), reader.used


@dataclass
class _Reader:
    table: RawTable
    roles: Mapping[str, int]
    options: ReadOptions
    has_zone: Mask
    used: list[int] = field(default_factory=list)
    marks: NDArray[Any] | None = None  # the abbreviation of a zone after each time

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
            accepted = (*accepted_names("time"), "or date and time, or year, month and day")
            raise missing_column("time", self.table.names, accepted, "time")
        if self._holds_numbers(role) and not self._holds_dates(role):
            ticks = self._from_numbers(role)
            has_clock = np.mean(ticks % MICROSECONDS_PER_DAY != 0) > 0.5 or not (
                role == "date" or time_columns.is_only_date(self.table, roles[role])
            )
        else:
            ticks, has_clock = self._from_text(role)
        return ticks if has_clock else ticks + self._time_of_day()

    def with_fraction(self, ticks: Integers) -> Integers:
        """Whole seconds may have their rest in a column such as 'time_ms' or 'msec'."""
        if np.any(ticks % 1_000_000):
            return ticks
        for k, name in enumerate(self.table.names):
            if k not in self.used and (match := _FRACTION.fullmatch(plain_name(name))):
                length = 1e3 if match["milli"] else 1.0 if match["micro"] else 1e-3
                values = as_cells(self.table.columns[k]).numbers()[0]
                rest = clock_numbers.ticks_of(values, length)
                if np.mean(rest // 1_000_000 == ticks // 1_000_000) > 0.5:
                    rest = np.where(np.isnan(values), 0, rest - ticks)  # it repeats the whole time
                fits = (rest >= 0) & (rest <= 1_000_000)
                if fits.mean() > 0.5:
                    self.table.reject_values(
                        ~fits, name, self.table.columns[k], "which is no part of a second."
                    )
                    self.used.append(k)
                    return ticks + np.where(fits, rest, 0)
        return ticks

    def _no_date(self) -> InputError:
        if "year" not in self.roles:
            return missing_column("date", self.table.names, accepted_names("date"), "date")
        accepted = (*accepted_names("month"), "and", *accepted_names("day"))
        absent = [part for part in ("month", "day") if part not in self.roles]
        return missing_column("month and day", self.table.names, accepted, *absent)

    def _use(self, role: str) -> tuple[str, Column]:
        self.used.append(k := self.roles[role])
        return self.table.names[k], self.table.columns[k]

    def _sample(self, role: str) -> Cells:
        return time_columns.sample(self.table, self.roles[role])

    def _holds_numbers(self, role: str) -> bool:
        return time_columns.holds_numbers(self._sample(role))

    def _holds_dates(self, role: str, *, with_clock: bool = False) -> bool:
        return time_columns.holds_dates(self._sample(role), with_clock=with_clock)

    def _plain(self, column: Column) -> Cells:
        """The cells without the words that the compiled parser does not know."""
        cells = as_cells(column)
        # Words lengthen a cell, so the longest shows them even if they are rare.
        few = [*cells[:: len(cells) // 50 + 1].strings(), cells.text(int(cells.size.argmax()))]
        if all(without_words(text) == (text, "") for text in few):
            return cells
        texts, marks = zip(*map(without_words, cells.strings()), strict=True)
        if any(marks):
            self.marks = np.array(marks, dtype=object)
        return Cells.of(texts)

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
            cells = self._plain(column)
            ticks, flags = self._in_right_order(name, cells)
            rule = "which is no date and time. Write it as in 2001-12-31T23:59:59.5."
            if (
                role == "time"
                and not np.any(flags & DATE)
                and np.all(cells[:50].times(with_date=False)[1] & CLOCK)
            ):
                raise self._no_date()
            table.reject_values(flags & DATE == 0, name, cells, rule)
            self.has_zone |= flags & ZONE > 0
        clock = ticks % MICROSECONDS_PER_DAY
        if role == "date" and "time" in self.roles and clock.any():
            # A universal time of day wins over the one that comes with a local date.
            if zone_of(table.names[self.roles["time"]]) == "UTC" != zone_of(name) and not (
                self.has_zone.any()
            ):
                return ticks - clock, False
            return ticks, not len(np.unique(clock)) == 1 < len(ticks)
        return ticks, bool(clock.any())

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
            table.warnings.append(_SHORT_YEARS)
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
            unit = "" if zone_of(name) and zone_of(f"time ({unit})") else unit
            if role == "year" and np.all(values[~np.isnan(values)] % 1 == 0):
                raise self._no_date()
            if plain == "yymmdd" and np.nanmax(values) < 1e6:
                values = values + np.where(values < 500_000, 2e7, 1.9e7)
                table.warnings.append(_SHORT_YEARS)
            found = clock_numbers.from_one_number(values, "year" if role == "year" else plain, unit)
        if found is None:
            raise InputError(
                f"{table.place_word} {table.place[0]}: {name} is {shown(column, 0)}, which is no "
                "date, decimal year or count from 1970. Times from another origin must be made "
                "dates first, as by pandas.to_datetime(column, unit='ms', origin='2020-01-31 "
                "12:00'). If they do count from 1970, name the column epoch."
            )
        ticks, valid, meaning = found
        table.reject_values(~valid, name, column, f"unlike the others, which are {meaning}.")
        (table.warnings if "spreadsheet" in meaning else table.notes).append(
            f"{name} was read as {meaning}."
        )
        self.has_zone |= meaning.endswith("1970")
        is_guess = meaning.endswith("1970") and not re.search("(?i)epoch|unix", name)
        if is_guess and 0 <= ticks[valid].min(initial=2**62) < 30 * MICROSECONDS_PER_DAY:
            table.warnings.append(
                f"{name} was read as {meaning}, and starts in January 1970. If it counts from "
                "another origin, make it dates first."
            )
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
        if np.any(ticks % 60_000_000):
            # A column that repeats a part of the clock must not be added to it.
            parts = [] if np.any(ticks % 1_000_000) else parts[1:]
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
            has_seconds = "second" in self.roles
            ticks, valid = packed_clock(table, name, column, values, has_seconds=has_seconds)
        else:
            cells = self._plain(column)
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
            # A column that is empty throughout may put every event at midnight.
            said = self.table.warnings if count == len(values) > 1 else self.table.notes
            said.append(f"{name} is missing in {count:,} rows, and was taken as 0.")
        return np.nan_to_num(values)


def _month_number(name: str) -> str:
    ticks, flags = Cells.of([f"1970 {name} 1"]).times()
    return str(ticks[0] // MICROSECONDS_PER_DAY // 29 + 1) if flags[0] & DATE else name
