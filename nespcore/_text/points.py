"""Tables of places that are no catalogues: the vertices of a region, or the nodes of a grid."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from .._checks import Floats, Integers
from .._errors import InputError, warn
from .cells import MISSING, Cells
from .coordinates import coordinate
from .document import Document
from .header import Header, count_numbers, find_header
from .raw import RawTable
from .roles import Naming, find_roles
from .rows import BLANKS, fields_of
from .table import table_below

PLACE = ("longitude", "latitude")
PROJECTED = " If they are projected, convert them to longitudes and latitudes first."

_ANGLE = re.compile(r"""[+−-]?\d+([.,]\d*)?(°[\d.,'′"″]*)?[NSEW]?""")
_SEGMENT = re.compile(rb"(?m)^(>|# *@H).*")
_REMARK = re.compile(rb"(?m)^([ \t]*[-+.\d][^#\n]*)#.*")


def read_points(document: Document, least: int) -> tuple[RawTable, dict[int, str]]:
    """The table, and the lines that start GMT's segments and holes, by their numbers.

    Without a header, its rows have `least` numbers or more, and start with longitude and latitude.
    """
    if document.is_binary:
        raise InputError("It is a binary file, in no format that nespcore reads.")
    data = _REMARK.sub(rb"\1", re.sub(rb"\r\n?", b"\n", document.text())) + b"\n"
    marks = {}
    if b">" in data:
        numbered = enumerate(data.split(b"\n"), 1)
        marks = {k: line.decode() for k, line in numbered if _SEGMENT.match(line)}
        data = _SEGMENT.sub(b"", data)
    for text in (data, re.sub(rb"[,;]", b" ", data)):  # separators may be mixed
        lines = [line.decode() for line in text.split(b"\n", 500)[:500]]
        if header := _header(lines, least):
            return table_below(header, lines, text, Naming()), marks
    raise InputError(
        f"It has no header that names a longitude and a latitude, and no rows of {least} numbers. "
        f"It starts with {document.head.strip()[:60]!r}."
    )


def named_columns(table: object) -> pd.DataFrame | None:
    """A DataFrame, or a dict of arrays or an array of records that names its coordinates."""
    if isinstance(table, pd.DataFrame):
        return table
    names = (
        table
        if isinstance(table, Mapping)
        else getattr(getattr(table, "dtype", None), "names", None)
    )
    if not set(PLACE) <= find_roles([str(name) for name in names or ()], {}).keys():
        return None
    try:
        return pd.DataFrame(cast(Any, table))
    except ValueError as error:
        raise InputError(f"The columns do not form a table: {error}.") from None


def has_places(table: RawTable) -> bool:
    return set(PLACE) <= find_roles(table.names, {}).keys()


def places(table: RawTable) -> tuple[Floats, list[int]]:
    """Rows of (longitude, latitude), and the positions of the other columns."""
    roles = find_roles(table.names, {})
    points = np.column_stack([coordinate(table, role, roles, PROJECTED) for role in PLACE])
    taken = {*(roles[role] for role in PLACE), *table.applied}
    return points, [k for k in range(len(table.names)) if k not in taken]


def report(table: RawTable, name: str) -> None:
    """No row can be spared: without it, the shape would be another."""
    if table.problems:
        raise InputError(table.problems[0][1])
    for message in table.warnings:
        warn(f"{name}: {message}")


def rows_of(table: RawTable, rows: Integers) -> RawTable:
    columns = [c[rows] if isinstance(c, Cells) else c.iloc[rows] for c in table.columns]
    problems = [(bad[rows], cause) for bad, cause in table.problems if bad[rows].any()]
    return replace(table, columns=columns, place=table.place[rows], problems=problems)


def _header(lines: Sequence[str], least: int) -> Header | None:
    named, bare = find_header(lines, Naming()), _first_row(lines, least)
    roles = find_roles(named.names, {}) if named else {}
    if named and set(PLACE) <= roles.keys() and _heads_rows(named, lines):
        return named
    if bare and named and roles.get("latitude", np.inf) < roles.get("longitude", 1):
        warn(
            f"The rows below {named.text.strip()[:60]!r} were read with the longitude first. If "
            "they start with the latitude, give each column one name, as in 'lat lon'."
        )
    return bare


def _heads_rows(header: Header, lines: Sequence[str]) -> bool:
    """A title may speak of longitudes and latitudes too."""
    below = (line for line in lines[header.first_row :] if re.match(r"[^#%]*\d", line))
    row = next(below, "")
    if header.separator == BLANKS:
        return not count_numbers(header.names) and len(row.split()) >= len(header.names)
    return not count_numbers(header.names) and header.separator in row


def _first_row(lines: Sequence[str], least: int) -> Header | None:
    for index, line in enumerate(lines):
        for separator in (";", "|", ",", BLANKS):
            fields = fields_of(line[:2000], separator)
            if len(fields) >= least and all(map(_is_value, fields[:least])):
                above = fields_of(lines[index - 1][:2000], separator) if index else []
                if _is_damaged_row(above, len(fields)):
                    warn(f"Line {index} was passed over as a title: {lines[index - 1][:60]!r}.")
                others = [f"column {k + 1}" for k in range(2, len(fields))]
                return Header([*PLACE, *others], separator, "", index, 2)
    return None


def _is_damaged_row(fields: list[str], width: int) -> bool:
    return len(fields) == width and fields[0][:1] not in ("#", "%") and any(map(_is_value, fields))


def _is_value(text: str) -> bool:
    is_number = Cells.of([text]).numbers()[1][0] < MISSING
    return bool(is_number or _ANGLE.fullmatch(text) or text.lower() == "nan")
