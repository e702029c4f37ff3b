"""Which zone a table's times are in."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import Integers, Mask
from ..._errors import InputError
from ..._text.raw import RawTable
from ..._text.roles import DATE_ROLES
from ...catalog import MICROSECONDS_PER_DAY, is_known, zone_of
from ..companions import by_zone_column, zone_column
from ..options import ReadOptions, as_zone
from .time_columns import local_clock_of_date
from .zones import ASK_FOR_ZONE, abbreviated_to_utc, to_utc

_EAST_ASIAN = re.compile("[\u3040-\u9fff\uac00-\ud7af]")
_PLACE = re.compile(r"\((?!Date|Time|Origin|Year|Day|Hour|Min|Sec|Dec|Text)[A-Z][a-z]{3,}[ \w]*\)")


def placed_in_utc(
    table: RawTable,
    used: Mapping[str, int],
    options: ReadOptions,
    ticks: Integers,
    local: Mask,
    marks: NDArray[Any] | None,
) -> Integers:
    """`local` tells the rows that carry no offset, and `marks` the abbreviations that they do."""
    if not local.any():
        return ticks
    names = [table.names[k] for k in used.values()]
    given = options.timezone or table.timezone
    says_utc = [name for name in names if zone_of(name) == "UTC"]
    if says_utc and marks is None:
        return np.where(local, _under_universal_header(table, used, given, ticks), ticks)
    zone, column = given or _zone_in_header(names), zone_column(table)
    if zone is None and marks is not None:
        row = int(np.argmax(marks != ""))
        raise InputError(
            f"{table.place_word} {table.place[row]}: the time is marked {marks[row]}, and such "
            f"abbreviations differ between countries. {ASK_FOR_ZONE}"
        )
    if zone is None and column is not None:
        return by_zone_column(table, *column, ticks, local)
    if zone is None:
        if said := [name for name in names if zone_of(name)]:
            raise InputError(f"{said[0]} is local time. {ASK_FOR_ZONE}")
        if unused := [name for name in table.names if _names_universal_time(name)]:
            table.warnings.append(
                f"{' and '.join(names)} was taken as UTC, though it is {unused[0]} that says so. "
                "If it is local time, pass timezone= (--timezone)."
            )
        elif placed := [name for name in names if _PLACE.search(name)]:
            table.warnings.append(
                f"{placed[0]} was taken as UTC. If it is local time, pass timezone= (--timezone)."
            )
        elif _EAST_ASIAN.search("".join(names)):
            table.warnings.append(
                "The times were taken as UTC, but lists in Japanese, Chinese and Korean are mostly "
                "in local time. To convert them, pass timezone= (--timezone)."
            )
    table.notes.append(f"Times without a zone were taken as {zone or 'UTC'}.")
    if marks is None and column and zone is not datetime.UTC:
        is_abbreviation = all(re.fullmatch("[A-Z]{2,5}", text) for text in set(column[1]))
        marks = column[1] if is_abbreviation else None
    if zone is not None and marks is not None:
        ticks[local] = abbreviated_to_utc(ticks[local], marks[local], zone, table)
    elif zone is not None:
        ticks[local] = to_utc(ticks[local], zone, table)
    return ticks


def _names_universal_time(name: str) -> bool:
    return zone_of(name) == "UTC" and is_known(name) and not name.lower().endswith("z")


def _zone_in_header(names: list[str]) -> datetime.tzinfo | None:
    offsets = (zone for zone in map(zone_of, names) if zone.startswith(("+", "-")))
    return as_zone(next(offsets, None))


def _under_universal_header(
    table: RawTable, used: Mapping[str, int], given: datetime.tzinfo | None, ticks: Integers
) -> Integers:
    """The date or the time of day says that it is UTC. The other may still be local."""
    dates = [table.names[k] for role, k in used.items() if role in DATE_ROLES]
    clocks = [table.names[k] for role, k in used.items() if role in ("time", "hour")]
    of_date, of_clock = ({zone_of(name) for name in names} - {""} for names in (dates, clocks))
    beside = local_clock_of_date(table, used, ticks) if dates and not of_date else None
    if beside is not None:
        of_date = {zone_of(table.names[beside]) or "local"}
    if of_date | of_clock <= {"UTC"}:
        table.notes.append("Times without a zone were taken as UTC.")
        if given is not None and given.utcoffset(None) != datetime.timedelta(0):
            table.warnings.append(
                f"timezone={str(given)!r} was not applied, as the header says that the times are "
                "UTC. If they are not, rename the column."
            )
        return ticks
    stated = sorted((of_date | of_clock) - {"UTC", "local"})
    zone, date_is_local = given or as_zone(next(iter(stated), None)), "UTC" not in of_date
    if zone is None:
        local, universal = (dates[0], clocks[0]) if date_is_local else (clocks[0], dates[0])
        doubt = "" if beside is None else " If the date is universal too, pass timezone='UTC'."
        raise InputError(f"{universal} is UTC, but {local} seems local. {ASK_FOR_ZONE}{doubt}")
    table.notes.append(f"{(dates if date_is_local else clocks)[0]} was taken as {zone}.")
    midnight = ticks - ticks % MICROSECONDS_PER_DAY
    # The instant is the one with the right time of day in the 24 hours that the date covers.
    start = to_utc(midnight, zone) if date_is_local else midnight
    clock = ticks if date_is_local else to_utc(ticks, zone, table)
    return start + (clock - start) % MICROSECONDS_PER_DAY
