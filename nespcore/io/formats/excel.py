"""Excel workbooks: the first sheet that has a catalogue's header."""

import io
import zipfile
from itertools import islice, takewhile
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._extras import require
from ..document import Document
from ..header import count_numbers
from ..options import ReadOptions
from ..raw import RawTable, cells_of
from ..roles import essentials, find_roles
from ..rows import MAX_COLUMNS
from ..sources import is_workbook

_MOST_TITLES, _MOST_ROWS = 100, 1 << 20


def detect(document: Document, options: ReadOptions) -> bool:
    if document.stream.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is a binary Office file, such as .xls. Save it as .xlsx or CSV.")
    return is_workbook(document.stream.head)


def read(document: Document, options: ReadOptions) -> RawTable:
    openpyxl = require("openpyxl", "formats", "Reading Excel")
    file = io.BytesIO(document.stream.read())
    try:
        with zipfile.ZipFile(file) as archive:
            document.stream.budget.spend(sum(member.file_size for member in archive.infolist()))
            for member in archive.infolist():
                with archive.open(member) as part:
                    if b"<!DOCTYPE" in part.read(1 << 16).replace(b"\0", b""):
                        raise InputError(
                            "Its XML has a DOCTYPE, whose entities nespcore does not expand."
                        )
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        headers = [(*_header(sheet, options), sheet) for sheet in book.worksheets]
        _, line, names, sheet = max(headers, key=lambda header: header[0])
        values = sheet.iter_rows(min_row=line + 1, max_col=len(names), values_only=True)
        rows = {
            k: row
            for k, row in enumerate(islice(values, _MOST_ROWS), line + 1)
            if any(cell not in (None, "") for cell in row)
        }
    except InputError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        raise InputError(f"The workbook is truncated or damaged: {error}.") from None
    first = min(rows, default=0)
    if rows and not count_numbers([str(cell) for cell in rows[first]]):
        names = [
            f"{name} ({str(unit).strip('()[]')})" if unit else name
            for name, unit in zip(names, rows.pop(first), strict=False)
        ]
    footer = list(
        takewhile(lambda k: sum(cell not in (None, "") for cell in rows[k]) == 1, reversed(rows))
    )
    rows = {k: row for k, row in rows.items() if not footer or k < footer[-1]}
    table = RawTable(
        names,
        [cells_of(row[k] for row in rows.values()) for k in range(len(names))],
        np.array(list(rows), dtype=np.int64),
        "row",
    )
    table.notes.append(f"The sheet {sheet.title!r} was read.")
    if footer:
        table.warnings.append(f"The footer from row {footer[-1]} on was passed over.")
    if others := [each.title for score, _, _, each in headers if score >= 4 and each is not sheet]:
        table.warnings.append(
            f"Only the sheet {sheet.title!r} was read, and not {', '.join(others)}."
        )
    return table


def _header(sheet: Any, options: ReadOptions) -> tuple[int, int, list[str]]:
    """How many standard columns the best row names, its number, and its names."""
    sheet.reset_dimensions()
    best: tuple[int, int, list[str]] = (-1, 0, [""])
    for number, row in enumerate(islice(sheet.iter_rows(values_only=True), _MOST_TITLES), 1):
        names = ["" if cell is None else str(cell).strip() for cell in row[:MAX_COLUMNS]]
        if options.names and count_numbers(names) >= 2:
            return 5, number - 1, list(options.names)
        if any(names) and (score := essentials(find_roles(names, options.chosen))) > best[0]:
            best = score, number, names
    return best
