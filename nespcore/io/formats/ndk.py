"""The Global CMT catalogue's NDK format: five lines an event, of which the centroid is taken."""

import numpy as np

from ..._errors import InputError
from ..._text.document import Document
from ..._text.raw import RawTable
from ..._text.rows import split_lines
from ...catalog import CLOCK, DATE
from ..options import ReadOptions
from .fixed_width import trimmed


def detect(document: Document, options: ReadOptions) -> bool:
    return any(line.startswith("CENTROID:") for line in document.records[2:6])


def read(document: Document, options: ReadOptions) -> RawTable:
    rows = split_lines(document.text())
    is_centroid = rows.whole.part(0, 9).strings() == "CENTROID:"
    if (
        len(wrong := np.flatnonzero(is_centroid != (np.arange(len(rows)) % 5 == 2)))
        or len(rows) % 5
    ):
        line = rows.line[wrong[0] if len(wrong) else -1]
        raise InputError(
            f"line {line}: the file is truncated or damaged, as an NDK event has five lines and "
            "the third starts with CENTROID."
        )
    hypocentre, name, centroid, tensor, axes = (rows.whole[k::5] for k in range(5))
    table = RawTable.of({}, rows.line[::5])
    table.reject(axes.size < 56, lambda row: "the event is truncated before the end of its moment.")
    stamp = hypocentre.part(5, 26)
    ticks, flags = stamp.times()
    table.reject_values(
        flags & (DATE | CLOCK) != DATE | CLOCK, "time", stamp, "which is no date and time."
    )
    shift = table.numbers("the centroid's time", centroid.part(9, 18))
    table.reject_values(
        ~(np.abs(shift) < 1e4),
        "the centroid's time",
        centroid.part(9, 18),
        "which is no shift in seconds.",
    )
    moment = table.numbers("the moment", axes.part(49, 56))
    exponent = table.numbers("the exponent", tensor.part(0, 2))
    table.reject_values(
        ~(moment > 0) | np.isnan(exponent),
        "the moment",
        axes.part(49, 56),
        "and must be above 0, with an exponent.",
    )
    log_moment = np.log10(np.where(moment > 0, moment, np.nan)) + exponent
    table.add(
        {
            "time": (
                ticks + np.rint(1e6 * np.nan_to_num(shift).clip(-1e4, 1e4)).astype(np.int64)
            ).view("datetime64[us]"),
            "latitude": centroid.part(22, 29),
            "longitude": centroid.part(34, 42),
            "depth": centroid.part(47, 53),
            "magnitude": np.round(2 / 3 * (log_moment - 16.1), 2),
            "magnitude_type": np.full(len(table), "Mw"),
            "event_id": trimmed(name.part(0, 16)),
            "scalar_moment": 10 ** (log_moment.clip(max=99) - 7),
            "place": trimmed(hypocentre.part(56)),
            "hypocentre_time": ticks.view("datetime64[us]"),
            "hypocentre_latitude": hypocentre.part(27, 33),
            "hypocentre_longitude": hypocentre.part(34, 41),
            "hypocentre_depth": hypocentre.part(42, 47),
        }
    )
    table.notes.append(
        "Time and place are the centroid's, and Mw is from the scalar moment (in N·m)."
    )
    return table
