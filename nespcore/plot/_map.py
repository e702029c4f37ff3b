"""The map of epicentres."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from .._checks import Floats
from .._errors import InputError
from ..catalog import CatalogLike, RegionLike, as_catalog, as_region
from ..etas import EtasFit
from . import _style
from ._catalog import with_events

_MOST_CIRCLES = 20_000


def epicentres(
    catalog: CatalogLike | EtasFit,
    *,
    region: RegionLike | None = None,
    color: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Epicentres with their region, also across 180°. Larger events get larger circles.

    `color` names a column of numbers. An ETAS fit brings its region and its probabilities.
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
    west = _western_edge(np.concatenate([table["longitude"], *(ring[:, 0] for ring in rings)]))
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
        ax.figure.colorbar(circles, ax=ax, shrink=0.8).set_label(label, parse_math=False)
    for ring in rings:
        shift = (ring[:, 0].min() - west) % 360 + west - ring[:, 0].min()
        ax.fill(ring[:, 0] + shift, ring[:, 1], fill=False, edgecolor=_style.RED, linewidth=1.2)
    ax.set_aspect(
        1 / max(np.cos(np.radians((y.min() + y.max()) / 2)), 0.1),
        adjustable="datalim" if np.ptp(y) < 60 else "box",
    )
    ax.xaxis.set(
        major_locator=ticker.MaxNLocator(6, steps=[1, 2, 5, 10]),
        major_formatter=lambda value, _: _degrees((value + 180) % 360 - 180, "WE"),
    )
    ax.yaxis.set_major_formatter(lambda value, _: _degrees(value, "SN"))
    return ax


def _western_edge(longitude: Floats) -> float:
    """The middle of the widest gap is where the map is cut."""
    meridians = np.unique(longitude % 360)
    gaps = np.diff(meridians, append=meridians[0] + 360)
    middle = (meridians[np.argmax(gaps)] + gaps.max() / 2) % 360
    plain = np.ptp((longitude + 180) % 360) <= 360 - gaps.max() + 1e-9
    return -180.0 if plain or gaps.max() < 20 else float(middle - (360 if middle > 180 else 0))


def _degrees(value: float, letters: str) -> str:
    size = abs(round(value, 6))
    return f"{size:g}°{'' if size in (0, 180) else letters[int(value > 0)]}"
