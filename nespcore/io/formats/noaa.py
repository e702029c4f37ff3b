"""NOAA's significant earthquakes, in the layouts of the NGDC and of its successor, the NCEI."""

import numpy as np

from ..._errors import InputError
from ..._text.document import Document
from ..._text.raw import RawTable
from ..._text.rows import fields_of, split_rows
from ..options import ReadOptions
from ..several_magnitudes import add_first_magnitude

_MARKS = ({"I_D", "FLAG_TSUNAMI", "LATITUDE"}, {"Search Parameters", "Dy", "Latitude"})
_SCALES = {
    "EQ_MAG_MW": "Mw", "EQ_MAG_ML": "ML", "EQ_MAG_MS": "Ms", "EQ_MAG_MB": "mb",
    "EQ_MAG_MFA": "Mfa", "EQ_MAG_UNK": "M", "EQ_PRIMARY": "M",
}  # fmt: skip


def detect(document: Document, options: ReadOptions) -> bool:
    return not options.names and _header(document) is not None


def read(document: Document, options: ReadOptions) -> RawTable:
    if (header := _header(document)) is None:
        raise InputError("It does not start with the header of NOAA's significant earthquakes.")
    separator, names = header
    rows = split_rows(document.text(), separator, len(names)).without_comments()
    first = rows.columns[0]
    is_search = first.starts_with("[") & (rows.n_filled == 1)
    rows = rows[~is_search & (first.strings() != names[0])]
    columns = dict(zip(names, rows.columns, strict=True))
    columns.pop("Search Parameters", None)
    table = RawTable.of(columns, rows.line)
    # Editors strip the tabs of the empty columns of damage, which come last.
    needed = max(k for k, name in enumerate(names) if name.lower() in ("mag", "latitude")) + 1
    table.check_last_row(rows, len(names), is_needed=False)
    table.reject(
        np.logical_or(rows.n_fields < needed, rows.n_filled > len(names)),
        lambda row: f"it has {rows.n_fields[row]} fields where {len(names)} are expected.",
    )
    if scales := {
        name: (table.numbers(name, columns[name]), scale)
        for name, scale in _SCALES.items()
        if name in columns
    }:
        add_first_magnitude(table, scales, options)
    return table


def _header(document: Document) -> tuple[str, list[str]] | None:
    for line in document.records[:1]:
        for separator in "\t,;":
            if "FLAG_TSUNAMI" in line or "Search Parameters" in line:
                names = fields_of(line, separator)
                if any(marks <= set(names) for marks in _MARKS):
                    return separator, names
    return None
