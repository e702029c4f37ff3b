"""CSV files in which no text can act as a spreadsheet formula.

Text that starts with = + - @, a tab or a carriage return gets an apostrophe before it, unless it
is a number. So does text that already looks escaped, so that undoing it is exact.
"""

import re
from typing import IO, Any

import numpy as np
import pandas as pd

# From version 3.1, read_csv reads every digit by default and warns about this option.
_ROUNDS_FLOATS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _ROUNDS_FLOATS else {}

_NUMBER = r"[+-](?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\Z"
_NEEDS_ESCAPE = re.compile(rf"'*(?!{_NUMBER})(?:[\t\r]|\s*[=+\-@])")


def write_csv(table: pd.DataFrame, file: IO[bytes]) -> None:
    """Without the index. Numbers keep every digit, and times are ISO 8601 in UTC."""
    cells = pd.DataFrame({k: _cells(column) for k, (_, column) in enumerate(table.items())})
    header = [_escape(str(name)) for name in table.columns]
    # With these line ends, a lone carriage return in text gets quoted too.
    cells.to_csv(file, index=False, header=header, lineterminator="\r\n", errors="backslashreplace")


def unescape(text: Any) -> Any:
    escaped = isinstance(text, str) and text.startswith("'") and _NEEDS_ESCAPE.match(text)
    return text[1:] if escaped else text


def unescaped(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """A column of text as it was before writing."""
    return column.map(unescape) if column.str.startswith("'", na=False).any() else column


def _escape(text: str) -> str:
    return f"'{text}" if _NEEDS_ESCAPE.match(text) else text


def _cells(column: "pd.Series[Any]") -> Any:
    if column.dtype.kind in "biuf":
        return column.array
    if column.dtype.kind == "M":
        times = column.to_numpy(dtype="datetime64[us]")
        return np.where(np.isnat(times), "", np.datetime_as_string(times, timezone="UTC"))
    missing = column.isna().to_numpy()
    return [
        None if gap else _escape(str(value))
        for value, gap in zip(column.tolist(), missing, strict=True)
    ]
