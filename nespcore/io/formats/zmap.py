"""ZMAP: nine columns, then perhaps seconds and three errors. The year may be a decimal one."""

from ..._text.document import Document
from ..._text.raw import RawTable
from ..options import ReadOptions
from .headerless import first_row, read_numbers

_NAMES = (
    "longitude", "latitude", "year", "month", "day", "magnitude", "depth", "hour", "minute",
    "second", "horizontal_error", "depth_error", "magnitude_error",
)  # fmt: skip
_LAYOUTS = [_NAMES[:count] for count in range(9, 14)]


def detect(document: Document, options: ReadOptions) -> bool:
    return first_row(document, _LAYOUTS) is not None


def read(document: Document, options: ReadOptions) -> RawTable:
    return read_numbers(document, _LAYOUTS, "ZMAP")
