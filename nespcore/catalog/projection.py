"""From eastings and northings to longitudes and latitudes, by pyproj."""

from typing import Any

import numpy as np

from .._checks import Floats
from .._errors import InputError, warn
from .._extras import require

_MARGIN = 5  # degrees: national grids are often used a little beyond their area


def as_crs(crs: object) -> Any:
    pyproj = require("pyproj", "geo", "Converting coordinates")
    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        system = None
    if system is None or not (system.is_projected or system.is_geographic):
        raise InputError(
            f"crs must name a map's coordinates, as 'EPSG:32634' does UTM 34N, not {crs!r:.80}."
        )
    return system


def in_degrees(crs: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Longitudes and latitudes of WGS 84; NaN where a point is off the map."""
    pyproj = require("pyproj", "geo", "Converting coordinates")
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{crs.name} cannot be converted to WGS 84: {error}.") from None
    # As lists, since pyproj takes an array of one value for a number.
    points = np.array(transformer.transform(x.tolist(), y.tolist()), dtype=float)
    longitude, latitude = np.where(np.isfinite(points), points, np.nan)
    if (area := crs.area_of_use) is not None:
        width = (area.east - area.west) % 360 or 360
        beyond = (longitude - area.west + _MARGIN) % 360 > width + 2 * _MARGIN
        beyond |= (latitude < area.south - _MARGIN) | (latitude > area.north + _MARGIN)
        if beyond.mean() > 0.5:
            warn(
                f"The points come out near longitude {np.nanmedian(longitude):.1f} and latitude "
                f"{np.nanmedian(latitude):.1f}, far from where {crs.name} is used. Check the "
                "system, the unit, and which column is the easting."
            )
    return longitude, latitude
