"""The longitudes and latitudes of a raw table, which may hold eastings and northings."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._checks import Floats
from .._errors import InputError
from .._text.coordinates import coordinate
from .._text.names import METRES, is_projected, name_and_unit
from .._text.raw import RawTable, as_cells
from ..catalog import in_degrees, wrap_longitude
from .options import ReadOptions

_ROLES = ("longitude", "latitude")
_ASK_FOR_CRS = "name their system with crs= (--crs), as in 'EPSG:32634' for UTM 34N."
_METRES_PER_UNIT = dict.fromkeys(METRES, 1.0) | {"km": 1e3}


def epicentres(
    table: RawTable, roles: Mapping[str, int], options: ReadOptions
) -> tuple[Floats, Floats, bool]:
    """Longitudes, latitudes, and whether they were converted."""
    crs, names = options.crs, [table.names[roles[role]] for role in _ROLES]
    is_plane = all(map(is_projected, _ROLES, names))
    if crs is not None and crs.is_projected:
        if is_plane or not _are_degrees(table, roles):
            return *_converted(table, roles, crs), True
        table.warnings.append(f"crs= was not applied, as {' and '.join(names)} are in degrees.")
    elif crs is None and is_plane and "latitude" not in options.chosen:
        raise InputError(
            f"It has no latitude column, and {' and '.join(names)} look projected. To convert "
            f"them, {_ASK_FOR_CRS} If they are degrees, pass columns={{'longitude': "
            f"{names[0]!r}, 'latitude': {names[1]!r}}}."
        )
    advice = f" If the coordinates are projected, {_ASK_FOR_CRS}"
    latitude, longitude = (coordinate(table, role, roles, advice) for role in _ROLES[::-1])
    if crs is not None and crs.is_geographic and _are_degrees(table, roles):
        longitude, latitude = in_degrees(crs, longitude, latitude)
        table.notes.append(f"The coordinates were converted from {crs.name}.")
    return wrap_longitude(longitude), latitude, False


def _are_degrees(table: RawTable, roles: Mapping[str, int]) -> bool:
    values = [as_cells(table.columns[roles[role]]).numbers()[0] for role in _ROLES]
    return bool(np.mean(np.any(np.abs(values) > 360, axis=0)) < 0.5)


def _converted(table: RawTable, roles: Mapping[str, int], crs: Any) -> tuple[Floats, Floats]:
    own_unit, plane = crs.axis_info[0].unit_conversion_factor, []
    for role in _ROLES:
        name, column = table.names[roles[role]], table.columns[roles[role]]
        values = table.numbers(name, column)
        table.reject_values(np.isnan(values), name, column, "and every event needs a place.")
        plane.append(values * _METRES_PER_UNIT.get(name_and_unit(name)[1], own_unit) / own_unit)
    longitude, latitude = in_degrees(crs, *plane)
    table.reject(np.isnan(longitude + latitude), lambda row: f"it is off the map of {crs.name}.")
    table.notes.append(f"The coordinates were converted from {crs.name}.")
    return wrap_longitude(longitude), latitude
