"""What the formats of fixed width share."""

import numpy as np
import pandas as pd

from ..._checks import Floats
from ..._text.cells import Cells
from ..._text.raw import RawTable
from ..._text.rows import Rows


def empty_table(rows: Rows, least_width: int) -> RawTable:
    """A table without columns yet, whose rows must reach a width."""
    table, size = RawTable.of({}, rows.line), rows.whole.size
    table.reject(
        size < least_width,
        lambda row: (
            f"the row is truncated, with {size[row]} of at least {least_width} characters: "
            f"{rows.whole.text(row)!r}."
        ),
    )
    return table


def degrees(table: RawTable, name: str, whole: Cells, minutes: Floats) -> Floats:
    """From degrees and minutes. The sign stands before the degrees, which may be 0."""
    negative = whole.find("-") < whole.size
    size = np.abs(table.numbers(name, whole, lambda text: text.replace(" ", "")))
    table.reject(
        ~((minutes >= 0) & (minutes <= 60)),
        lambda row: f"the minutes of {name} are {minutes[row]:g}, outside 0..60.",
    )
    return np.round(np.where(negative, -1, 1) * (size + minutes / 60), 10)


def trimmed(cells: Cells) -> "pd.Series[str]":
    codes, texts = pd.factorize(cells.strings())
    return pd.Series(np.array([text.strip() or None for text in texts], dtype=object)[codes])
