"""The sheets of Excel's three kinds of file: .xlsx, binary .xls, and XML Spreadsheet 2003."""

import codecs
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any
from xml.etree import ElementTree

from .._errors import InputError
from .._extras import require
from .._text.document import Document
from .._text.rows import MAX_COLUMNS
from .._text.sources import is_workbook
from .binary_workbook import binary_sheets
from .safe_xml import damaged, without_entities

_OFFICE = b"\xd0\xcf\x11\xe0"
_SPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_SPACE}}}"

NumberedRows = Iterable[tuple[int, Sequence[object]]]


@dataclass(frozen=True)
class Sheet:
    title: str
    rows: Callable[[], NumberedRows]  # counted from 1; an empty cell is None or ""


def holds_sheets(document: Document) -> bool:
    head = document.stream.head
    return head.startswith(_OFFICE) or is_workbook(head) or _is_xml(document)


def sheets(document: Document) -> list[Sheet]:
    if document.stream.head.startswith(_OFFICE):
        found = binary_sheets(document.stream.read())
        return [Sheet(title, partial(enumerate, rows, 1)) for title, rows in found]
    return _xml_sheets(document) if _is_xml(document) else _zipped_sheets(document)


def _is_xml(document: Document) -> bool:
    start = document.head[:4096].lstrip()
    return start.startswith("<") and _SPACE in start and bool(re.search(r"[<:]Workbook\b", start))


def _zipped_sheets(document: Document) -> list[Sheet]:
    openpyxl = require("openpyxl", "formats", "Reading Excel")
    file = io.BytesIO(document.stream.read())
    with zipfile.ZipFile(file) as archive:
        document.stream.budget.spend(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as part:
                if b"<!DOCTYPE" in part.read(1 << 16).replace(b"\0", b""):
                    raise InputError(
                        "Its XML has a DOCTYPE, whose entities nespcore does not expand."
                    )

    def rows(sheet: Any) -> NumberedRows:
        sheet.reset_dimensions()
        return enumerate(sheet.iter_rows(values_only=True), 1)

    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    return [Sheet(sheet.title, partial(rows, sheet)) for sheet in book.worksheets]


def _xml_sheets(document: Document) -> list[Sheet]:
    found, rows = [], list[tuple[int, Sequence[object]]]()
    for element in _closed_elements(document):
        if element.tag == f"{_SS}Row":
            number = int(element.get(f"{_SS}Index") or (rows[-1][0] + 1 if rows else 1))
            if not (rows[-1][0] if rows else 0) < number < 2**31:
                raise ValueError("its rows are out of order")
            rows.append((number, values := _xml_row(element)))
            # A short file can name far columns, and so fill much memory.
            document.stream.budget.spend(8 * values.count(None))
            element.clear()
        elif element.tag == f"{_SS}Worksheet":
            found.append(Sheet(element.get(f"{_SS}Name", ""), rows.copy))
            rows = []
    return found


def _closed_elements(document: Document) -> Iterator[ElementTree.Element]:
    parser: Any = ElementTree.XMLPullParser()
    # As text, since the declaration may still name the encoding that the file was saved in.
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for piece in without_entities(document.chunks()):
            parser.feed(decoder.decode(piece))
            yield from (element for _, element in parser.read_events())
        parser.close()
        yield from (element for _, element in parser.read_events())
    except ElementTree.ParseError as error:
        raise damaged(error) from None


def _xml_row(row: ElementTree.Element) -> list[object]:
    """Empty cells are left out of the file, and the next one then gives its column."""
    values: list[object] = []
    column = 1
    for cell in row.iterfind(f"{_SS}Cell"):
        column = int(cell.get(f"{_SS}Index") or column)
        if column > MAX_COLUMNS:
            break
        if column <= len(values):
            raise ValueError("its cells are out of order")
        data = cell.find(f"{_SS}Data")
        values += [None] * (column - 1 - len(values))
        values.append("" if data is None else "".join(data.itertext()))
        column += 1 + int(cell.get(f"{_SS}MergeAcross") or 0)
    return values
