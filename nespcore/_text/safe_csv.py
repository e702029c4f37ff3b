"""CSV files in which no text can act as a spreadsheet formula.

Text that starts with = + - @, a tab or a carriage return gets an apostrophe before it, unless it
is a number. So does text that already looks escaped, so that undoing it is exact.
"""

import csv
import io
import re
from collections.abc import Iterable
from typing import IO, Any

import numpy as np
import pandas as pd

# From version 3.1, read_csv reads every digit by default and warns about this option.
_ROUNDS_FLOATS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _ROUNDS_FLOATS else {}

_ROWS_AT_ONCE = 50_000
_NUMBER = r"[+-](?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\Z"
_NEEDS_ESCAPE = re.compile(rf"'*(?!{_NUMBER})(?:[\t\r]|\s*[=+\-@])")


def write_csv(table: pd.DataFrame, file: IO[bytes]) -> None:
    """Without the index. Numbers keep every digit, and times are ISO 8601 in UTC."""
    _write_rows([[_escape(str(name)) for name in table.columns]], file)
    for first in range(0, len(table), _ROWS_AT_ONCE):
        part = table.iloc[first : first + _ROWS_AT_ONCE]
        _write_rows(zip(*(_cells(column) for _, column in part.items()), strict=True), file)


def _write_rows(rows: Iterable[Iterable[Any]], file: IO[bytes]) -> None:
    # With these line ends, a lone carriage return in text gets quoted too.
    csv.writer(text := io.StringIO(), lineterminator="\r\n").writerows(rows)
    file.write(text.getvalue().encode(errors="backslashreplace"))


def unescape(text: Any) -> Any:
    escaped = isinstance(text, str) and text.startswith("'") and _NEEDS_ESCAPE.match(text)
    return text[1:] if escaped else text


def unescaped(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """A column of text as it was before writing."""
    return column.map(unescape) if column.str.startswith("'", na=False).any() else column


def _escape(text: str) -> str:
    return f"'{text}" if _NEEDS_ESCAPE.match(text) else text


def _cells(column: "pd.Series[Any]") -> Any:
    if column.dtype.kind == "M":
        times = column.to_numpy(dtype="datetime64[us]")
        return np.where(np.isnat(times), "", np.datetime_as_string(times, timezone="UTC")).tolist()
    if column.dtype == np.float64:
        # Each distinct value is put into words once. Their bits keep the sign of a zero.
        codes, bits = pd.factorize(column.to_numpy().view(np.int64))
        words = np.array(list(map(repr, np.asarray(bits).view(float).tolist())), dtype=object)
        words[words == "nan"] = ""
        return words[codes].tolist()
    if column.dtype.kind in "biuf":
        texts = column.astype(str).tolist()
    else:
        texts = [_escape(str(value)) for value in column.tolist()]
    return ["" if gap else text for text, gap in zip(texts, column.isna().tolist(), strict=True)]
