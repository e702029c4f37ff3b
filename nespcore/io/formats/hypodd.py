"""hypoDD's relocated (.reloc) and initial (.loc) hypocentres."""

from ..document import Document
from ..headerless import first_row, read_numbers
from ..options import ReadOptions
from ..raw import RawTable

_START = (
    "event_id", "latitude", "longitude", "depth", "x", "y", "z", "x_error", "y_error", "z_error",
    "year", "month", "day", "hour", "minute", "second", "magnitude",
)  # fmt: skip
_LAYOUTS = [
    (*_START, "nccp", "nccs", "nctp", "ncts", "rcc", "rct", "cluster_id"),
    (*_START, "cluster_id"),
]


def detect(document: Document, options: ReadOptions) -> bool:
    return first_row(document, _LAYOUTS) is not None


def read(document: Document, options: ReadOptions) -> RawTable:
    return read_numbers(document, _LAYOUTS, "hypoDD")
