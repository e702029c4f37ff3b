"""The file formats. Each module has `detect(document, options)` and `read(document, options)`."""

import re
from typing import Protocol

from ..._errors import InputError
from ..._text import table
from ..._text.document import Document
from ..._text.raw import RawTable
from ..options import ReadOptions
from . import (
    centennial,
    excel,
    geojson,
    growclust,
    hypodd,
    hypoinverse,
    isc,
    isf,
    jma,
    koeri,
    ndk,
    noaa,
    obspy,
    parquet,
    quakeml,
    scsn,
    zmap,
)


class Format(Protocol):
    def detect(self, document: Document, options: ReadOptions) -> bool: ...
    def read(self, document: Document, options: ReadOptions) -> RawTable: ...


# In the order in which they are tried.
FORMATS: dict[str, Format] = {
    "excel": excel, "parquet": parquet, "isc": isc, "quakeml": quakeml, "geojson": geojson,
    "ndk": ndk, "isf": isf, "scsn": scsn, "jma": jma, "koeri": koeri, "noaa": noaa,
    "centennial": centennial, "hypoinverse": hypoinverse, "table": table, "hypodd": hypodd,
    "growclust": growclust, "zmap": zmap, "obspy": obspy,
}  # fmt: skip
SYNONYMS = {"xls": "excel", "xlsx": "excel", "xml": "quakeml"} | dict.fromkeys(
    ("csv", "tsv", "text", "fdsn", "scec_dc"), "table"
)

_WEB_PAGE = re.compile(r"<!doctype html|<(html|head|body|title|h1)[ >]", re.I)
_SERVER_ERROR = re.compile(
    r"(HTTP/\S+ |error:? *)[2-5]\d\d\b|[45]\d\d:? [a-z]{3,} [a-z]{3,}"
    r"|(bad request|not found|forbidden|service unavailable|internal server error)\b",
    re.I,
)


def detect(document: Document, options: ReadOptions) -> str:
    for name in ("excel", "parquet", "isc"):
        if FORMATS[name].detect(document, options):
            return name
    if zmap.is_matlab(document):
        return "zmap"
    start = document.head.lstrip()
    if not start:
        raise InputError("The file is empty.")
    if document.is_binary:
        raise InputError("It is a binary file, in no format that nespcore reads.")
    if (start.startswith("<") and _WEB_PAGE.search(start[:1000])) or _SERVER_ERROR.match(start):
        title = re.search(r"<(?:title|h1)[^>]*>([^<]*)", start[:10_000], re.I)
        quoted = (title[1] if title else start.splitlines()[0]).strip()[:100]
        raise InputError(
            f"It is a web page (HTML) or a server's error message, not a catalogue: {quoted!r}. "
            "Download it again."
        )
    return next(name for name, module in FORMATS.items() if module.detect(document, options))
