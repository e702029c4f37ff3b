"""Hypoinverse's summaries with years of four digits: its own, HYPO71's, and the readable one."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ..._errors import InputError
from ..._text.cells import Cells
from ..._text.document import Document
from ..._text.raw import RawTable
from ..._text.rows import Rows, split_lines
from ..options import ReadOptions
from ..several_magnitudes import add_first_magnitude
from .fixed_width import degrees, empty_table, trimmed

_Magnitudes = dict[str, tuple[Floats, NDArray[Any]]]

# In order of preference: where each value, the letter of its scale and the sum of its weights are.
_PACKED_MAGNITUDES = {
    "PREF-MAG": (147, 146, (150, 154)),
    "EXT-MAG": (123, 122, (126, 129)),
    "DUR-MAG1": (70, 117, (100, 104)),
    "AMP-MAG1": (36, 121, (96, 100)),
}


def detect(document: Document, options: ReadOptions) -> bool:
    return not options.names and _reader(document) is not None


def read(document: Document, options: ReadOptions) -> RawTable:
    if (reader := _reader(document)) is None:
        raise InputError(f"It is no Hypoinverse summary: it starts with {document.head[:60]!r}.")
    table, magnitudes = reader(split_lines(document.text()))
    for values, labels in magnitudes.values():
        values[(values == 0) & np.equal(labels, np.array(None))] = np.nan
    add_first_magnitude(table, magnitudes, options)
    table.add({name: values for name, (values, _) in magnitudes.items()})
    return table


def _reader(document: Document) -> Callable[[Rows], tuple[RawTable, _Magnitudes]] | None:
    patterns = {
        _packed: r"\d{4}[ \d]{14}[ SN][ \d]{7}[ EW][ \d]{3}\d[ \-\d]{4}\d",
        _hypo71: r"\d{4}[ \d]{4} [ \d]{7}\.\d\d[ \d]{3}[ SN][ \d]{2}\.\d\d[ \d]{4}[ EW][ \d]{2}\.",
        _readable: r"   DATE     TIME  SEC     LAT      LON     DEPTH PREF-MAG NM NUM GAP",
    }
    lines = document.records[:3]
    return next((f for f, row in patterns.items() if any(re.match(row, x) for x in lines)), None)


def _packed(rows: Rows) -> tuple[RawTable, _Magnitudes]:
    line, table = rows.whole, empty_table(rows, 36)

    def hundredths(name: str, first: int, last: int) -> Floats:
        """The decimal point is implied, unless it is written."""
        cells = line.part(first, last)
        table.reject(
            (line.size > first) & (line.size < last),
            lambda row: f"the row is truncated within {name}.",
        )
        return table.numbers(name, cells) / np.where(cells.find(".") < cells.size, 1, 100)

    _add_date(table, line, hour=8)
    table.add(
        {
            "second": hundredths("second", 12, 16),
            "latitude": _angle(table, "latitude", line, (16, 18), hundredths("latitude", 19, 23)),
            "longitude": _angle(
                table, "longitude", line, (23, 26), hundredths("longitude", 27, 31)
            ),
            "depth": hundredths("depth", 31, 36),
            "n_phases": line.part(39, 42),
            "gap": line.part(42, 45),
            "rms": hundredths("rms", 48, 52),
            "event_type": _quarry_blasts(line.part(80, 82)),
            "horizontal_error": hundredths("horizontal_error", 85, 89),
            "depth_error": hundredths("depth_error", 89, 93),
            "event_id": line.part(136, 146),
        }
    )
    magnitudes = {}
    for name, (k, letter, weights) in _PACKED_MAGNITUDES.items():
        values, labels = hundredths(name, k, k + 3), _labels(line.part(letter, letter + 1))
        # The letter may be written for a magnitude that no station gave.
        values[(values == 0) & ~(line.part(*weights).numbers()[0] > 0)] = np.nan
        magnitudes[name] = values, labels
    return table, magnitudes


def _hypo71(rows: Rows) -> tuple[RawTable, _Magnitudes]:
    line, table = rows.whole, empty_table(rows, 52)
    _add_date(table, line, hour=9)
    for name, span in (("latitude", (19, 22)), ("longitude", (28, 32))):
        minutes = table.numbers(name, line.part(span[1] + 1, span[1] + 6))
        table.add({name: _angle(table, name, line, span, minutes)})
    spans = {
        "second": (13, 19), "depth": (38, 45), "n_phases": (52, 55), "gap": (55, 59),
        "rms": (64, 69), "horizontal_error": (69, 74), "depth_error": (74, 79),
        "event_id": (83, 93),
    }  # fmt: skip
    table.add({name: line.part(*span) for name, span in spans.items()})
    table.add({"event_type": _quarry_blasts(line.part(79, 80))})
    values = table.numbers("PREF-MAG", line.part(47, 52))
    return table, {"PREF-MAG": (values, _labels(line.part(46, 47)))}


def _readable(rows: Rows) -> tuple[RawTable, _Magnitudes]:
    rows = rows[rows.whole.part(3, 7).strings() != "DATE"]
    line, table = rows.whole, empty_table(rows, 108)
    spans = {
        "year": (0, 4), "month": (5, 7), "day": (8, 10), "hour": (11, 13), "minute": (14, 16),
        "second": (16, 22), "latitude": (22, 31), "longitude": (31, 41), "depth": (41, 48),
        "n_phases": (60, 64), "gap": (64, 68), "rms": (74, 80), "horizontal_error": (80, 86),
        "depth_error": (86, 92), "event_id": (97, 108),
    }  # fmt: skip
    table.add({name: line.part(*span) for name, span in spans.items()})
    magnitudes = {}
    for name, k in {"PREF-MAG": 48, "EXT-MAG": 130, "DUR-MAG1": 112, "AMP-MAG1": 121}.items():
        values = table.numbers(name, line.part(k, k + 6))
        magnitudes[name] = values, _labels(line.part(k + 6, k + 9))
    return table, magnitudes


def _add_date(table: RawTable, line: Cells, hour: int) -> None:
    starts = {"month": 4, "day": 6, "hour": hour, "minute": hour + 2}
    table.add(
        {"year": line.part(0, 4), **{name: line.part(k, k + 2) for name, k in starts.items()}}
    )


def _angle(
    table: RawTable, name: str, line: Cells, span: tuple[int, int], minutes: Floats
) -> Floats:
    """A letter follows the degrees. Without one it is north, but west."""
    letter, allowed = line.part(span[1], span[1] + 1), " NS" if name == "latitude" else " EW"
    rule = f"not {allowed[1]}, {allowed[2]} or blank."
    table.reject_values(~letter.starts_with(allowed), f"the letter of {name}", letter, rule)
    size = degrees(table, name, line.part(*span), minutes)
    return np.where(letter.starts_with(" N" if name == "latitude" else "E"), size, 0 - size)


def _labels(cells: Cells) -> NDArray[Any]:
    labels = trimmed(cells)
    return np.where(labels.isna(), np.array(None), labels.to_numpy(dtype=object))


def _quarry_blasts(remarks: Cells) -> NDArray[Any]:
    return np.where(remarks.find("Q") < remarks.size, "quarry blast", np.array(None))
