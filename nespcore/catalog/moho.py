"""Splitting a catalogue into the crust and what lies below it."""

import numbers
from typing import TypeAlias

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._errors import InputError, warn
from .._files import PathLike
from .moho_sources import grid_nodes
from .table import CatalogLike, as_catalog

MohoLike: TypeAlias = float | ArrayLike | PathLike


def split_at_moho(catalog: CatalogLike, moho: MohoLike) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The crustal events, at or above the Moho, and the subcrustal ones.

    Parameters
    ----------
    catalog : DataFrame
    moho : float, array_like or path
        A depth in km; or the nodes of a grid as rows of (longitude, latitude, depth), in an array,
        a table or a text file, whose columns go by their names if they have any; or a netCDF
        file. The grid is interpolated bilinearly, also across 180°.

    Warns
    -----
    NespcoreWarning
        With the count of events that go to neither part: outside the grid, or without a depth.

    See Also
    --------
    select

    Notes
    -----
    Agencies fix poorly known depths at values such as 10, 33 or 35 km, and those decide the side.

    A grid's depth is the column named after the Moho, else ``depth`` or ``z``, else the first one
    left. It is in km unless its unit says metres. A grid with no positive value holds heights, and
    warns. netCDF-4 needs the ``geo`` extra.

    Examples
    --------
    >>> import nespcore as nc
    >>> quakes = {"time": ["2001", "2002", "2003"], "latitude": [0, 0, 0], "longitude": [0, 0, 0],
    ...           "depth": [10, 30, 80], "magnitude": [4, 4, 4]}
    >>> [len(part) for part in nc.split_at_moho(quakes, 30)]
    [2, 1]
    """
    catalog, nodes = as_catalog(catalog), checked_moho(moho)
    depth = catalog["depth"].to_numpy()
    if isinstance(nodes, float):
        boundary = np.full(len(catalog), nodes)
    else:
        boundary = _interpolated(
            nodes, catalog["longitude"].to_numpy(), catalog["latitude"].to_numpy()
        )
    no_depth = np.isnan(depth)
    outside = np.isnan(boundary) & ~no_depth
    if no_depth.any() or outside.any():
        warn(
            f"{no_depth.sum() + outside.sum()} events are on neither side of the Moho: "
            f"{no_depth.sum()} have no depth, and {outside.sum()} lie outside the grid."
        )
    return catalog[depth <= boundary + 1e-9].copy(), catalog[depth > boundary + 1e-9].copy()


def checked_moho(moho: MohoLike) -> float | Floats:
    """A depth, or rows of (longitude, latitude, depth)."""
    if isinstance(moho, numbers.Real):
        return _checks.number(moho, "moho", 0)
    nodes = grid_nodes(moho)
    if nodes.ndim != 2 or nodes.shape[1] != 3 or len(nodes) < 4:
        raise InputError(
            "moho must be a depth, or four or more rows of (longitude, latitude, depth), "
            f"but its shape is {nodes.shape}."
        )
    longitude, latitude, depth = nodes.T
    _checks.refuse(longitude, ~(np.abs(longitude) <= 360), "moho's longitude", "it is not on Earth")
    _checks.refuse(
        latitude,
        ~(np.abs(latitude) <= 90),
        "moho's latitude",
        "the columns are longitude, latitude, depth",
    )
    _checks.refuse(
        depth, (depth < 0) | (depth > 200), "moho's depth", "depths are in km, positive downward"
    )
    return nodes


def _interpolated(nodes: Floats, longitude: Floats, latitude: Floats) -> Floats:
    east = np.round(nodes[:, 0] % 360, 6) % 360
    # The grid starts after its widest gap in longitude, wherever that is.
    meridians = np.unique(east)
    gaps = np.diff(meridians, append=meridians[0] + 360)
    west = meridians[(np.argmax(gaps) + 1) % len(gaps)]
    xs, column = np.unique(np.round((east - west) % 360, 6), return_inverse=True)
    ys, row = np.unique(np.round(nodes[:, 1], 6), return_inverse=True)
    if min(len(xs), len(ys)) < 2 or len(xs) * len(ys) > 20 * len(nodes):
        raise InputError(
            f"moho is no grid: its {len(nodes)} nodes have {len(xs)} longitudes and "
            f"{len(ys)} latitudes."
        )
    depth = np.full((len(xs), len(ys)), np.nan)
    depth[column, row] = nodes[:, 2]
    if len(xs) > 3 and gaps.max() < 1.5 * np.median(gaps):
        xs, depth = np.append(xs, 360), np.vstack([depth, depth[0]])
    surface = scipy.interpolate.RegularGridInterpolator((xs, ys), depth, bounds_error=False)
    return np.asarray(
        surface(np.column_stack([np.round(longitude - west, 9) % 360, latitude])), dtype=float
    )
