"""The Centennial catalogue of Engdahl and Villaseñor: fixed width, with up to eight magnitudes."""

import re

import numpy as np

from ..._text.document import Document
from ..._text.raw import RawTable
from ..._text.rows import split_lines
from ..options import ReadOptions
from .fixed_width import empty_table, trimmed

_ROW = re.compile(
    r".{12}\d{4}( [ \d]\d){2} ( [ \d]\d){2}[ \d]{3}\.\d\d.([ \-\d]{4}\.\d{3}){2}[ \-\d]{4}\.\d"
)
_NUMBERS = {
    "year": (12, 16), "month": (16, 19), "day": (19, 22), "hour": (23, 26), "minute": (26, 29),
    "second": (29, 35), "latitude": (36, 44), "longitude": (44, 52), "depth": (52, 58),
    "region": (58, 62), "n_teleseismic": (62, 66),
}  # fmt: skip
_TEXTS = {
    "magnitude_type": (71, 73), "magnitude_source": (74, 79), "source": (0, 6),
    "azimuth_class": (6, 7), "solution_type": (7, 12),
}  # fmt: skip


def detect(document: Document, options: ReadOptions) -> bool:
    return not options.names and any(_ROW.match(line) for line in document.records[:3])


def read(document: Document, options: ReadOptions) -> RawTable:
    rows = split_lines(document.text())
    line, table = rows.whole, empty_table(rows, 70)
    table.add({name: line.part(*span) for name, span in _NUMBERS.items()})
    # The first magnitude is the preferred one, and 0 fills the places that are not used.
    magnitude = table.numbers("magnitude", line.part(66, 70))
    table.add({"magnitude": np.where(magnitude == 0, np.nan, magnitude)})
    table.add({name: trimmed(line.part(*span)) for name, span in _TEXTS.items()})
    return table
