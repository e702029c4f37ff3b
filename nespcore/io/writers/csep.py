"""CSEP's format for a forecast of simulated catalogues, as pyCSEP reads it."""

from typing import IO

import numpy as np
import pandas as pd

from ... import _checks
from ..._checks import Integers
from ..._errors import warn

_ROWS_AT_ONCE = 200_000


def write_csep(catalog: pd.DataFrame, file: IO[bytes]) -> None:
    """An empty catalogue is a line with only its number. Without ``catalog_id``, all is one."""
    ids, size = _numbering(catalog)
    empty = np.flatnonzero(np.bincount(ids, minlength=size) == 0)
    time = catalog["time"].to_numpy()
    row = np.append(np.argsort(time, kind="stable"), np.full(len(empty), -1))
    ids = np.append(ids[row[: len(ids)]], empty)
    order = np.argsort(ids, kind="stable")
    row, ids = row[order], ids[order]
    event_id = np.arange(len(ids)) - np.searchsorted(ids, ids)

    names = {"longitude": "lon", "latitude": "lat", "magnitude": "mag", "depth": "depth"}
    numbers = catalog[list(names)].rename(columns=names).reset_index(drop=True)
    for first in range(0, len(row), _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        is_event, lines = row[part] >= 0, numbers.reindex(row[part])
        text = np.full(len(lines), "", dtype=object)
        text[is_event] = np.datetime_as_string(time[row[part][is_event]], "us")
        # pyCSEP cannot read a single catalogue with a blank for a number.
        lines = lines.astype(object).mask(lines.isna() & is_event[:, None], "nan")
        lines.insert(3, "time_string", text)
        lines["catalog_id"] = ids[part]
        lines["event_id"] = np.where(is_event, event_id[part].astype(str), "")
        file.write(lines.to_csv(header=not first, index=False, lineterminator="\n").encode())


def _numbering(catalog: pd.DataFrame) -> tuple[Integers, int]:
    """Each event's catalogue, and how many catalogues there are."""
    if "catalog_id" not in catalog:
        return np.zeros(len(catalog), np.int64), 1
    ids = _checks.finite_vector(catalog["catalog_id"], "catalog_id")
    is_bad = (ids < 0) | (ids > 1e8) | (ids != np.floor(ids))
    _checks.refuse(ids, is_bad, "catalog_id", "must count the simulations from 0")
    size = int(ids.max(initial=0)) + 1
    if "n_simulations" not in catalog.attrs:
        warn(
            f'attrs["n_simulations"] is not set, so {size:,} catalogues are written. Any empty '
            "ones after them are lost."
        )
    size = max(size, _checks.integer(catalog.attrs.get("n_simulations", 1), "n_simulations", 1))
    return ids.astype(np.int64), size
