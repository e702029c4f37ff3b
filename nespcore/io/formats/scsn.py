"""The SCSN format of the Southern California Earthquake Data Center: degrees and minutes."""

import re

import numpy as np

from ..._text.document import Document
from ..._text.raw import RawTable
from ..._text.rows import split_lines
from ..options import ReadOptions
from .fixed_width import degrees, empty_table, trimmed

_ROW = re.compile(
    r"\d{4} [ \d]\d [ \d]\d  [ \d]\d [ \d]\d [ \d]\d\.\d\d"
    r" [ \-\d]{3} [ \d]\d\.\d\d[ \-\d]{4} [ \d]\d\.\d\d"
)


def detect(document: Document, options: ReadOptions) -> bool:
    return any(_ROW.match(line) for line in document.records[:3])


def read(document: Document, options: ReadOptions) -> RawTable:
    rows = split_lines(document.text())
    line, table = rows.whole, empty_table(rows, 60)
    # The quality may be wider than its column, and a depth may touch the number of phases. So the
    # later fields are found by their decimal points.
    points = [line.find(".", 43)]
    for _ in range(3):
        points.append(line.find(".", points[-1] + 1))
    magnitude, depth, rms = np.where(points[3] < line.size, points[1:], points[:3])
    table.reject(rms >= line.size, lambda row: "the row lacks its magnitude, depth or RMS.")
    table.add(
        {
            "time": line.part(0, 23),
            "latitude": degrees(
                table, "latitude", line.part(23, 27), table.numbers("latitude", line.part(27, 33))
            ),
            "longitude": degrees(
                table, "longitude", line.part(33, 37), table.numbers("longitude", line.part(37, 43))
            ),
            "quality": trimmed(line.part(43, magnitude - 2)),
            "magnitude": line.part(magnitude - 2, magnitude + 2),
            "depth": line.part(magnitude + 2, depth + 3),
            "n_phases": line.part(depth + 3, rms - 3),
            "rms": line.part(rms - 3, rms + 3),
            "event_id": line.part(rms + 3),
        }
    )
    return table
