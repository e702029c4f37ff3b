"""The options of `read_catalog`, checked before any file is opened."""

import codecs
import datetime
import re
import zoneinfo
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from .. import _checks
from .._errors import InputError
from .._text.roles import Naming
from ..catalog import ALIASES, as_crs

Columns: TypeAlias = Mapping[str, str | int] | Sequence[str] | None
Zone: TypeAlias = str | datetime.tzinfo | None

OFFSET = re.compile(r"(?:UTC|GMT)? *([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?", re.I)


@dataclass(frozen=True)
class ReadOptions(Naming):
    timezone: datetime.tzinfo | None = None
    dayfirst: bool | None = None
    skip_bad_rows: bool = False
    encoding: str | None = None
    ranks_scales: bool = False  # of a download; a file keeps the order of its magnitudes
    crs: Any = None  # pyproj's


def checked_options(
    columns: Columns,
    timezone: Zone,
    dayfirst: bool | None,
    on_bad_row: str,
    encoding: str | None,
    crs: object = None,
) -> ReadOptions:
    if dayfirst not in (None, True, False):
        raise InputError(f"dayfirst must be True, False or None, not {dayfirst!r}.")
    if encoding is not None:
        try:
            b"text".decode(encoding, "replace")
            encoding = codecs.lookup(encoding).name
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"encoding={encoding!r} is unknown. One example is 'cp1254'."
            ) from None
    skip = _checks.one_of(on_bad_row, "on_bad_row", ("raise", "skip")) == "skip"
    system = None if crs is None else as_crs(crs)
    return ReadOptions(
        *_checked_columns(columns), as_zone(timezone), dayfirst, skip, encoding, crs=system
    )


def as_zone(zone: Zone) -> datetime.tzinfo | None:
    if zone is None or isinstance(zone, datetime.tzinfo):
        return zone
    if isinstance(zone, str) and zone.upper() in ("UTC", "GMT", "Z"):
        return datetime.UTC
    try:
        if match := OFFSET.fullmatch(zone.strip()):
            offset = datetime.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            return datetime.timezone(offset if match[1] == "+" else -offset)
        return zoneinfo.ZoneInfo(zone)
    except (KeyError, ValueError, OSError, AttributeError):
        check_zone_database(zone)
        raise InputError(
            "timezone must be a name such as 'Europe/Athens' or an offset such as '+03:00', not "
            f"{zone!r}."
        ) from None


def check_zone_database(zone: object) -> None:
    """Before a zone's name is blamed. Windows and small containers come without the database."""
    if isinstance(zone, str) and re.match("[A-Za-z]", zone):
        try:
            zoneinfo.ZoneInfo.no_cache("Europe/London")
        except zoneinfo.ZoneInfoNotFoundError:
            raise InputError(
                f"This machine has no database of time zones in which to look up {zone!r}. Run "
                "pip install tzdata, or give an offset such as '+03:00'."
            ) from None


def _checked_columns(columns: Columns) -> tuple[dict[str, str], tuple[str, ...]]:
    if columns is None:
        return {}, ()
    if isinstance(columns, Mapping):
        pairs = {key: value for key, value in columns.items() if key in ALIASES}
        # The other way round, as in DataFrame.rename, is as clear.
        if len(pairs) < len(columns) and all(str(value) in ALIASES for value in columns.values()):
            pairs = {str(value): key for key, value in columns.items()}
        if len(pairs) == len(columns):
            places = {k: role for role, k in pairs.items() if isinstance(k, int) and 0 <= k < 1000}
            if pairs and len(places) == len(pairs):
                return {}, tuple(places.get(k, f"column_{k + 1}") for k in range(max(places) + 1))
            return {role: str(name) for role, name in pairs.items()}, ()
    elif isinstance(columns, Sequence) and not isinstance(columns, str) and columns:
        return {}, tuple(map(str, columns))
    raise InputError(
        f"columns must be a list of names, or map roles to names as in {{'magnitude': 'ML'}}, not "
        f"{columns!r}. The roles are {', '.join(ALIASES)}."
    )
