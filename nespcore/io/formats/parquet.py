"""Parquet."""

import io

import pandas as pd

from ..._errors import InputError
from ..._extras import require
from ..._text.document import Document
from ..._text.raw import RawTable
from ..options import ReadOptions


def detect(document: Document, options: ReadOptions) -> bool:
    return document.stream.head.startswith(b"PAR1")


def read(document: Document, options: ReadOptions) -> RawTable:
    parquet, data = require("pyarrow.parquet", "formats", "Reading Parquet"), document.stream.read()
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        document.stream.budget.spend(file.metadata.num_rows * file.metadata.num_columns)
        content = file.read(use_threads=False)
        content.validate(full=True)
        frame = content.to_pandas(use_threads=False)
    except InputError:
        raise
    except Exception as error:  # pyarrow raises a dozen kinds for a damaged file
        raise InputError(f"The Parquet file is truncated or damaged: {error}") from None
    is_named = any(name is not None for name in frame.index.names) or isinstance(
        frame.index, pd.DatetimeIndex
    )
    return RawTable.of_frame(
        frame.reset_index(
            allow_duplicates=True, names=[name or "time" for name in frame.index.names]
        )
        if is_named
        else frame
    )
