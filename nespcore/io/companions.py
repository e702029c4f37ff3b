"""Columns that complete another: N/S, E/W, minutes of arc, AM/PM and the time zone."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats, Integers, Mask
from .._errors import InputError
from ..catalog import MICROSECONDS_PER_DAY, name_and_unit, plain_name
from .options import as_zone
from .raw import RawTable, as_cells, shown
from .text.cells import MISSING
from .times.zones import ASK_FOR_ZONE, to_utc

_STEMS = {"latitude": "lat(itude?)?", "longitude": "(lon|long|lng|longitude?)"}
# The words for the positive side, and for the negative one.
_SIDES = {
    "latitude": (("n", "north", "norte", "nord", "lu"), ("s", "south", "sur", "sud", "sul", "ls")),
    "longitude": (("e", "east", "este", "est", "bt"), ("w", "west", "oeste", "ouest", "bb")),
}
_HOUR = 3_600_000_000
_ZONE_NAMES = "timezone|utcoffset|gmtoffset|tzoffset"


def counts_backward(role: str, name: str) -> bool:
    """Whether a name such as 'Lon (°W)' or 'Latitud Sur' makes south or west positive."""
    plus, minus = _SIDES[role]
    unit = re.sub("^(deg(rees)?|o(?=.$))", "", name_and_unit(name)[1])
    words = {plain_name(word) for word in re.split(r"[\W_]+", name)}
    is_oeste = re.search(r"(?i:longitud)\b.*[(°]O\)", name)
    says_so = (
        unit in minus
        or words & set(minus[1:])
        or is_oeste
        or re.search("南[緯纬]|西[経经經]", name)
    )
    return bool(says_so) and not words & set(plus[1:])


def with_arc_parts(table: RawTable, role: str, position: int, degrees: Floats) -> Floats:
    """Add the columns of minutes and seconds of arc."""
    for power, unit in enumerate(("min(utes?|s)?|m", "sec(onds?|s)?"), 1):
        k = _named(table, f"{_STEMS[role]}({unit})", position)
        if k is None:
            break
        name, column = table.names[k], table.columns[k]
        if power == 1 and np.any(degrees % 1 > 0):
            if plain_name(name)[-1] != "m":
                table.warnings.append(
                    f"{name} was not added to {table.names[position]}, which has decimals already."
                )
            break
        part = table.numbers(name, column)
        table.reject_values(~((part >= 0) & (part <= 60)), name, column, "outside 0..60.")
        degrees = degrees + np.copysign(np.nan_to_num(part).clip(0, 60) / 60**power, degrees)
        table.applied.append(k)
    return degrees


def with_hemisphere(table: RawTable, role: str, roles: Mapping[str, int], values: Floats) -> Floats:
    if (k := _hemisphere_column(table, role, roles)) is None:
        return values
    words, (plus, minus) = _words(table, k), _SIDES[role]
    positive, negative = np.isin(words, plus), np.isin(words, minus)
    # A blank is the positive side only where no row writes that side out.
    clear = (words == "") & ((values <= 0) | (negative.any() and not positive.any()))
    name, column = table.names[k] or f"column {k + 1}", table.columns[k]
    letters = f"{plus[0].upper()} or {minus[0].upper()}"
    table.reject_values(~(positive | negative | clear), name, column, f"which is not {letters}.")
    table.reject_values(positive & (values < 0), name, column, f"but the {role} is negative.")
    table.applied.append(k)
    table.notes.append(f"The sign of the {role} is from {name}.")
    return np.where(negative, -np.abs(values), values)


def _hemisphere_column(table: RawTable, role: str, roles: Mapping[str, int]) -> int | None:
    pair = "n(or)?s|sn|northsouth" if role == "latitude" else "e(or)?w|we|eastwest"
    pattern = f"({_STEMS[role]})?({pair})|{_STEMS[role]}(dir(ection)?|hemi?(sphere)?|ref)"
    k = _named(table, pattern, roles[role])
    # NS is also a number of stations.
    if k is not None and np.any(as_cells(table.columns[k]).numbers()[1] > MISSING):
        return k
    for k, name in enumerate(table.names):
        if plain_name(name).startswith("hemis") and _holds_sides(table, k, role):
            return k
    # Under any other name, the letters must follow both coordinates.
    after = {each: roles[each] + 1 for each in _SIDES}
    is_free = all(k < len(table.names) and k not in roles.values() for k in after.values())
    fits = is_free and all(_holds_sides(table, k, each) for each, k in after.items())
    return after[role] if fits else None


def _holds_sides(table: RawTable, position: int, role: str) -> bool:
    column, (plus, minus) = table.columns[position], _SIDES[role]
    first = as_cells(column.iloc[:50]) if isinstance(column, pd.Series) else column[:50]
    return all(plain_name(text) in plus + minus for text in first.strings())


def with_half_day(table: RawTable, ticks: Integers, has_zone: Mask) -> Integers:
    k = _named(table, "ampm|amorpm|meridiem|meridian")
    if k is None or has_zone.all():
        return ticks
    name, words = table.names[k], _words(table, k)
    hour, morning, afternoon = ticks % MICROSECONDS_PER_DAY // _HOUR, words == "am", words == "pm"
    if np.mean(hour > 12) > 0.1:
        if np.any((morning & (hour >= 12)) | (afternoon & (hour < 12))):
            table.warnings.append(f"{name} was not applied, as the hours run past 12 already.")
        return ticks
    bad = ~(afternoon | (morning & (hour <= 12))) & ~has_zone
    table.reject_values(bad, name, table.columns[k], "which is not AM or PM, or not for that hour.")
    table.applied.append(k)
    shift = (afternoon & (hour < 12)).astype(np.int64) - (morning & (hour == 12))
    return ticks + np.where(has_zone, 0, 12 * _HOUR * shift)


def zone_column(table: RawTable) -> tuple[int, NDArray[Any]] | None:
    """Its position, and its cells."""
    if (k := _named(table, _ZONE_NAMES)) is None:
        return None
    return k, as_cells(table.columns[k]).strings()


def by_zone_column(
    table: RawTable, k: int, labels: NDArray[Any], ticks: Integers, local: Mask
) -> Integers:
    """The times in UTC, each from the zone that its row names."""
    name, utc = table.names[k], ticks.copy()
    codes, texts = pd.factorize(np.where(local, labels, "UTC"))
    for code, text in enumerate(texts):
        rows, zone = codes == code, None
        if re.fullmatch(r"[+-]?\d\d?([.,]\d+)?", text):
            minutes = round(60 * float(text.replace(",", ".")))
            text = "{}{:02d}:{:02d}".format("+-"[minutes < 0], *divmod(abs(minutes), 60))
        # 'EST' and 'CET' are in the database of zones, but name others too.
        if not text.isalpha() or text.upper() in ("UTC", "GMT", "Z"):
            with suppress(InputError):
                zone = as_zone(text)
        if zone is None:
            row = int(np.argmax(rows))
            raise InputError(
                f"{table.place_word} {table.place[row]}: {name} is "
                f"{shown(table.columns[k], row)}, which names no one zone. {ASK_FOR_ZONE}"
            )
        utc[rows] = to_utc(ticks[rows], zone, table)
    if np.any(utc != ticks):
        table.warnings.append(
            f"The times were taken as local, in the zones of {name}. If they are universal time "
            "already, pass timezone='UTC'."
        )
    return utc


def _named(table: RawTable, pattern: str, but: int | None = None) -> int | None:
    fitting = (k for k, name in enumerate(table.names) if re.fullmatch(pattern, plain_name(name)))
    return next((k for k in fitting if k != but), None)


def _words(table: RawTable, position: int) -> NDArray[np.str_]:
    codes, texts = pd.factorize(as_cells(table.columns[position]).strings())
    return np.array([plain_name(text)[:10] for text in texts])[codes]
