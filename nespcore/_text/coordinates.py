"""Latitudes and longitudes, with the columns that complete them: N/S, E/W and minutes of arc."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._checks import Floats
from .cells import MISSING
from .names import name_and_unit, plain_name
from .raw import RawTable, as_cells

_NUMBER = r"(\d{1,3}(?:\.\d*)?)"
_DEGREES = rf"""{_NUMBER} *(?:[°º] *(?:{_NUMBER} *['′] *(?:{_NUMBER} *["″])?)?)?"""
_STEMS = {"latitude": "lat(itude?)?", "longitude": "(lon|long|lng|longitude?)"}
# The words for the positive side, and for the negative one.
_SIDES = {
    "latitude": (("n", "north", "norte", "nord", "lu"), ("s", "south", "sur", "sud", "sul", "ls")),
    "longitude": (("e", "east", "este", "est", "bt"), ("w", "west", "oeste", "ouest", "bb")),
}


def coordinate(table: RawTable, role: str, roles: Mapping[str, int], advice: str = "") -> Floats:
    """`advice` says what to do about values that look projected."""
    name, column = table.names[roles[role]], table.columns[roles[role]]
    limit, letters = (90, "ns") if role == "latitude" else (360, "ew")

    def signed(text: str) -> str:
        match = re.fullmatch(
            rf"([{letters}+-]?) *{_DEGREES} *([{letters}]?)", text.lower().replace(",", ".")
        )
        if not match:
            return text
        size = sum(float(part or 0) / 60**k for k, part in enumerate(match.groups()[1:4]))
        return str(-size if {"-", letters[1]} & {match[1], match[5]} else size)

    values = with_arc_parts(table, role, roles[role], table.numbers(name, column, signed))
    unsigned, values = values, with_hemisphere(table, role, roles, values)
    if values is unsigned and _is_backward(table, role, roles) and not np.any(values < 0):
        values = -values
        table.notes.append(
            f"{name} was taken as positive to the {'south' if limit == 90 else 'west'}."
        )
    table.reject_values(np.isnan(values), name, column, f"and every row needs a {role}.")
    outside = np.abs(values) > limit
    hint = (
        "Was the decimal point lost in a spreadsheet?" + (advice if outside.mean() > 0.5 else "")
        if np.abs(values[outside]).max(initial=0) > 360
        else "Are latitude and longitude swapped?"
    )
    table.reject_values(outside, name, column, f"outside -{limit}..{limit}. {hint}")
    return np.where(outside, 0, values)


def _is_backward(table: RawTable, role: str, roles: Mapping[str, int]) -> bool:
    name = table.names[roles[role]]
    # Beside 'LONW', 'LATS' is no plural.
    has_side = name_and_unit(table.names[roles["longitude"]])[1] in ("e", "w")
    return counts_backward(role, name) or (has_side and plain_name(name) in ("lats", "latitudes"))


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
    for power, unit in enumerate(("min(utes?|s)?|m", "sec(onds?|s)?|s"), 1):
        k = table.named(f"{_STEMS[role]}({unit})", position)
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
    words, (plus, minus) = table.words(k), _SIDES[role]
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
    k = table.named(pattern, roles[role])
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
