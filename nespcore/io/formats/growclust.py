"""GrowClust's relocated catalogue, which ends in the starting position, and its event list."""

from ..._text.document import Document
from ..._text.raw import RawTable
from ..options import ReadOptions
from .headerless import first_row, read_numbers

_LAYOUTS = [
    (
        "year", "month", "day", "hour", "minute", "second", "event_id", "latitude", "longitude",
        "depth", "magnitude", "serial_number", "cluster_id", "n_branch", "n_pairs", "n_p_times",
        "n_s_times", "rms_p", "rms_s", "horizontal_error", "depth_error", "time_error",
        "initial_latitude", "initial_longitude", "initial_depth",
    ),
    (
        "year", "month", "day", "hour", "minute", "second", "latitude", "longitude", "depth",
        "magnitude", "horizontal_error", "depth_error", "rms", "event_id",
    ),
]  # fmt: skip


def detect(document: Document, options: ReadOptions) -> bool:
    return first_row(document, _LAYOUTS) is not None


def read(document: Document, options: ReadOptions) -> RawTable:
    return read_numbers(document, _LAYOUTS, "GrowClust")
