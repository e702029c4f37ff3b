"""Text cut into rows and fields."""

import re
from dataclasses import dataclass

import numpy as np

from .. import _kernels
from .._checks import Integers, Mask
from .._errors import InputError
from .cells import Cells

BLANKS = " "  # as a separator, any run of spaces and tabs
MAX_COLUMNS = 2000


@dataclass(frozen=True, eq=False)
class Rows:
    """The lines that are not blank."""

    columns: list[Cells]
    line: Integers  # counted from 1
    n_fields: Integers
    n_filled: Integers  # without the empty fields at the end
    whole: Cells

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, rows: Mask) -> "Rows":
        # Mostly all but a footer are kept, and that needs no copy.
        count = int(rows.sum())
        kept = slice(count) if rows[:count].all() else rows
        others = (self.line[kept], self.n_fields[kept], self.n_filled[kept], self.whole[kept])
        return Rows([column[kept] for column in self.columns], *others)

    def without_comments(self) -> "Rows":
        return self[~self.columns[0].starts_with("#%`\x1a") | self.starts_with_error()]

    def starts_with_error(self) -> Mask:
        """A spreadsheet's #N/A or #VALUE! is a bad value, not a comment."""
        first = self.columns[0]
        found = first.starts_with("#")
        found[found] = [
            bool(re.fullmatch(r"#N/A|#[A-Z/0]+[!?]", text)) for text in first[found].strings()
        ]
        return found


def split_rows(
    data: bytes, separator: str, width: int, begin: int = 0, first_line: int = 1
) -> Rows:
    """The first `width` fields of each row, from the byte `begin` on."""
    most = _kernels.text_fields.count_line_ends(data) + 1
    if width > MAX_COLUMNS:
        raise InputError(f"It has {width:,} columns, past the limit of {MAX_COLUMNS:,}.")
    if width * most > 4 * len(data) + 10**6:
        raise InputError(
            f"It is no table: {width:,} columns, and {most:,} lines that cannot fill them."
        )
    spans, rows = np.empty((width, most, 2), dtype=np.uint32), np.empty((5, most), dtype=np.uint32)
    count = _kernels.text_fields.split(data, begin, first_line, ord(separator), spans, rows)
    line, n_fields, n_filled = rows[:3, :count].astype(np.int64)
    columns = [Cells(data, column[:count]) for column in spans]
    return Rows(columns, line, n_fields, n_filled, Cells(data, rows[3:, :count].T.copy()))


def split_lines(data: bytes) -> Rows:
    """For formats of fixed width: the lines that are neither blank nor comments."""
    return split_rows(data, "\0", 1).without_comments()


def fields_of(line: str, separator: str) -> list[str]:
    width = len(line.split()) if separator == BLANKS else line.count(separator) + 1
    rows = split_rows(line.encode(), separator, min(max(width, 1), MAX_COLUMNS))
    if not len(rows):
        return []
    spans = np.array([column.spans[0] for column in rows.columns[: rows.n_filled[0]]])
    return [text.strip() for text in Cells(rows.whole.data, spans).strings()]
