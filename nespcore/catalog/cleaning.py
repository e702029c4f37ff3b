"""Leaving out what is not an earthquake that can be analysed."""

import numpy as np
import pandas as pd

from .._checks import Mask
from .._text.names import ALIASES, name_and_unit
from .event_types import is_no_earthquake
from .table import COLUMNS


def usable_events(catalog: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, int]]:
    """The rows to analyse, and how many were left out for each cause."""
    other = is_other_type(catalog)
    missing = catalog["magnitude"].isna().to_numpy() & ~other
    rest = catalog[~(other | missing)]
    repeated = rest.duplicated(list(COLUMNS)).to_numpy()
    counts = {
        "not earthquakes": other,
        "without a magnitude": missing,
        "exact duplicates": repeated,
    }
    return rest[~repeated], {cause: int(rows.sum()) for cause, rows in counts.items()}


def is_other_type(catalog: pd.DataFrame) -> Mask:
    """Which rows are known not to be earthquakes."""
    other = np.zeros(len(catalog), dtype=bool)
    # Files that were joined may each have brought a column of types.
    for name, column in catalog.items():
        if name_and_unit(str(name))[0] in ALIASES["event_type"]:
            codes, kinds = pd.factorize(column.astype(str))
            other |= np.isin(codes, np.flatnonzero([is_no_earthquake(kind) for kind in kinds]))
    return other
