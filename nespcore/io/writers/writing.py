"""Writing catalogues."""

import bz2
import gzip
import io
import lzma
from collections.abc import Callable
from pathlib import PurePath
from typing import IO, Any

import numpy as np
import pandas as pd

from ... import _checks, _files
from ..._errors import InputError
from ..._extras import require
from ..._text.safe_csv import write_csv
from ...catalog import CatalogLike, as_catalog
from .csep import write_csep
from .quakeml import write_quakeml

_COMPRESSORS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": lambda file: bz2.open(file, "wb"),  # noqa: SIM115
    ".xz": lambda file: lzma.open(file, "wb"),  # noqa: SIM115
}
_SUFFIXES = {
    ".csv": "csv",
    ".txt": "csv",
    ".zmap": "zmap",
    ".xml": "quakeml",
    ".quakeml": "quakeml",
    ".qml": "quakeml",
    ".parquet": "parquet",
    ".pq": "parquet",
    "": "csv",
}


def write_catalog(
    catalog: CatalogLike,
    destination: _files.PathLike | IO[bytes] | IO[str],
    *,
    format: str | None = None,
) -> None:
    """Write a catalogue, whole or not at all, so that `read_catalog` gives it back.

    Parameters
    ----------
    catalog : DataFrame
        Its index is not written.
    destination : path or file object
        A file that exists is replaced, and keeps its permissions. A named pipe or a device is
        written to. A name that ends in .gz, .bz2 or .xz is compressed.
    format : {"csv", "zmap", "quakeml", "parquet", "csep"}, optional
        By default from the name: .csv, .zmap, .xml or .parquet. CSV and Parquet hold every column.
        ZMAP holds the five standard ones, and QuakeML also the id, the place and the types.
        "csep" writes the result of `EtasFit.forecast` for pyCSEP, and not for `read_catalog`. Each
        empty simulation gets a line, up to the number in ``catalog.attrs["n_simulations"]``.

    See Also
    --------
    read_catalog

    Notes
    -----
    In CSV, text that a spreadsheet would run as a formula gets an apostrophe before it, which
    `read_catalog` removes. A binary file object gets UTF-8 and CSV rows that end in CR LF; one in
    text mode keeps its own encoding and line ends.

    In QuakeML each magnitude names its origin, and one without a scale gets the type ``M``, as
    SeisComP and SeismoStats need. An id that is no QuakeML identifier, or is a repeat, is put under
    ``smi:local/nespcore/`` and is read back unchanged. Years before 1 are written as years BC, with
    a warning, and are not read back.

    Examples
    --------
    >>> import io, nespcore as nc
    >>> catalog, file = nc.example_catalog(), io.BytesIO()
    >>> nc.write_catalog(catalog, file)
    >>> nc.read_catalog(io.BytesIO(file.getvalue())).equals(catalog)
    True
    """
    catalog, target = as_catalog(catalog), destination
    if not hasattr(target, "write"):
        path = _files.as_path(target, "destination")
        write, compress = _WRITERS[format_for(path, format)], _COMPRESSORS.get(path.suffix.lower())

        def write_file(file: IO[bytes]) -> None:
            if compress is None:
                return write(catalog, file)
            with compress(file) as packed:
                return write(catalog, packed)

        return _files.write_file(path, write_file)
    format, buffer = format_for(PurePath(), format), io.BytesIO()
    is_text = isinstance(target, io.TextIOBase) or hasattr(target, "encoding")
    if is_text and format == "parquet":
        raise InputError("Parquet needs a file that is open in binary mode.")
    _WRITERS[format](catalog, buffer)
    content: Any = _as_text(buffer.getvalue(), format) if is_text else buffer.getvalue()
    try:
        target.write(content)
    except UnicodeEncodeError as error:
        raise InputError(
            f"The file's encoding cannot hold {error.object[error.start]!r}. Open it with "
            "encoding='utf-8', or in binary mode."
        ) from None
    return None


def _as_text(content: bytes, format: str) -> str:
    """A text file ends lines and encodes letters in its own way."""
    text = content.decode().replace("\r\n", "\n")
    # The XML says that it is UTF-8, which ASCII is in any code page.
    return text.encode("ascii", "xmlcharrefreplace").decode() if format == "quakeml" else text


def format_for(path: PurePath, format: str | None) -> str:
    if format is not None:
        return _checks.one_of(
            format.lower() if isinstance(format, str) else format, "format", _WRITERS
        )
    suffix = (path.with_suffix("") if path.suffix.lower() in _COMPRESSORS else path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(
            f"Cannot tell a format from the name {path.name}. End it in .csv, .zmap, .xml or "
            ".parquet."
        )
    return _SUFFIXES[suffix]


def _write_zmap(catalog: pd.DataFrame, file: IO[bytes]) -> None:
    time = catalog["time"].to_numpy()
    year, month, day, hour, minute = (time.astype(f"datetime64[{unit}]") for unit in "YMDhm")
    share = (time - year) / ((year + 1).astype(time.dtype) - year)
    columns = [
        catalog["longitude"],
        catalog["latitude"],
        # Rounding must not carry the last moment of a year into the next.
        np.round(year.view(np.int64) + 1970 + np.minimum(share, 1 - 1e-10), 10),
        month.view(np.int64) % 12 + 1,
        (day - month).view(np.int64) + 1,
        catalog["magnitude"],
        catalog["depth"],
        hour.view(np.int64) % 24,
        minute.view(np.int64) % 60,
        (time - minute) / np.timedelta64(1, "s"),
    ]
    table = pd.DataFrame({k: np.asarray(column) for k, column in enumerate(columns)})
    table.to_csv(file, sep="\t", header=False, index=False, na_rep="NaN", lineterminator="\n")


def _write_parquet(catalog: pd.DataFrame, file: IO[bytes]) -> None:
    require("pyarrow", "formats", "Writing Parquet")
    table = catalog.set_axis([str(name) for name in catalog.columns], axis=1)
    if table.columns.has_duplicates:
        raise InputError(
            "Parquet cannot hold two columns named "
            f"{table.columns[table.columns.duplicated()][0]!r}."
        )
    # Parquet has no column of mixed types, as joining two agencies' ids gives.
    mixed = [
        name
        for name, column in table.items()
        if pd.api.types.infer_dtype(column).startswith("mixed")
    ]
    table = table.astype(dict.fromkeys(mixed, "string"))
    table.attrs = {}
    table.to_parquet(file, engine="pyarrow", index=False)


_WRITERS: dict[str, Callable[[pd.DataFrame, IO[bytes]], None]] = {
    "csv": write_csv,
    "zmap": _write_zmap,
    "quakeml": write_quakeml,
    "parquet": _write_parquet,
    "csep": write_csep,
}
