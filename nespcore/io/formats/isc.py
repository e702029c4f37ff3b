"""The ISC's event catalogue, as CSV inside the web page that its search returns."""

import re

from ..._errors import InputError
from ..._text.cells import Cells
from ..._text.document import Document
from ..._text.raw import RawTable
from ..._text.rows import fields_of, split_rows
from ..options import ReadOptions

_HEADER = re.compile(rb"(?<![^\r\n]) *EVENTID *,[^\r\n]*,MAG *(?=[\r\n])")
_STOP = re.compile(rb"[\r\n] *STOP\b")
_TAG = re.compile(rb"<[^<>\r\n]*>")
# TYPE and AUTHOR come twice: of the event, and in the last three columns of its magnitude.
_OF_EVENT = {"EVENTID": "event_id", "TYPE": "event_type", "AUTHOR": "agency"}
_OF_MAGNITUDE = ("magnitude_agency", "magnitude_type", "magnitude")


def detect(document: Document, options: ReadOptions) -> bool:
    return document.head.lstrip().startswith("<") and "DATA_TYPE EVENT_CATALOGUE" in document.head


def read(document: Document, options: ReadOptions) -> RawTable:
    data = _TAG.sub(b"", document.text())
    if (header := _HEADER.search(data)) is None:
        raise InputError("It holds no table of the ISC's events, from EVENTID to MAG.")
    stop = _STOP.search(data, header.end())
    if stop is None:
        raise InputError("It is truncated: the ISC's closing STOP is missing. Download it again.")
    given = fields_of(header[0].decode(), ",")
    names = [*(_OF_EVENT.get(name, name) for name in given[:-3]), *_OF_MAGNITUDE]
    line = len(data[: header.end()].splitlines())
    rows = split_rows(data[: stop.start()], ",", len(names), header.end(), line)
    table = RawTable(names, list(rows.columns), rows.line, fixed_units=True)
    table.reject(
        rows.n_fields < len(names) - len(_OF_MAGNITUDE),
        lambda row: f"it has {rows.n_fields[row]} fields where {len(names)} are expected.",
    )
    others = Cells.between(rows.whole.data, rows.columns[-1].stop, rows.whole.stop).strings()
    table.add({"other_magnitudes": Cells.of(text.strip(", ") for text in others)})
    return table
