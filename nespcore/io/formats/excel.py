"""Excel workbooks: the first sheet that has a catalogue's header."""

from itertools import islice, takewhile

import numpy as np

from ..._errors import InputError
from ..._text.document import Document
from ..._text.header import count_numbers
from ..._text.raw import RawTable, cells_of
from ..._text.roles import essentials, find_roles
from ..._text.rows import MAX_COLUMNS
from ..options import ReadOptions
from ..workbooks import Sheet, holds_sheets, sheets

_MOST_TITLES, _MOST_ROWS = 500, 1 << 20


def detect(document: Document, options: ReadOptions) -> bool:
    return holds_sheets(document)


def read(document: Document, options: ReadOptions) -> RawTable:
    try:
        headers = [(*_header(sheet, options), sheet) for sheet in sheets(document)]
        if not headers:
            raise InputError("The workbook has no sheet.")
        score, line, names, sheet = max(headers, key=lambda header: header[0])
        if score < 2 and any(islice(sheet.rows(), _MOST_TITLES, None)):
            raise InputError(
                f"No header was found within the limit of {_MOST_TITLES} rows and {MAX_COLUMNS:,} "
                "columns. Name the columns with columns= (--columns)."
            )
        rows = {
            k: [*row[: len(names)], *[None] * (len(names) - len(row))]
            for k, row in islice(sheet.rows(), line + _MOST_ROWS)
            if k > line and any(cell not in (None, "") for cell in row[: len(names)])
        }
    except (InputError, ImportError):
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


def _header(sheet: Sheet, options: ReadOptions) -> tuple[int, int, list[str]]:
    """How many standard columns the best row names, its number, and its names."""
    best: tuple[int, int, list[str]] = (-1, 0, [""])
    for number, row in islice(sheet.rows(), _MOST_TITLES):
        names = ["" if cell is None else str(cell).strip() for cell in row[:MAX_COLUMNS]]
        if options.names and count_numbers(names) >= 2:
            return 5, number - 1, list(options.names)
        if any(names) and (score := essentials(find_roles(names, options.chosen))) > best[0]:
            best = score, number, names
    return best
