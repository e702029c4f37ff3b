"""Times: UTC without a zone attached, to the microsecond."""

import datetime
import numbers
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import InputError

MICROSECONDS_PER_DAY = 86_400_000_000
Instant: TypeAlias = str | datetime.date | np.datetime64 | pd.Timestamp
Times: TypeAlias = NDArray[np.datetime64]


def as_times(column: "pd.Series[Any]") -> Times:
    """Convert dates, with or without a zone, or ISO 8601 text. What is neither becomes NaT."""
    if column.dtype.kind in "biufm" and len(column):
        raise InputError(
            f"The time column holds {column.dtype} values such as {column.iloc[0]}, not dates. "
            "Convert it first, for example with pandas.to_datetime(column, unit='s')."
        )
    if not pd.api.types.is_datetime64_any_dtype(column) or column.dtype.kind != "M":
        column = pd.to_datetime(column.astype(str), utc=True, format="ISO8601", errors="coerce")
    if column.dt.tz is not None:
        column = column.dt.tz_convert("UTC").dt.tz_localize(None)
    if column.dt.unit == "ns":
        column = column.dt.round("us")
    return column.to_numpy(dtype="datetime64[us]")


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
