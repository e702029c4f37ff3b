"""Whatever else ObsPy reads, such as Nordic, NonLinLoc, CMTSOLUTION and SeisComP's XML."""

import importlib.util
import io

from ..._errors import InputError
from ..._extras import install_command
from ..._text.document import Document
from ..._text.header import count_numbers, find_header
from ..._text.raw import RawTable
from ...catalog import obspy_frame
from ..options import ReadOptions
from ..safe_xml import without_entities

# ObsPy's readers of these would let pass what ours have refused.
_OURS = ("ZMAP", "CSV", "EVENTTXT", "NDK")


def detect(document: Document, options: ReadOptions) -> bool:
    """It is the last resort."""
    return True


def read(document: Document, options: ReadOptions) -> RawTable:
    if _is_bare_table(document):
        raise _unknown(document, options)
    is_xml = document.head.lstrip().startswith("<")
    # Formats of fixed width count bytes, so they must not be decoded.
    data = b"".join(without_entities(document.chunks())) if is_xml else document.stream.read()
    if importlib.util.find_spec("obspy") is None:
        raise _unknown(
            document, options, f" For the formats that ObsPy reads: {install_command('formats')}"
        )
    try:
        events = importlib.import_module("obspy").read_events(io.BytesIO(data))
        name = events[0]._format
    except Exception:  # each of ObsPy's readers fails in its own way
        raise _unknown(document, options) from None
    if name in _OURS:
        raise _unknown(document, options)
    table = RawTable.of_frame(obspy_frame(events), "event")
    table.fixed_units = True
    table.notes.append(f"ObsPy read it as {name}.")
    return table


def _is_bare_table(document: Document) -> bool:
    """ObsPy would take such rows of numbers for one event in the format SCARDEC."""
    rows = [line[:2000].split() for line in document.records[:5]]
    return len(rows) > 1 and all(count_numbers(row) == len(row) == len(rows[0]) for row in rows)


def _unknown(document: Document, options: ReadOptions, advice: str = "") -> InputError:
    header, first = find_header(document.lines, options), (document.records or document.lines)[0]
    found = (
        f"Its columns seem to be {header.names!s:.500}"
        if header
        else f"It starts with {first[:100]!r}"
    )
    return InputError(
        "It is in no format that nespcore knows, and has no header that names a time, a "
        f"latitude, a longitude and a magnitude (or date, lat, lon, mag and the like). {found}. "
        f"For a table, name the columns with columns= (--columns).{document.header_limit}{advice}"
    )
