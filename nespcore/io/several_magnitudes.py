"""One magnitude an event, for formats that give several in a known order of preference."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import Floats
from .._text.raw import RawTable
from .options import ReadOptions


def add_first_magnitude(
    table: RawTable, candidates: Mapping[str, tuple[Floats, ArrayLike]], options: ReadOptions
) -> None:
    """Each candidate is a column's name, with its values and their scale or scales."""
    if "magnitude" in options.chosen:
        return
    values, scales, counts = np.full(len(table), np.nan), np.full(len(table), None), []
    for name, (other, scale) in candidates.items():
        if (rows := np.isnan(values) & ~np.isnan(other)).any():
            values, scales = np.where(rows, other, values), np.where(rows, scale, scales)
            counts.append(f"{name} ({rows.sum():,} events)")
    table.add({"magnitude": values, "magnitude_type": pd.Series(scales)})
    said = f"The magnitude is {', else '.join(counts)}."
    if len(counts) > 1:
        table.warnings.append(f"{said} For one scale alone, pass columns={{'magnitude': NAME}}.")
    elif counts:
        table.notes.append(said)
