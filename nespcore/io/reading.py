"""The one door for reading catalogues."""

import os
from collections.abc import Sequence

import pandas as pd

from .._errors import InputError
from .._files import PathLike, as_path
from ..catalog.events import all_events
from ..catalog.table import as_catalog
from .safe_csv import EXACT_FLOATS


def read_catalog(source: PathLike | Sequence[PathLike]) -> pd.DataFrame:
    """Read delimited text with a header, plain or gzip, as a catalogue in time order."""
    parts = []
    for path in [source] if isinstance(source, str | os.PathLike) else source:
        try:
            parts.append(as_catalog(pd.read_csv(as_path(path, "source"), **EXACT_FLOATS)))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
    catalog = pd.concat(parts)
    return catalog.take(all_events(catalog).in_order().row).reset_index(drop=True)
