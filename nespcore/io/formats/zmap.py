"""ZMAP: nine columns, then perhaps seconds and three errors. The year may be a decimal one."""

import io
from typing import Any

import pandas as pd
import scipy

from ..._errors import InputError
from ..._text.document import Document
from ..._text.raw import RawTable
from ..options import ReadOptions
from .headerless import first_row, read_numbers

_NAMES = (
    "longitude", "latitude", "year", "month", "day", "magnitude", "depth", "hour", "minute",
    "second", "horizontal_error", "depth_error", "magnitude_error",
)  # fmt: skip
_LAYOUTS = [_NAMES[:count] for count in range(9, 14)]


def detect(document: Document, options: ReadOptions) -> bool:
    return is_matlab(document) or first_row(document, _LAYOUTS) is not None


def read(document: Document, options: ReadOptions) -> RawTable:
    if is_matlab(document):
        return _read_matlab(document)
    return read_numbers(document, _LAYOUTS, "ZMAP")


def is_matlab(document: Document) -> bool:
    head = document.stream.head
    return head.startswith(b"MATLAB ") and head[126:128] in (b"IM", b"MI")


def _read_matlab(document: Document) -> RawTable:
    """ZMAP calls its catalogue `a`, and saves faults and coasts beside it."""
    file: Any = io.BytesIO(document.stream.read())
    remedy = "In MATLAB, save it as a matrix with -v7, or as text."
    try:
        shapes = {
            name: shape
            for name, shape, kind in scipy.io.whosmat(file)
            if kind in ("double", "single") and len(shape) == 2 and 9 <= shape[1] <= len(_NAMES)
        }
        if "a" not in shapes and len(shapes) != 1:
            raise InputError(
                "A ZMAP catalogue is a matrix of 9 to 13 columns, named a if there are several. "
                f"This file has {' and '.join(shapes) or 'none'}. {remedy}"
            )
        name = "a" if "a" in shapes else next(iter(shapes))
        document.stream.budget.spend(8 * shapes[name][0] * shapes[name][1])
        matrix = scipy.io.loadmat(file, variable_names=[name])[name].astype(float)
    except InputError:
        raise
    except Exception as error:  # SciPy raises many kinds for a damaged file
        raise InputError(
            f"The MATLAB file is damaged, or of version 7.3 ({error}). {remedy}"
        ) from None
    table = RawTable.of_frame(pd.DataFrame(matrix, columns=list(_NAMES[: matrix.shape[1]])))
    table.notes.append(
        f"The matrix {name} was read in the order of ZMAP: {', '.join(table.names)}."
    )
    return table
