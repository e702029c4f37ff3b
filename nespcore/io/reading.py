"""Reading a catalogue of any format."""

from collections.abc import Iterable
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from .. import _checks
from .._errors import InputError, warn
from .._text.document import Document
from .._text.sources import SourceLike, Stream, blaming, streams
from ..catalog import all_events
from . import formats
from .interpret import interpret
from .options import Columns, ReadOptions, Zone, checked_options


def read_catalog(
    source: SourceLike | Iterable[SourceLike],
    *,
    format: str | None = None,
    columns: Columns = None,
    timezone: Zone = None,
    dayfirst: bool | None = None,
    on_bad_row: str = "raise",
    encoding: str | None = None,
    crs: str | int | None = None,
) -> pd.DataFrame:
    """Read every event of one or more catalogue files. Most need no options.

    Parameters
    ----------
    source : path, file object, or a list of them
        A folder stands for its files, and ``"-"`` for standard input. gzip, bzip2, xz, zip and tar
        are unpacked.
    format : str, optional
        By default told from the content: "table", "quakeml", "geojson", "zmap", "ndk", "isf",
        "isc", "scsn", "jma", "koeri", "noaa", "centennial", "hypoinverse", "hypodd", "growclust",
        "excel", "parquet" or "obspy".
    columns : dict or list, optional
        Which column holds what, as in ``{"magnitude": "ML", "date": "Tag"}``; or the names of all
        the columns, for a table without a header.
    timezone : str or tzinfo, optional
        Of times that carry no zone, as in "Europe/Athens" or "+03:00". By default UTC, unless the
        format or the header says otherwise. It does not move a column that says it is UTC.
    dayfirst : bool, optional
        Whether 01/02/2003 is 1 February. It is needed only if no row tells.
    on_bad_row : {"raise", "skip"}
    encoding : str, optional
        By default UTF-8 or UTF-16, else the code page that the header is in, or Windows-1252.
    crs : str or int, optional
        The system of eastings and northings, as in "EPSG:32634", to convert them from. They are in
        its unit, unless their names say m or km. It needs the ``geo`` extra.

    Returns
    -------
    DataFrame
        A catalogue as from `as_catalog`, in time order, with the file's other columns under their
        own names. ``attrs["sources"]`` lists each file's format, the columns used, and what was
        assumed.

    Warns
    -----
    NespcoreWarning
        If rows were skipped, or values were taken for something other than they claim to be.

    See Also
    --------
    as_catalog : The same for a table in memory.
    download_catalog, write_catalog

    Notes
    -----
    **Tables.** The usual encodings of Japanese, Chinese, Korean, Turkish, Russian and Greek are
    told by the header. Names may also be Spanish, Portuguese, Italian, French, German or
    Indonesian, and may carry a unit or an idle word, as in ``Prof. (Km)`` and ``EQ_MAG_MW``. ``Z``
    is the depth if its values can be, and ``depth_error`` is not. Columns of hemispheres (``N/S``,
    ``lat_dir``) and of minutes (``lat_min``) are applied and dropped; ``LatS`` and ``LonW`` count
    south and west. Among several magnitudes a 0 is missing, unless its scale has other values below
    0.3. So is a 0 of type ``Unk``, and SCEC_DC's ``0.00 n``. If most rows are bad, a column was
    usually misunderstood, so the error does not suggest skipping them.

    **Times.** Second 60 rolls over, AM and PM may have their own column, and one such as
    ``time_ms`` completes whole seconds. A count that stays within 1970, or starts in its first ten
    minutes, is refused as an experiment's clock, unless it is named ``epoch``. A packed time of day
    is read as the first of hhmm, hhmmss, hhmmsscc and hhmmssmmm that fits every row. So 1230 is
    12:30, but beside 44944 it is 00:12:30.

    **Zones.** A zone's name follows summer time. In the hour that comes twice, ``PDT`` or ``PST``
    after the time tells which is meant, and else there is a warning. One date with two times of day
    belongs to the nearer, unless the rows' order shows that it is local. So
    ``Date, Local time, UTC time`` needs `timezone`, which is "UTC" if that date is universal.

    **Formats.** NDK gives Mw = ⅔(log10 M0 − 16.1), with M0 in dyne·cm. A QuakeML event without a
    preferred origin or magnitude gives its first, or the best reviewed if that is rejected. In
    GeoJSON a depth among the properties wins. An ISC page without its closing ``STOP`` is refused.
    NOAA's older layout gives Mw, else ML, Ms, mb, Mfa or the unknown scale; its events before the
    year 1, or without a day or a place, are bad rows. Hypoinverse gives the preferred magnitude,
    else the external, duration or amplitude one, and a longitude without ``E`` is west. SCSN's
    magnitude of 0.0 is kept. ZMAP's decimal year gives only the year. Of KOERI's five magnitudes
    between spaces, Mw is the absent one.

    A damaged binary ``.xls`` can crash its reader, so a second process reads it. That gets 30 s and
    on Linux 1 GB, and 10 s and 200 MB more for each MB of the file.

    Examples
    --------
    >>> import io, nespcore as nc
    >>> text = "Date;Time;Lat;Lon;ML\\n31.12.2016;23:59:60;38,5;190;3,1"
    >>> nc.read_catalog(io.StringIO(text)).iloc[:, :6]
            time  latitude  longitude  depth  magnitude magnitude_type
    0 2017-01-01      38.5     -170.0    NaN        3.1             ML
    """
    options = checked_options(columns, timezone, dayfirst, on_bad_row, encoding, crs)
    if format is not None:
        name = format.lower().replace("-", "_") if isinstance(format, str) else format
        format = _checks.one_of(formats.SYNONYMS.get(str(name), name), "format", formats.FORMATS)
    return _read_all(source, format, options)


def _read_all(
    source: SourceLike | Iterable[SourceLike], format: str | None, options: ReadOptions
) -> pd.DataFrame:
    files = [_read_one(stream, format, options) for stream in streams(source)]
    if not files:
        raise InputError("source is an empty list: there is no file to read.")
    catalog = _joined([part for part, _ in files])
    if np.any(np.diff(catalog["time"].to_numpy().view(np.int64)) <= 0):
        order = all_events(catalog).in_order().row
        catalog = catalog if np.all(np.diff(order) == 1) else catalog.take(order)
    catalog.index = pd.RangeIndex(len(catalog))
    catalog.attrs = {"sources": [about for _, about in files]}
    return catalog


def read_answer(answer: IO[bytes]) -> pd.DataFrame:
    """A service's QuakeML, in time order."""
    options = replace(checked_options(None, None, None, "skip", None), ranks_scales=True)
    return _read_all(answer, "quakeml", options)


def _read_one(
    stream: Stream, format: str | None, options: ReadOptions
) -> tuple[pd.DataFrame, dict[str, Any]]:
    with blaming(stream.name):
        document = Document(stream, options.encoding)
        format = format or formats.detect(document, options)
        table = formats.FORMATS[format].read(document, options)
        table.notes[:0] = document.notes
        catalog, about = interpret(table, options)
    for message in table.warnings:
        warn(f"{stream.name}: {message}")
    return catalog, {"file": stream.name, "format": format, **about}


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    if len(parts) == 1:
        return parts[0]
    # An empty column would decide the type of the joined one in some versions of pandas.
    names = list(dict.fromkeys(name for part in parts for name in part.columns))
    filled = [
        part.drop(columns=empty)
        if (
            empty := [
                name
                for name in part.columns[5:]
                if part[name].dtype == float and part[name].isna().all()
            ]
        )
        else part
        for part in parts
    ]
    return pd.concat(filled, ignore_index=True).reindex(columns=names)
