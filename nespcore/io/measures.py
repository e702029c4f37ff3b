"""The depths and magnitudes of a raw table."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats
from .._text.cells import MISSING, Cells
from .._text.raw import RawTable, as_cells
from .._text.roles import scale_columns
from ..catalog import DEPTHS, METRES, name_and_unit, plain_name, scale_of

_NO_DEPTH = (
    -99,
    -99.9,
    -99.99,
    -999,
    -999.9,
    -999.99,
    -9999,
    -99999,
    999,
    999.9,
    999.99,
    9999,
    99999,
)
_NO_MAGNITUDE = (*_NO_DEPTH, -np.inf, -9.99, -9.9, 9.9, 9.99, 99, 99.9, 99.99)
_LARGEST_MAGNITUDE, _SMALLEST_MAGNITUDE = 10, -12
_KM_PER_UNIT = dict.fromkeys(METRES, 1e-3) | {"mi": 1.609344, "miles": 1.609344, "ft": 3.048e-4}


def depth_by_letter(table: RawTable, taken: Collection[int]) -> int | None:
    """'Z' and 'H (km)' are depths only if their values can be."""
    for k, name in enumerate(table.names):
        letter = re.fullmatch("z(k?m)?|hkm", plain_name(name))
        if letter and k not in taken:
            trial = RawTable([name], [table.columns[k]], table.place)
            if not np.isnan(depth(trial, 0)).all() and not trial.problems:
                return k
    return None


def depth(table: RawTable, position: int | None) -> Floats:
    if position is None:
        table.notes.append("No column of depths was found.")
        return np.full(len(table), np.nan)
    name, column = table.names[position], table.columns[position]
    values = table.numbers(
        name, column, lambda text: re.sub(r"(?i) *(km|км|千米|公里|[f*])$", "", text)
    )
    factor = _KM_PER_UNIT.get("m" if plain_name(name) == "zm" else name_and_unit(name)[1], 1.0)
    if factor == 1e-3 and isinstance(column, Cells):
        grouped = column.size - column.find(",") == 4
        if grouped.any() and np.all(grouped | (np.nan_to_num(np.abs(values)) < 1000)):
            table.reject_values(
                grouped, name, column, "whose comma may mark thousands or decimals. Remove it."
            )
    sizes = np.abs(values[(values != 0) & ~np.isnan(values) & ~np.isin(values, _NO_DEPTH)])
    if factor == 1 and not table.fixed_units and np.sum(sizes > DEPTHS[1]) > max(len(sizes) / 2, 1):
        factor = 1e-3
        table.warnings.append(
            f"The values of {name} reach {sizes.max():g}, so they were taken as metres."
        )
    _drop_markers(
        table, name, values, [mark for mark in _NO_DEPTH if factor == 1 or mark * factor < -9]
    )
    values = values if factor == 1 else np.round(np.clip(values, -1e15, 1e15) * factor, 9)
    if not table.fixed_units and not np.any(values > 0) and np.sum(values < DEPTHS[0]) > 1:
        values = 0 - values
        table.warnings.append(f"No value of {name} is positive, so they were taken as heights.")
    bad = (values < DEPTHS[0]) | (values > DEPTHS[1])
    table.reject_values(
        bad, name, column, f"outside {DEPTHS[0]}..{DEPTHS[1]} km, counted downward."
    )
    return values


def magnitude(
    table: RawTable, roles: Mapping[str, int], *, is_chosen: bool
) -> tuple[Floats, NDArray[Any] | None]:
    """The magnitudes; and their scales, if they come from columns that are named after those."""
    first, scales = roles["magnitude"], scale_columns(table.names, roles)
    kinds = roles.get("magnitude_type")
    if first + 1 in scales and _is_scec_type(table, first + 1):
        scales.remove(kinds := first + 1)
    if is_chosen or scale_of(table.names[first]) is None or scales == [first]:
        values = _magnitudes(table, first, zero_is_missing=len(scales) > 2 and first in scales)
        if kinds is not None:
            _drop_unknown(table, values, as_cells(table.columns[kinds]))
        others = [table.names[k] for k in scales if k != first]
        if others and table.names[first] != "magnitude":
            table.notes.append(f"The magnitude is {table.names[first]}, not {' or '.join(others)}.")
        is_scale = first in scales and scale_of(table.names[first]) != scale_of("m")
        labels = np.array([table.names[first], None])
        return values, labels[np.isnan(values).astype(int)] if is_scale else None

    # KOERI's list of recent events gives ML for all, and Mw for a few.
    if "enlem" in name_and_unit(table.names[roles["latitude"]]):
        scales.sort(key=lambda k: plain_name(table.names[k]) != "ml")
    values, taken = np.full(len(table), np.nan), np.full(len(table), None)
    for k in scales:
        if np.isnan(values).any():
            other = _magnitudes(table, k, zero_is_missing=True)
            rows = np.isnan(values) & ~np.isnan(other)
            values[rows], taken[rows] = other[rows], table.names[k]
    counts = pd.Series(taken).value_counts()
    listed = ", else ".join(f"{name} ({count:,} events)" for name, count in counts.items())
    said = f"The magnitude is {listed}."
    if len(counts) > 1:
        table.warnings.append(f"{said} For one scale alone, pass columns={{'magnitude': NAME}}.")
    elif len(counts):
        table.notes.append(said)
    return values, taken


def _is_scec_type(table: RawTable, position: int) -> bool:
    """SCEC_DC heads the letter of the scale with M, right after the magnitude."""
    return table.names[position].upper() == "M" and bool(
        np.all(as_cells(table.columns[position])[:100].numbers()[1] >= MISSING)
    )


def _magnitudes(table: RawTable, position: int, *, zero_is_missing: bool) -> Floats:
    name, column = table.names[position], table.columns[position]
    values = table.numbers(
        name,
        column,
        lambda text: re.sub(r"(?i)^m[a-z]{0,3}[ =]*| *m[a-z]{0,3}$", "", text),
        is_log=True,
    )
    _drop_markers(table, name, values, _NO_MAGNITUDE)
    # Beside other scales, agencies write 0 for one that was not measured.
    if zero_is_missing and not np.any((values != 0) & (values < 0.3)):
        values[values == 0] = np.nan
    bad = (values > _LARGEST_MAGNITUDE) | (values < _SMALLEST_MAGNITUDE)
    table.reject_values(bad, name, column, f"outside {_SMALLEST_MAGNITUDE}..{_LARGEST_MAGNITUDE}.")
    return values


def _drop_markers(table: RawTable, name: str, values: Floats, markers: Any) -> None:
    if (marked := np.isin(values, markers)).any():
        table.warnings.append(
            f"{name} is {values[marked][0]:g} in {marked.sum():,} rows, which was taken as missing."
        )
        values[marked] = np.nan


def _drop_unknown(table: RawTable, values: Floats, kinds: Cells) -> None:
    zeros = np.flatnonzero(values == 0)
    unknown = zeros[
        [
            plain_name(kind) in ("unk", "un", "unknown", "n", "none")
            for kind in kinds[zeros].strings()
        ]
    ]
    if len(unknown):
        values[unknown] = np.nan
        table.notes.append(
            f"{len(unknown):,} magnitudes of 0 and of unknown type were taken as missing."
        )
