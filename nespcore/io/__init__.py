"""Reading and writing catalogues.

Start with reading.py. Each format has a file in formats/, but for text tables, which `_text` cuts
into columns. times/ turns their dates and clocks into UTC, and writers/ writes.
"""

from .._text.safe_csv import EXACT_FLOATS, unescaped, write_csv
from .._text.sources import files_in
from .download import AGENCIES, TIMEOUT, download_catalog, downloading
from .formats import FORMATS
from .reading import read_catalog
from .writers.writing import format_for, write_catalog

__all__ = [
    "AGENCIES", "EXACT_FLOATS", "FORMATS", "TIMEOUT", "download_catalog", "downloading", "files_in",
    "format_for", "read_catalog", "unescaped", "write_catalog", "write_csv",
]  # fmt: skip
