"""The columns that ride along with a catalogue."""

import importlib
from typing import Any

import numpy as np
import pandas as pd

from .._text.cells import CODE, INTEGER, MISSING, TEXT, Cells
from .._text.raw import Column
from .._text.safe_csv import unescape


def has_decimal_comma(column: Column) -> bool:
    return isinstance(column, Cells) and any("," in text for text in column[:100].strings())


def extra_column(column: Column, *, comma: bool, is_id: bool, escaped: bool) -> Any:
    """Numbers or truth values if every cell is one and nothing is lost by it, else text."""
    if not isinstance(column, Cells):
        return column.array
    values, kinds = column.numbers(comma=comma, stop_at_text=True)
    if kinds.max() == INTEGER:
        return values.astype(np.int64)
    if np.all(kinds == MISSING) or not (is_id or np.any((kinds == CODE) | (kinds == TEXT))):
        return values
    if column.text(0) in ("True", "False") and set(column.strings()) <= {"True", "False"}:
        return column.strings() == "True"
    suspects = column.starts_with("'") & escaped
    if not suspects.any() and (array := _arrow_strings(column)) is not None:
        return array
    texts = column.strings(np.nan)
    texts[suspects] = [unescape(text) for text in texts[suspects]]
    return texts


def _arrow_strings(cells: Cells) -> Any:
    """If pandas keeps text in Arrow, hand it the bytes without making a string of each cell."""
    dtype = pd.Series(["text"]).dtype
    if getattr(dtype, "storage", None) != "pyarrow":
        return None
    text, edges = cells.packed()
    if np.any(text == ord('"')):
        return None
    arrow = importlib.import_module("pyarrow")
    filled = np.packbits(edges[1:] > edges[:-1], bitorder="little")
    array = arrow.LargeStringArray.from_buffers(
        len(cells), *map(arrow.py_buffer, (edges, text, filled))
    )
    try:
        array.validate(full=True)
    except ValueError:  # a field of fixed width has cut a character in two
        return None
    return pd.array(array, dtype=dtype)
