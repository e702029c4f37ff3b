"""hypoDD's relocated (.reloc) and initial (.loc) hypocentres, and its input (event.dat)."""

import numpy as np

from ..._text.document import Document
from ..._text.raw import RawTable
from ..options import ReadOptions
from .headerless import first_row, read_numbers

_START = (
    "event_id", "latitude", "longitude", "depth", "x", "y", "z", "x_error", "y_error", "z_error",
    "year", "month", "day", "hour", "minute", "second", "magnitude",
)  # fmt: skip
_INPUT = (
    "yyyymmdd", "hhmmsscc", "latitude", "longitude", "depth", "magnitude", "horizontal_error",
    "depth_error", "rms", "event_id",
)  # fmt: skip
_LAYOUTS = [
    (*_START, "nccp", "nccs", "nctp", "ncts", "rcc", "rct", "cluster_id"),
    (*_START, "cluster_id"),
    _INPUT,
]


def detect(document: Document, options: ReadOptions) -> bool:
    return first_row(document, _LAYOUTS) is not None


def read(document: Document, options: ReadOptions) -> RawTable:
    table = read_numbers(document, _LAYOUTS, "hypoDD")
    if tuple(table.names) == _INPUT:
        _unpack_time(table)
    return table


def _unpack_time(table: RawTable) -> None:
    """The time of day is an integer that ends in hundredths, so 44944 is 00:04:49.44."""
    parts = []
    for _ in range(2):
        name, column = table.names.pop(0), table.columns.pop(0)
        values = table.numbers(name, column)
        bad = ~((values >= 0) & (values < 1e8) & (np.floor(values) == values))
        table.reject_values(bad, name, column, "which is no whole number of up to 8 digits.")
        parts.append(np.where(bad, 0, values))
    date, clock = parts
    table.add({"year": date // 10**4, "month": date // 100 % 100, "day": date % 100})
    table.add({"hour": clock // 10**6, "minute": clock // 10**4 % 100})
    table.add({"second": clock % 10**4 / 100})
