"""Which of a table's columns give the origin time, where their names leave a choice."""

import re
from collections.abc import Callable, Mapping

import numpy as np

from ..._checks import Integers
from ..._text.cells import MISSING, Cells
from ..._text.raw import RawTable, as_cells
from ..._text.roles import DATE_ROLES, TIME_ROLES, find_roles
from ...catalog import (
    CLOCK,
    DATE,
    MICROSECONDS_PER_DAY,
    SHORT_YEAR,
    ZONE,
    is_known,
    plain_name,
    zone_of,
)
from .zones import without_words

_OTHER_TIME = re.compile(
    "updat|modif|creat|publi|revis|report|retriev|load|arriv|pick|end|last|offset"
)
_QUARTER_HOUR, _MOST_BEHIND = 900_000_000, 21 * 1_800_000_000


def time_roles(
    table: RawTable, roles: Mapping[str, int], chosen: Mapping[str, str]
) -> dict[str, int]:
    """The positions of the columns of time. Those that say they are universal time win."""
    found = {role: k for role, k in roles.items() if role in TIME_ROLES}
    taken = {k for role, k in roles.items() if role not in found}
    names = ["" if k in taken else name for k, name in enumerate(table.names)]
    named = {role: k for role, k in found.items() if role in chosen}
    if named.keys() == {"time"} and is_only_date(table, named["time"]):
        named = {"date": named["time"]}
        found = _roles_among(names, lambda k: k != named["date"]) | named
    if len(named) == 1 and named.keys() <= {"date", "time"}:
        # The column that goes with the one that the user names is in the same zone.
        ((role, k),) = named.items()
        zone, other = zone_of(names[k]), "time" if role == "date" else "date"
        alike = _roles_among(names, lambda j: j != k and zone_of(names[j]) == zone)
        if other in alike:
            found[other] = alike[other]
    elif not named and not ("time" in found and _carries_zone(table, found["time"])):
        found = _with_universal(table, names, found)
    return _with_unnamed(table, found, taken)


def sample(table: RawTable, position: int) -> Cells:
    """Some of a column's cells that are not empty."""
    column = table.columns[position]
    if isinstance(column, Cells):
        cells = column[:: len(column) // 50 + 1]
        if not cells.size.all() and (filled := np.flatnonzero(column.size)).size:
            cells = column[filled[:: len(filled) // 50 + 1]]
    else:
        cells = as_cells(column.iloc[:: len(column) // 50 + 1])
    return Cells.of(without_words(text)[0] for text in cells.strings())


def holds_numbers(cells: Cells) -> bool:
    return bool(np.mean(cells.numbers()[1] < MISSING) >= 0.5)


def holds_dates(cells: Cells, *, with_clock: bool = False) -> bool:
    wanted = DATE | (CLOCK if with_clock else 0)
    (ticks, flags), (_, others) = cells.times(), cells.times(day_first=False)
    flags |= others
    # A spreadsheet dates a bare time of day at the start of 1900.
    is_bare = np.abs(ticks / MICROSECONDS_PER_DAY + 25568) <= 2
    return bool(np.mean((flags & (wanted | SHORT_YEAR) == wanted) & ~is_bare) >= 0.5) and not (
        holds_numbers(cells) and np.mean(cells.find(".") >= 14) < 0.5
    )


def _content(table: RawTable, position: int) -> str:
    """'instant', 'date' or 'clock', if the column holds text of that kind."""
    cells = sample(table, position)
    if holds_dates(cells, with_clock=True):
        return "instant" if np.any(_clocks(cells)) or len(cells) == 1 else "date"
    if holds_dates(cells):
        return "date"
    is_clock = (cells.times(with_date=False)[1] & CLOCK > 0) & (cells.find(":") < cells.size)
    return "clock" if np.mean(is_clock) >= 0.5 else ""


def _clocks(cells: Cells) -> Integers:
    """Microseconds from midnight, with or without a date before them."""
    ticks = cells.times(with_date=False)[0]
    for day_first in (True, False):
        dated, flags = cells.times(day_first=day_first)
        ticks = np.where(flags & (DATE | SHORT_YEAR) == DATE, dated, ticks)
    return ticks % MICROSECONDS_PER_DAY


def is_only_date(table: RawTable, position: int) -> bool:
    cells = sample(table, position)
    if holds_numbers(cells):
        return bool(np.all((cells.size == 8) & (cells.times()[1] == DATE)))
    flags = cells.times()[1] | cells.times(day_first=False)[1]
    is_short_date = np.all(flags & (DATE | CLOCK) == DATE) and _content(table, position) != "clock"
    return bool(is_short_date) or _content(table, position) == "date"


def _holds_instants(table: RawTable, position: int) -> bool:
    """As text, or as numbers too large for a date or a time of day alone."""
    is_large = np.abs(sample(table, position).numbers()[0]) > 2.4e8
    return bool(is_large.mean() > 0.5) or _content(table, position) == "instant"


def _carries_zone(table: RawTable, position: int) -> bool:
    return bool(np.all(sample(table, position).times()[1] & (DATE | ZONE) == DATE | ZONE))


def _roles_among(names: list[str], wanted: Callable[[int], bool]) -> dict[str, int]:
    roles = find_roles([name if wanted(k) else "" for k, name in enumerate(names)], {})
    return {role: k for role, k in roles.items() if role in TIME_ROLES}


def _with_universal(table: RawTable, names: list[str], found: dict[str, int]) -> dict[str, int]:
    marked = [k for k, name in enumerate(names) if zone_of(name) == "UTC"]
    if not marked:
        return found
    others = _roles_among(names, lambda k: k not in marked)
    if others:
        # Beside other times, a column that is named UTC and no more may hold an offset.
        marked = [k for k in marked if len(names[k]) > 3 or _content(table, k)]
    universal = _roles_among(names, lambda k: k in marked)
    universal = _with_unknown_names(table, marked, others, universal)
    for role in ("time", "date"):
        if role in universal and _holds_instants(table, universal[role]):
            # The number MMDDhhmmss takes its year from another column.
            year = {"year": others["year"]} if role == "time" and "year" in others else {}
            return {role: universal[role]} | year
    if "time" in universal and _content(table, universal["time"]) == "date":
        universal.setdefault("date", universal.pop("time"))
    has_clock = bool({"time", "hour"} & universal.keys())
    if not has_clock and {"date", "day"} & others.keys() and {"time", "hour"} & others.keys():
        return others  # a universal date is of no use with a local time of day
    if has_clock and "time" in others:
        local = others.pop("time")
        if _content(table, local) in ("instant", "date"):
            others.setdefault("date", local)
    replaced = {
        "date": DATE_ROLES,
        "day": ("date",),
        # The seconds beside local hours and minutes are in a universal clock already.
        "time": TIME_ROLES[6:] if "minute" in others else ("hour",),
    }
    dropped = {each for role in universal for each in replaced.get(role, ())}
    return {role: k for role, k in others.items() if role not in dropped} | universal


def _with_unknown_names(
    table: RawTable, marked: list[int], others: dict[str, int], universal: dict[str, int]
) -> dict[str, int]:
    """'Occurred (UTC)' may be the origin time, and 'Checked (UTC)' not. The values tell."""
    clocks = [k for k in others.values() if _content(table, k) in ("instant", "clock")]
    contents = {
        k: _content(table, k)
        for k in marked
        if not is_known(table.names[k]) and not _OTHER_TIME.search(plain_name(table.names[k]))
    }
    has_clock = bool({"time", "hour"} & universal.keys()) or (
        "date" in universal and _content(table, universal["date"]) == "instant"
    )
    for k, content in contents.items():
        if content in ("instant", "clock") and not has_clock:
            if not others or any(_differ_by_a_zone(table, k, other) for other in clocks):
                universal["time"], has_clock = k, True
            else:
                table.warnings.append(
                    f"{table.names[k]} is universal time, but does not seem to be the origin time. "
                    f"If it is, pass columns={{'time': {table.names[k]!r}}}."
                )
    dates = [k for k, content in contents.items() if content == "date"]
    if dates and "time" in universal and not {"date", "day"} & universal.keys():
        universal["date"] = dates[0]
    return universal


def _differ_by_a_zone(table: RawTable, first: int, second: int) -> bool:
    a, b = (_clocks(sample(table, k)) for k in (first, second))
    # One of them may lack the seconds, or their fraction.
    slack = 60e6 if not (np.any(a % 60_000_000) and np.any(b % 60_000_000)) else 1e6
    return len(a) == len(b) and bool(np.mean((a - b + slack) % _QUARTER_HOUR < 2 * slack) >= 0.9)


def _with_unnamed(table: RawTable, found: dict[str, int], taken: set[int]) -> dict[str, int]:
    """pandas writes an index of dates without a name."""
    unnamed = [
        k
        for k, name in enumerate(table.names)
        if re.fullmatch(r"(unnamed\d+)?", plain_name(name)) and k not in {*taken, *found.values()}
    ]
    for k in unnamed[:10]:
        content = _content(table, k)
        has_date = bool({"date", "year"} & found.keys()) or (
            "time" in found and _content(table, found["time"]) != "clock"
        )
        if content in ("date", "instant") and not has_date:
            found["date"] = k
        elif content == "clock" and "date" in found and not {"time", "hour"} & found.keys():
            found["time"] = k
    return found


def local_clock_of_date(table: RawTable, roles: Mapping[str, int], ticks: Integers) -> int | None:
    """The column of local times of day that the date belongs to, if not to the universal one.

    It does if it is the nearer one, or if the rows are in order only on that reading.
    """
    date, clock = roles.get("date", roles.get("day", 0)), roles.get("time", roles.get("hour", 0))
    if _content(table, date) == "instant":
        return date
    local = [k for k, name in enumerate(table.names[:50]) if zone_of(name) != "UTC"]
    named = _roles_among(table.names, lambda k: k != date and k in local)
    found = [named[role] for role in ("time", "hour") if role in named] or [
        k for k in local if _content(table, k) == "clock" and _differ_by_a_zone(table, k, clock)
    ]
    if not found:
        return None
    utc = ticks % MICROSECONDS_PER_DAY
    if _content(table, found[0]) == "clock":
        ahead = _clocks(as_cells(table.columns[found[0]])) - utc
        # Zones run from about 10 hours behind to 13 ahead, so more is a change of date.
        other = ticks + MICROSECONDS_PER_DAY * ((ahead + _MOST_BEHIND) // MICROSECONDS_PER_DAY)
        if _is_sorted(other) and not _is_sorted(ticks):
            return found[0]
    return found[0] if abs(found[0] - date) < abs(clock - date) else None


def _is_sorted(ticks: Integers) -> bool:
    steps = np.diff(ticks)
    return bool(np.all(steps >= 0) or np.all(steps <= 0))
