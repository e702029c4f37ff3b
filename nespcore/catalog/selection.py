"""Choosing events by time, size, depth and place."""

import numpy as np
import pandas as pd

from .. import _checks, _magnitudes
from .._checks import Mask
from .._errors import InputError, warn
from .events import Events, all_events
from .region import Region, RegionLike, as_region
from .table import CatalogLike, as_catalog
from .times import Instant, period


def select(
    catalog: CatalogLike,
    *,
    start: Instant | None = None,
    end: Instant | None = None,
    min_magnitude: float | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    region: RegionLike | None = None,
    exclude: RegionLike | None = None,
) -> pd.DataFrame:
    """Keep the events that meet every condition given.

    Parameters
    ----------
    catalog : DataFrame
    start, end : str or datetime, optional
        Keeps ``start <= time < end``. UTC unless they carry a zone.
    min_magnitude : float, optional
        Included, with a tolerance of 1e-6. Events without a magnitude fail it.
    min_depth, max_depth : float, optional
        In km, both included. Events without a depth fail them.
    region, exclude : vertices, box, file, GeoJSON, WKT or shapely polygon, optional
        Vertices are (longitude, latitude) or named columns, and a box is [west, east, south,
        north]. A file holds vertices, GeoJSON, WKT, KML, a shapefile or a GeoPackage.
        Keeps what is inside `region` and not inside `exclude`. Edges are straight in longitude
        and latitude, and belong to the polygon. Between vertices they take the short way round the
        globe; in GeoJSON they run as written (RFC 7946). Several polygons mean their union.

    Returns
    -------
    DataFrame
        The rows kept, in their order and with their index. It may be empty.

    See Also
    --------
    split_at_moho

    Examples
    --------
    >>> import nespcore as nc
    >>> quakes = {"time": ["2001", "2002", "2003"], "latitude": [0, 0, 0],
    ...           "longitude": [179, -179, 0], "magnitude": [2.2, 2.3, 5.0]}
    >>> across_180 = [(170, -5), (-170, -5), (-170, 5), (170, 5)]
    >>> nc.select(quakes, min_magnitude=2.3, region=across_180).index.tolist()
    [1]
    """
    catalog = as_catalog(catalog)
    events = all_events(catalog)
    areas = {"region": region, "exclude": exclude}
    inside, outside = (
        None if area is None else as_region(area, name) for name, area in areas.items()
    )
    kept = within(events, *period(start, end), inside, outside)
    if min_magnitude is not None:
        threshold = _checks.number(min_magnitude, "min_magnitude")
        kept &= _magnitudes.at_least(events.magnitude, threshold)
    if min_depth is not None:
        kept &= events.depth >= _checks.number(min_depth, "min_depth")
    if max_depth is not None:
        kept &= events.depth <= _checks.number(max_depth, "max_depth")
    if min_depth is not None and max_depth is not None and min_depth > max_depth:
        raise InputError(f"min_depth ({min_depth}) is greater than max_depth ({max_depth}).")
    return catalog.take(np.flatnonzero(kept))


def within(
    events: Events,
    first: int | None,
    last: int | None,
    region: Region | None,
    exclude: Region | None,
) -> Mask:
    kept = np.ones(len(events), dtype=bool)
    if first is not None:
        kept &= events.time >= first
    if last is not None:
        kept &= events.time < last
    if region is not None:
        kept &= _inside(events, region, "region")
    if exclude is not None:
        kept &= ~_inside(events, exclude, "exclude")
    return kept


def _inside(events: Events, area: Region, name: str) -> Mask:
    inside = area.contains(events.longitude, events.latitude)
    if not inside.any() and area.contains(events.latitude, events.longitude).any():
        warn(
            f"{name} holds no event, but would with longitude and latitude swapped. Vertices are "
            "(longitude, latitude), and a box is [west, east, south, north]."
        )
    return inside
