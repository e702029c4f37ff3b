"""What must hold for any bytes. `make fuzz` looks for bytes that break it."""

import io
import warnings

import numpy as np

import nespcore as nc
from nespcore._kernels import text_fields, text_numbers, text_times
from nespcore._text.cells import MISSING
from nespcore.io.formats import FORMATS

_WIDTH = 4


def parsers(content):
    """The kernels stay inside their input, and read a number as Python does."""
    if not content:
        return
    # Unlike bytes, an array has no spare zero at its end to hide a read past it.
    data = np.frombuffer(content, np.uint8).copy()
    most = text_fields.count_line_ends(data) + 1
    found = [np.array([[0, len(data)]], np.uint32)]
    for separator in b", \t\0":
        spans, rows = np.empty((_WIDTH, most, 2), np.uint32), np.empty((5, most), np.uint32)
        count = text_fields.split(data, 0, 1, separator, spans, rows)
        assert count < most, "rows may have been dropped"
        found += [spans[:, :count].reshape(-1, 2), rows[3:, :count].T]
    spans = np.ascontiguousarray(np.concatenate(found))
    assert np.all((spans[:, 0] <= spans[:, 1]) & (spans[:, 1] <= len(data)))
    fields = [content[start:stop] for start, stop in spans.tolist()]
    values, integers, kinds = (np.empty(len(spans), kind) for kind in (float, np.int64, np.uint8))

    text_numbers.numbers(data, spans, True, False, values, kinds)
    for k in np.flatnonzero(kinds < MISSING):
        assert values[k] == float(fields[k].replace(b",", b".").strip(bytes(range(33))))
    for with_date, day_first in ((True, True), (True, False), (False, True)):
        text_times.times(data, spans, with_date, day_first, integers, kinds)
    text_fields.find(data, spans, ord("."), integers)
    assert integers.tolist() == [len(field.partition(b".")[0]) for field in fields]
    text_fields.pack(data, spans, integers, packed := np.empty(sum(map(len, fields)), np.uint8))
    assert packed.tobytes() == b"".join(fields)
    text_fields.first_bytes(data, spans, kinds)
    text_fields.strings(data, spans, np.empty(len(spans), object))


def readers(content):
    """The first byte picks the options. The rest gives a valid catalogue, or our own error."""
    choice, names = content[0] if content else 0, list(FORMATS)
    options = {
        "on_bad_row": "skip" if choice & 1 else "raise",
        "timezone": "Europe/Athens" if choice & 2 else None,
        "format": names[(choice >> 2) % len(names)] if choice >= 128 else None,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", RuntimeWarning)
        try:
            catalog = nc.read_catalog(io.BytesIO(content[1:]), **options)
        except nc.InputError:
            return
    assert nc.as_catalog(catalog).time.is_monotonic_increasing
