"""Maps of epicentres and of parameters."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PolyCollection
from matplotlib.colorbar import Colorbar

from .. import _checks
from .._checks import Floats
from .._errors import InputError, TooFewEventsError
from ..catalog import CatalogLike, RegionLike, as_catalog, as_region
from ..etas import EtasFit
from ..scans import Grid
from . import _style
from ._catalog import with_columns, with_events
from ._map_frame import frame, is_global, western_edge
from ._scans import LABELS

_MOST_CIRCLES = 20_000
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
_NOT_FITTED = ("b_value", "radius", "n_events")


def epicentres(
    catalog: CatalogLike | EtasFit,
    *,
    region: RegionLike | None = None,
    color: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Epicentres with their region, also across 180°. Larger events get larger circles.

    `color` names a column of numbers. An ETAS fit brings its region and its probabilities.
    Coastlines need the ``maps`` extra.
    """
    if isinstance(catalog, EtasFit):
        region = catalog.region if region is None else region
        color = color or "background_probability"
        catalog = catalog.decluster(0)
    table = with_events(as_catalog(catalog)).sort_values(
        "magnitude", na_position="first", kind="stable"
    )
    if color is not None and color not in table:
        raise InputError(f"The catalogue has no column {color!r} to colour by.")
    rings = () if region is None else as_region(region).rings
    west = western_edge(np.concatenate([table["longitude"], *(ring[:, 0] for ring in rings)]))
    x, y = (table["longitude"].to_numpy() - west) % 360 + west, table["latitude"].to_numpy()
    ax = _style.axes(ax, "Longitude", "Latitude")

    small, large = slice(None, -_MOST_CIRCLES), slice(-_MOST_CIRCLES, None)
    ax.plot(x[small], y[small], ",", color="#BBBBBB", rasterized=True, zorder=0)
    magnitude = table["magnitude"].to_numpy()[large]
    excess = np.nan_to_num(magnitude - table["magnitude"][large].min())
    area = (
        np.interp(np.log10(len(table)), [2, 4], [10, 2])
        * np.minimum(2.6, 60 ** (1 / max(excess.max(), 1))) ** excess
    )
    colours = (
        {"color": _style.BLUE}
        if color is None
        else {"c": table[color].to_numpy()[large], "cmap": "cividis_r"}
    )
    circles = ax.scatter(
        x[large],
        y[large],
        area,
        edgecolors="white",
        linewidths=np.where(area > 15, 0.4, 0).tolist(),
        alpha=0.8,
        rasterized=True,
        **colours,
    )
    if color is not None:
        label = {"background_probability": "Background probability φ", "depth": "Depth (km)"}.get(
            color, color
        )
        colour_bar(ax, circles).set_label(label, parse_math=False)
    draw_rings(ax, rings, west, _style.RED)
    return frame(ax, y)


def draw_rings(ax: Axes, rings: Iterable[Floats], west: float, colour: str) -> None:
    for ring in rings:
        shift = (ring[:, 0].min() - west) % 360 + west - ring[:, 0].min()
        ax.fill(ring[:, 0] + shift, ring[:, 1], fill=False, edgecolor=colour, linewidth=1.2)


def parameter_map(table: pd.DataFrame, *, parameter: str = "q_t", ax: Axes | None = None) -> Axes:
    """A column of `scan_space`, such as "q_t", "q_m", "b_value" or "radius", as coloured cells.

    Cells without events, or without a value, stay blank. A dot marks a rejected fit. The colours
    span the middle 96% of the values.
    """
    place = ["longitude", "latitude", "spacing"]
    with_columns(table, {*place, "accepted"}, "scan_space")
    value = _checks.floats(
        table[_checks.one_of(parameter, "parameter", list(table.columns))], parameter
    )
    if not (known := np.isfinite(value)).any():
        cause = (
            f" The first has: {table['reason'].iloc[0]}." if len(table.get("reason", ())) else ""
        )
        raise TooFewEventsError(f"No node has a value of {parameter}.{cause}")
    longitude, y, spacing = table[place].to_numpy(dtype=float).T
    if np.ptp(spacing):
        raise InputError("The table holds several maps. Select one layer and sample.")
    grid, west = Grid(spacing[0]), western_edge(longitude)
    x = (longitude - west) % 360 + west
    sizes = np.column_stack([grid.width(y), np.full(len(y), grid.height)])
    corners = np.column_stack([x, y])[:, None] + sizes[:, None] * _CORNERS

    ax = _style.axes(ax, "Longitude", "Latitude")
    low, high = np.quantile(value[known], [0.02, 0.98])
    cells = PolyCollection(
        list(corners[known]),
        array=value[known],
        cmap="viridis",
        clim=(low, high),
        edgecolors="face",
        linewidths=0.2,
        rasterized=len(table) > 5000,
    )
    ax.add_collection(cells)
    ax.update_datalim(corners.reshape(-1, 2))
    ax.autoscale_view()
    is_clipped = int(value[known].min() < low) + 2 * int(value[known].max() > high)
    bar = colour_bar(ax, cells, extend=("neither", "min", "max", "both")[is_clipped])
    bar.set_label(LABELS.get(parameter, parameter), parse_math=parameter in LABELS)
    rejected = known & ~table["accepted"].to_numpy(dtype=bool)
    if rejected.any() and parameter not in _NOT_FITTED:
        dot = _style.marker_style(
            color="black", markerfacecolor="white", markeredgewidth=0.3, markersize=1.8
        )
        ax.plot(x[rejected], y[rejected], label="rejected fit", **dot)
        _style.legend(ax, above=True)
    return frame(ax, corners[..., 1].ravel())


def colour_bar(ax: Axes, coloured: Collection, **options: Any) -> Colorbar:
    return ax.figure.colorbar(coloured, ax=ax, shrink=0.55 if is_global(ax) else 0.8, **options)
