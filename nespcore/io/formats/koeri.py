"""KOERI's catalogue search after its tabs have become spaces, which hides an empty Mw."""

import numpy as np

from ..._text.cells import MISSING, Cells
from ..._text.document import Document
from ..._text.raw import RawTable
from ..._text.rows import BLANKS, split_rows
from ..options import ReadOptions

_FIRST = (
    "No",
    "Deprem Kodu",
    "Olus tarihi",
    "Olus zamani",
    "Enlem",
    "Boylam",
    "Der(km)",
    "xM",
    "MD",
    "ML",
)
_LAST = ("Mw", "Ms", "Mb", "Tip", "Yer")


def detect(document: Document, options: ReadOptions) -> bool:
    header = " ".join(_FIRST + _LAST).lower().split()
    return any(
        line.lower().split() == header and "\t" not in line for line in document.records[:20]
    )


def read(document: Document, options: ReadOptions) -> RawTable:
    rows = split_rows(document.text(), BLANKS, len(_FIRST + _LAST))
    rows = rows[rows.columns[0].starts_with("0123456789")]
    data, words = rows.whole.data, rows.columns[len(_FIRST) :]
    has_mw = (words[2].numbers()[1] < MISSING)[:, None]
    earlier = [np.zeros_like(words[0].spans), *(word.spans for word in words)]
    last = [
        Cells(data, np.where(has_mw, word.spans, before))
        for word, before in zip(words, earlier, strict=False)
    ]
    last[-1] = Cells.between(data, last[-1].start, rows.whole.stop)
    table = RawTable([*_FIRST, *_LAST], [*rows.columns[: len(_FIRST)], *last], rows.line)
    table.reject(
        last[-2].size == 0, lambda row: f"the row is truncated after {rows.n_fields[row]} fields."
    )
    return table
