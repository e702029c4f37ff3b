"""What every map has: its shape, ticks in degrees, coastlines and a scale.

The last two are worked out as they are drawn, since the limits depend on the figure's layout.
"""

import numpy as np
from matplotlib import patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.text import Text

from .._checks import Floats
from ..catalog import KM_PER_DEGREE
from ._coast import coastlines

_SCALE_LEFT, _SCALE_BOTTOM, _LONGEST_SCALE = 0.04, 0.04, 0.25  # shares of the axes


def frame(ax: Axes, latitude: Floats) -> Axes:
    """Call it after the data are drawn."""
    is_tall = np.ptp(latitude) >= 60
    is_wide = is_global(ax)
    ax.set_aspect(
        1 / max(np.cos(np.radians((latitude.min() + latitude.max()) / 2)), 0.1),
        adjustable="box" if is_tall or is_wide else "datalim",
    )
    if is_tall or is_wide:
        ax.set_ylim(*np.clip(ax.get_ylim(), -90, 90))
    if is_wide:
        ax.set_xlim(*ax.dataLim.intervalx)
    ax.xaxis.set(
        major_locator=ticker.MaxNLocator(6, steps=[1, 3, 6, 9] if is_wide else [1, 2, 5, 10]),
        major_formatter=lambda value, _: _degrees((value + 180) % 360 - 180, "WE"),
    )
    ax.yaxis.set_major_formatter(lambda value, _: _degrees(value, "SN") * bool(abs(value) <= 90))
    for artist in (_Coast(ax), scale := _Scale(ax), scale.label):
        artist.set_in_layout(False)
        ax.add_artist(artist)
    return ax


def is_global(ax: Axes) -> bool:
    return bool(ax.dataLim.width > 300)


def western_edge(longitude: Floats) -> float:
    """The middle of the widest gap is where the map is cut."""
    meridians = np.unique(longitude % 360)
    gaps = np.diff(meridians, append=meridians[0] + 360)
    middle = (meridians[np.argmax(gaps)] + gaps.max() / 2) % 360
    plain = np.ptp((longitude + 180) % 360) <= 360 - gaps.max() + 1e-9
    return -180.0 if plain or gaps.max() < 20 else float(middle - (360 if middle > 180 else 0))


class _Coast(Line2D):
    def __init__(self, ax: Axes) -> None:
        super().__init__([], [], color="#333333", linewidth=0.5, zorder=1.5, gid="coast")
        self._map = ax

    def draw(self, renderer: RendererBase) -> None:
        view = self._map.viewLim
        self.set_data(*coastlines(view.xmin, view.xmax, view.ymin, view.ymax).T)
        super().draw(renderer)


class _Scale(Line2D):
    """A bar of a round length, true along the parallel through the middle of the map."""

    def __init__(self, ax: Axes) -> None:
        super().__init__([], [], color="black", linewidth=1.2, marker="|", zorder=4, gid="scale")
        self._map = ax
        self.label = Text(_SCALE_LEFT, _SCALE_BOTTOM + 0.025, fontsize="small", zorder=5)
        for artist in (self, self.label):
            artist.set_transform(ax.transAxes)
            artist.set_path_effects([patheffects.withStroke(linewidth=2.5, foreground="white")])

    def draw(self, renderer: RendererBase) -> None:
        view = self._map.viewLim
        edges = np.clip(view.intervaly, -89.9, 89.9)
        middle = edges.mean()
        is_even = np.abs(np.cos(np.radians(edges)) / np.cos(np.radians(middle)) - 1).max() < 0.1
        if not is_even:
            middle = min(max(round(middle), -89), 89)
        across = abs(view.width) * KM_PER_DEGREE * np.cos(np.radians(middle))
        power = 10 ** np.floor(np.log10(_LONGEST_SCALE * across))
        km = max(n * power for n in (0.5, 1, 2, 5) if n * power <= _LONGEST_SCALE * across)
        self.set_data([_SCALE_LEFT, _SCALE_LEFT + km / across], [_SCALE_BOTTOM, _SCALE_BOTTOM])
        self.label.set_text(f"{km:,g} km" + ("" if is_even else f" at {_degrees(middle, 'SN')}"))
        super().draw(renderer)


def _degrees(value: float, letters: str) -> str:
    size = abs(round(value, 6))
    return f"{size:g}°{'' if size in (0, 180) else letters[int(value > 0)]}"
