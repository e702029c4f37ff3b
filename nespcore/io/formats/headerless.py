"""What the formats of bare numbers in a fixed order share."""

import re
from collections.abc import Sequence

import numpy as np

from ..._errors import InputError
from ..._text.cells import Cells
from ..._text.document import Document
from ..._text.header import count_numbers
from ..._text.raw import RawTable
from ..._text.rows import BLANKS, fields_of, split_rows

_MOST_LINES = 60


def first_row(
    document: Document, layouts: Sequence[Sequence[str]]
) -> tuple[int, str, Sequence[str]] | None:
    """The line number, separator and layout of the first row, if most rows fit one."""
    lines = [line[:2000] for line in document.lines[:_MOST_LINES]]
    for separator in (";", "|", "\t", BLANKS, ","):
        rows = {
            k: fields
            for k, line in enumerate(lines)
            if not re.match(r"\s*[#%](?!N/A|[A-Z/0]+[!?])", line)
            and (fields := fields_of(line, separator))
        }
        first = next(
            (k for k, fields in rows.items() if count_numbers(fields) > len(fields) / 2 > 2), None
        )
        if first is None:
            continue
        for names in layouts:
            # A line of as many words is a header, whose columns may be in another order.
            headed = any(len(fields) == len(names) for k, fields in rows.items() if k < first)
            fitting = [_fits(fields, names) for k, fields in rows.items() if k >= first]
            if not headed and np.mean(fitting) >= 0.5:
                return first + 1, separator, names
    return None


def _fits(fields: list[str], names: Sequence[str]) -> bool:
    if len(fields) != len(names):
        return False
    row = dict(zip(names, Cells.of(fields).numbers()[0].tolist(), strict=True))
    if "yyyymmdd" in row:
        date = row["yyyymmdd"]
        row |= {"year": date // 10**4, "month": date // 100 % 100, "day": date % 100}
        if not (date > 10**7 and fields[1].isdigit()):
            return False
    if row.get("event_id", 0) % 1 > 0:
        return False
    limits = {"year": (0, 9999), "month": (1, 12), "day": (1, 31), "latitude": (-180, 180)}
    return all(low <= row[name] <= high for name, (low, high) in limits.items())


def read_numbers(document: Document, layouts: Sequence[Sequence[str]], format: str) -> RawTable:
    if (found := first_row(document, layouts)) is None:
        counts = " or ".join(str(len(names)) for names in layouts)
        raise InputError(
            f"It is not in the format {format}, whose rows are {counts} numbers with a date among "
            "them."
        )
    line, separator, names = found
    rows = split_rows(document.text(), separator, len(names)).without_comments()
    rows = rows[rows.line >= line]
    table = RawTable(list(names), list(rows.columns), rows.line)
    table.reject(
        (rows.n_fields < len(names)) | (rows.n_filled > len(names)),
        lambda row: (
            f"it has {rows.n_fields[row]} fields where {len(names)} are expected"
            + (", so the file seems truncated." if row == len(rows) - 1 else ".")
        ),
    )
    table.check_last_row(rows, len(names), is_needed=len(names) <= 10)
    table.doubt = f" It was taken for {format}. If it is not, pass columns=[...] (--columns)."
    table.notes.append(
        f"It has no header, and was read in the order of {format}: {', '.join(names)}."
    )
    return table
