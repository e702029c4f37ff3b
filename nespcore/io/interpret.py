"""From a raw table of any format to a catalogue."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import Mask
from .._errors import InputError
from .._text.cells import MISSING, Cells
from .._text.raw import RawTable, as_cells, missing_column
from .._text.roles import find_roles, scale_columns
from ..catalog import accepted_names, doubt_about_types, name_and_unit, plain_name
from . import measures
from .companions import zone_column
from .epicentres import epicentres
from .extra_columns import extra_column, has_decimal_comma
from .options import ReadOptions, as_zone
from .times.origin_times import origin_times

_KOERI_RECENT = {"tarih", "saat", "enlem", "boylam", "md", "ml", "mw", "yer"}


def interpret(table: RawTable, options: ReadOptions) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The catalogue in the file's order, and what was used and assumed."""
    roles = _checked_roles(table, options)
    if not len(table):
        raise InputError("It holds no events.")
    if (
        options.timezone is None
        and {name_and_unit(name)[0] for name in table.names} >= _KOERI_RECENT
    ):
        table.timezone = as_zone("+03:00")
        table.warnings.append(
            "It looks like KOERI's list of recent events, which is in Turkish time, UTC+3. If it "
            "is not, pass timezone=."
        )
    longitude, latitude, is_converted = epicentres(table, roles, options)
    try:
        time, time_columns = origin_times(table, roles, options)
    except InputError:
        # A file whose coordinates are ruined should say that, before any doubt about its dates.
        _refuse_mostly_bad(table, options)
        raise
    if "depth" not in roles:
        roles |= _depth_among_others(table, roles, time_columns)
    depth = measures.depth(table, roles.get("depth"))
    magnitude, scale = measures.magnitude(table, roles, is_chosen="magnitude" in options.chosen)
    good = _good_rows(table, options)
    if not good.all():
        table.warnings.append(
            f"{np.sum(~good):,} bad rows were skipped, of {len(good):,}, such as "
            f"{table.problems[0][1]}"
        )

    columns: dict[str, Any] = {
        "time": time.view("datetime64[us]"),
        "latitude": latitude,
        "longitude": longitude,
        "depth": depth,
        "magnitude": magnitude,
    }
    if scale is not None and "magnitude_type" not in roles:
        columns["magnitude_type"] = scale
    used = {role: [roles[role]] for role in list(columns)[1:5] if role in roles} | {
        "time": time_columns
    }
    spent = {k for positions in used.values() for k in positions} | {*table.applied}
    if scale is not None or plain_name(table.names[roles["magnitude"]]) == "xm":
        spent.remove(roles["magnitude"])
    if is_converted:
        spent -= {roles["longitude"], roles["latitude"]}
    comma = any(has_decimal_comma(table.columns[roles[role]]) for role in ("latitude", "magnitude"))
    renamed = {
        k: role
        for role, k in roles.items()
        if role in options.chosen and role in ("magnitude_type", "event_type", "id")
    }
    for k, (name, column) in enumerate(zip(table.names, table.columns, strict=True)):
        if k not in spent and (name or not isinstance(column, Cells) or column.size.any()):
            values = extra_column(
                column, comma=comma, is_id=k == roles.get("id"), escaped=table.escaped
            )
            columns[_unused(renamed.get(k, name) or f"column_{k + 1}", columns)] = values
    catalog = pd.DataFrame(columns, copy=False)
    if "event_type" in roles:
        table.warnings += doubt_about_types(as_cells(table.columns[roles["event_type"]]).strings())
    return catalog if good.all() else catalog[good], {
        "n_events": int(good.sum()),
        "n_skipped": int(np.sum(~good)),
        "columns": {
            role: [table.names[k] for k in used[role]] for role in list(columns)[:5] if role in used
        },
        "notes": table.notes + table.warnings,
    }


def _checked_roles(table: RawTable, options: ReadOptions) -> dict[str, int]:
    roles = find_roles(table.names, options.chosen)
    for role, name in options.chosen.items():
        if role not in roles:
            raise InputError(
                f"It has no column {name!r} for the {role}. Its columns are {table.names}."
            )
    for role in ("latitude", "longitude", "magnitude"):
        if role not in roles:
            raise missing_column(role, table.names, accepted_names(role), role)
    for role in roles:
        roles[role] = _filled_namesake(table, roles, role, is_chosen=role in options.chosen)
    return roles


def _filled_namesake(table: RawTable, roles: dict[str, int], role: str, *, is_chosen: bool) -> int:
    """Of several columns with the name of a role's column, the first that is not empty."""
    own = roles[role]
    others = [
        k
        for k, name in enumerate(table.names)
        if name == table.names[own] and k not in roles.values()
    ]
    if not others:
        return own
    filled = [
        k for k in (own, *others) if np.any(as_cells(table.columns[k]).numbers()[1] != MISSING)
    ]
    if is_chosen and len({tuple(as_cells(table.columns[k]).strings()) for k in filled}) > 1:
        table.warnings.append(
            f"{len(filled)} columns are named {table.names[own]!r}, and they differ. The first was "
            f"taken as the {role}; to take another, rename it."
        )
    return filled[0] if filled else own


def _depth_among_others(table: RawTable, roles: dict[str, int], times: list[int]) -> dict[str, int]:
    taken = {*roles.values(), *times, *table.applied, *scale_columns(table.names, roles)}
    if (position := measures.depth_by_letter(table, taken)) is not None:
        return {"depth": position}
    if zones := zone_column(table):
        taken.add(zones[0])
    left = [k for k, name in enumerate(table.names) if k not in taken and name]
    if any(np.any(as_cells(table.columns[k]).numbers()[1] < MISSING) for k in left):
        table.warnings.append(
            "No column of depths was found. If it is one of "
            f"{[table.names[k] for k in left]!s:.500}, "
            "pass columns={'depth': NAME} (--columns depth=NAME)."
        )
    return {}


def _bad_rows(table: RawTable) -> Mask:
    bad = np.zeros(len(table), dtype=bool)
    for rows, _ in table.problems:
        bad |= rows
    return bad


def _refuse_mostly_bad(table: RawTable, options: ReadOptions) -> None:
    if _bad_rows(table).mean() > 0.5:
        _good_rows(table, options)


def _good_rows(table: RawTable, options: ReadOptions) -> Mask:
    bad = _bad_rows(table)
    if not bad.any() or (options.skip_bad_rows and not bad.all()):
        return ~bad
    cause, count = table.problems[0][1], int(bad.sum())
    if bad.mean() <= 0.5:
        remedy = " To leave out bad rows, pass on_bad_row='skip' (--on-bad-row skip)."
    else:
        # The few rows that pass are then likely to be misread too.
        cause = next((text for rows, text in table.problems if rows.mean() > 0.5), cause)
        remedy = table.doubt
        if not remedy and count > 1:
            remedy = " Check that the columns hold what their names say."
    if count > 1:
        cause += f" {count:,} of {len(bad):,} rows are bad."
    raise InputError(cause + remedy)


def _unused(name: str, taken: dict[str, Any]) -> str:
    return next(
        each
        for k in range(1, len(taken) + 2)
        if (each := name if k == 1 else f"{name}_{k}") not in taken
    )
