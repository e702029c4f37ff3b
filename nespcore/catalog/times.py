"""Times: UTC without a zone attached, to the microsecond."""

import datetime
import numbers
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _checks, _kernels
from .._checks import Floats, Integers
from .._errors import InputError
from .._text.cells import DATE, EITHER_ORDER, SHORT_YEAR
from .time_words import plain_time

MICROSECONDS_PER_DAY = 86_400_000_000
Instant: TypeAlias = str | datetime.date | np.datetime64 | pd.Timestamp
Times: TypeAlias = NDArray[np.datetime64]


def as_times(column: "pd.Series[Any]") -> Times:
    """Convert dates, with or without a zone, or ISO 8601 text. What is neither becomes NaT."""
    if column.dtype.kind in "biufm" and len(column):
        raise InputError(
            f"The time column holds {column.dtype} values such as {column.iloc[0]}, not dates. "
            "Convert it first: seconds from 1970, for example, with pandas.to_datetime(column, "
            "unit='s')."
        )
    if not pd.api.types.is_datetime64_any_dtype(column) or column.dtype.kind != "M":
        return _from_text(column)
    if column.dt.tz is not None:
        column = column.dt.tz_convert("UTC").dt.tz_localize(None)
    if column.dt.unit == "ns":
        column = column.dt.round("us")
    return column.to_numpy(dtype="datetime64[us]")


def _from_text(column: "pd.Series[Any]") -> Times:
    """pandas before 3.0 reads no date before 1677, so the readers' own parser does it."""
    texts = [plain_time(str(value)).encode(errors="replace") for value in column.tolist()]
    # A year or a month alone stands for its start.
    texts = [text + b"-01-01"[len(text) - 4 :] if len(text) in (4, 7) else text for text in texts]
    edges = np.cumsum([0, *map(len, texts)])
    spans = np.column_stack([edges[:-1], edges[1:]]).astype(np.uint32)
    ticks, flags = np.empty(len(texts), dtype=np.int64), np.empty(len(texts), dtype=np.uint8)
    _kernels.text_times.times(b"".join(texts), spans, True, True, ticks, flags)
    is_clear = flags & (DATE | EITHER_ORDER | SHORT_YEAR) == DATE
    return np.where(is_clear, ticks.view("datetime64[us]"), np.datetime64("NaT", "us"))


def microseconds(instant: Instant, name: str) -> int:
    """One time, counted from 1970."""
    try:
        # pandas would take the year 1990 for 1990 nanoseconds.
        if isinstance(instant, numbers.Number) or pd.isna(stamp := pd.Timestamp(instant)):
            raise ValueError
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be a date such as '1990-01-08' or '1990-01-08T12:30', not {instant!r}."
        ) from None
    return int(as_times(pd.Series([stamp])).view(np.int64)[0])


def timestamp(microseconds: int) -> pd.Timestamp:
    return pd.Timestamp(np.datetime64(int(microseconds), "us"))


def period(start: Instant | None, end: Instant | None) -> tuple[int | None, int | None]:
    first = None if start is None else microseconds(start, "start")
    last = None if end is None else microseconds(end, "end")
    if first is not None and last is not None and first >= last:
        raise InputError(f"start ({start}) must come before end ({end}).")
    return first, last


def dates(values: Any, name: str) -> Integers:
    """One date or several, in microseconds. A whole number up to 9999 stands for that year."""
    listed = values if pd.api.types.is_list_like(values) else [values]
    with suppress(TypeError, ValueError):
        if (column := pd.Series(listed)).dtype.kind == "M" and column.notna().all():
            return as_times(column).view(np.int64)
    return np.array([microseconds(_year(each), name) for each in listed], dtype=np.int64)


def _year(value: Any) -> Any:
    is_year = isinstance(value, numbers.Real) and value in range(1, 10_000)
    return f"{int(value):04d}" if is_year else value


def dated_values(table: Any, name: str) -> tuple[Integers, Floats]:
    """The rows (date, value) of a list, mapping, Series or DataFrame, in time order."""
    if isinstance(table, pd.DataFrame):
        table = table.itertuples(index=False)
    try:
        rows = table.items() if isinstance(table, Mapping | pd.Series) else table
        pairs = [(date, value) for date, value in rows]
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be rows of (date, value), such as [('1970', 3.5), ('1985-06', 3.0)], "
            f"not {table!r:.80}."
        ) from None
    ticks = dates([date for date, _ in pairs], f"A date of {name}")
    values = np.array([_checks.number(value, f"A value of {name}") for _, value in pairs])
    if len(np.unique(ticks)) < len(ticks):
        raise InputError(f"{name} gives one date twice.")
    return np.sort(ticks), values[np.argsort(ticks)]
