"""What the formats of bare numbers in a fixed order share."""

from collections.abc import Sequence

import numpy as np

from .._errors import InputError
from .cells import TEXT, Cells
from .document import Document
from .raw import RawTable
from .rows import BLANKS, fields_of, split_rows

_MOST_TITLES = 10


def first_row(
    document: Document, layouts: Sequence[Sequence[str]]
) -> tuple[int, str, Sequence[str]] | None:
    """The line number, separator and layout of the first row, if it has a plausible date."""
    titles: list[str] = []
    for index, line in enumerate(document.records[:_MOST_TITLES]):
        for separator in (";", "|", "\t", BLANKS, ","):
            fields = fields_of(line[:2000], separator)
            values, kinds = Cells.of(fields).numbers()
            for names in layouts:
                if len(names) == len(fields) and np.sum(kinds == TEXT) <= len(fields) // 10:
                    row = dict(zip(names, values, strict=True))
                    # A line of as many words is a header, whose columns may be in another order.
                    headed = any(
                        len(fields_of(title[:2000], separator)) == len(names) for title in titles
                    )
                    if (
                        not headed
                        and 0 <= row["year"] < 10_000
                        and 1 <= row["month"] <= 12
                        and 1 <= row["day"] <= 31
                        and abs(row["latitude"]) <= 180
                    ):
                        return document.lines.index(line) + 1, separator, names
        titles.append(line)
    return None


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
    table.notes.append(
        f"It has no header, and was read in the order of {format}: {', '.join(names)}."
    )
    return table
