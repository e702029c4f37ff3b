"""Hypocentre records of the Japan Meteorological Agency: 96 columns, in Japanese time."""

import re

import numpy as np

from ..._checks import Floats
from ..._text.cells import Cells
from ..._text.document import Document
from ..._text.raw import RawTable
from ..._text.rows import split_lines
from ..options import ReadOptions, as_zone
from .fixed_width import degrees, empty_table, trimmed

_ROW = re.compile(r"[A-Z]\d{4}[ \d]{16}[ \-\d]{23}")
_EVENT_TYPES = {
    "1": "earthquake",
    "3": "artificial event",
    "4": "volcanic eruption",
    "5": "low frequency event",
}


def detect(document: Document, options: ReadOptions) -> bool:
    return any(_ROW.match(line) for line in document.records[:3])


def read(document: Document, options: ReadOptions) -> RawTable:
    rows = split_lines(document.text())
    line, table = rows.whole, empty_table(rows, 47)
    table.reject(
        np.isin(line.size, (53, 56)), lambda row: "the row is truncated within a magnitude."
    )
    table.timezone = as_zone("+09:00")

    def hundredths(name: str, first: int, last: int) -> Floats:
        """The decimal point is implied, and blanks after the digits are zeros."""
        texts = (text.ljust(last - first) for text in line.part(first, last).strings())
        filled = Cells.of(
            text.strip().replace(" ", "") + "0" * (len(text) - len(text.rstrip()))
            if text.strip()
            else ""
            for text in texts
        )
        return table.numbers(name, filled) / 100

    def magnitude(first: int) -> Floats:
        return table.numbers("magnitude", line.part(first, first + 2), _below_minus_1) / 10

    table.add(
        {
            "year": line.part(1, 5),
            **{
                name: line.part(k, k + 2)
                for name, k in zip(("month", "day", "hour", "minute"), range(5, 13, 2), strict=True)
            },
            "second": hundredths("second", 13, 17),
            "latitude": degrees(
                table, "latitude", line.part(21, 24), np.nan_to_num(hundredths("latitude", 24, 28))
            ),
            "longitude": degrees(
                table,
                "longitude",
                line.part(32, 36),
                np.nan_to_num(hundredths("longitude", 36, 40)),
            ),
            "depth": hundredths("depth", 44, 49),
            "magnitude": magnitude(52),
            "magnitude_type": trimmed(line.part(54, 55)),
            "second_magnitude": magnitude(55),
            "second_magnitude_type": trimmed(line.part(57, 58)),
            "event_type": trimmed(line.part(60, 61)).map(_EVENT_TYPES),
            "agency": trimmed(line.part(0, 1)),
            "max_intensity": trimmed(line.part(61, 62)),
            "place": trimmed(line.part(68, 92)),
            "n_stations": line.part(92, 95),
            "flag": trimmed(line.part(95, 96)),
        }
    )
    return table


def _below_minus_1(code: str) -> str:
    """A0 is −1.0, B0 is −2.0 and C2 is −3.2."""
    return f"-{'ABC'.index(code[0]) + 1}{code[1]}" if re.fullmatch(r"[ABC]\d", code) else code
