"""The large events of an ETAS model whose sources learn."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..catalog import KM_PER_DEGREE, RegionLike
from . import _style
from ._map import epicentres

_MOST_NAMED, _MOST_ZONES = 3, 15


def draw_productivity(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "Magnitude", "Own productivity over the usual", yscale="log")
    ax.axhline(1, color=_style.GREY, linewidth=0.6)
    ax.plot(table["magnitude"], table["productivity"], **_style.marker_style())
    for row in table.nlargest(_MOST_NAMED, "magnitude").to_dict("records"):
        place = row["magnitude"], row["productivity"]
        ax.annotate(
            f"{row['time']:%Y-%m}", place, (-4, 4), textcoords="offset points", ha="right", size=8
        )
    _style.plain_log_ticks(ax.yaxis)
    return ax


def draw_zones(
    table: pd.DataFrame, catalog: pd.DataFrame, region: RegionLike | None, *, ax: Axes | None = None
) -> Axes:
    ax = epicentres(catalog, region=region, ax=ax)
    for circles in ax.collections:
        circles.set_alpha(0.25)
    west, turn = ax.get_xlim()[0], np.linspace(0, 2 * np.pi, 60)
    for row in (
        table.dropna(subset="zone_length").nlargest(_MOST_ZONES, "magnitude").to_dict("records")
    ):
        ring = (row["zone_length"] * np.cos(turn) + 1j * row["zone_width"] * np.sin(turn)) / 2
        ring *= np.exp(1j * np.radians(90 - row["zone_strike"])) / KM_PER_DEGREE
        x = (
            (row["zone_longitude"] - west) % 360
            + west
            + ring.real / np.cos(np.radians(row["zone_latitude"]))
        )
        ax.plot(
            x,
            row["zone_latitude"] + ring.imag,
            color=_style.RED,
            linewidth=1.1,
            scalex=False,
            scaley=False,
        )
    return ax
