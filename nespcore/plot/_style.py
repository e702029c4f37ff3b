"""What the figures share. Nothing here changes a setting of matplotlib."""

from functools import partial
from typing import Any, TypeVar

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.transforms import Bbox

from .._checks import Floats, Integers
from .._errors import InputError

Kind = TypeVar("Kind")

# Okabe and Ito's colours, each with a line and a marker of its own for print.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PINK = "#CC79A7"
SKY = "#56B4E9"
GREY, PALE = "#666666", "#DDDDDD"
_COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY)
_LINES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "osD^v"
SIZE = (5.6, 3.9)
THRESHOLD, TIME = "Threshold magnitude", "Time (UTC)"


def axes(ax: Axes | None, xlabel: str, ylabel: str, **options: Any) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=SIZE, layout="constrained").add_subplot()
    ax.set(xlabel=xlabel, ylabel=ylabel, **options)
    if xlabel == TIME:
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
        ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return ax


def line_style(k: int) -> dict[str, Any]:
    return {"color": _COLOURS[k % len(_COLOURS)], "linestyle": _LINES[k % len(_LINES)]}


def marker_style(k: int = 0, **changes: Any) -> dict[str, Any]:
    return {
        "color": _COLOURS[k % len(_COLOURS)],
        "marker": _MARKERS[k % len(_MARKERS)],
        "markersize": 4,
        "linestyle": "none",
    } | changes


def legend(ax: Axes, *, above: bool = False, where: Any = "best") -> Axes:
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        place: dict[str, Any] = (
            {
                "loc": "lower left",
                "bbox_to_anchor": (0, 1),
                "ncols": 2 if len(labels) == 4 else 3,
                "borderaxespad": 0.2,
                "columnspacing": 1,
            }
            if above
            else {"loc": where}
        )
        for text in ax.legend(
            handles, labels, frameon=False, fontsize="small", **place
        ).get_texts():
            text.set_parse_math(False)  # a label may be a file's name, with $ in it
        if above:
            _lift_title(ax)
    return ax


def _lift_title(ax: Axes) -> None:
    """A title clears inset axes but not legends, so an unseen inset lies where the legend does."""
    inset = ax.inset_axes((0, 1, 1, 0.01), in_layout=False, navigate=False, visible=False)
    inset.set_axes_locator(partial(_place_of_legend, ax))


def _place_of_legend(ax: Axes, inset: Axes, renderer: Any) -> Bbox:
    shown = ax.get_legend() or ax
    return shown.get_window_extent(renderer).transformed(ax.figure.transSubfigure.inverted())


def dots(ax: Axes, x: Any, y: Any) -> None:
    """Smaller and fainter as they grow in number."""
    size = np.interp(np.log10(len(x) + 1), [2, 4, 5.5], [4, 2, 0.7])
    alpha = np.interp(np.log10(len(x) + 1), [2, 5.5], [0.9, 0.25])
    ax.plot(x, y, **marker_style(markersize=size, markeredgewidth=0, alpha=alpha, rasterized=True))


def plain_log_ticks(axis: Axis) -> None:
    """On a short logarithmic axis, 1, 2, 5 as plain numbers; powers of ten would collide."""
    low, high = axis.get_view_interval()
    if 3 < high / low < 300:
        axis.set(
            major_locator=ticker.LogLocator(subs=(1, 2, 5)), minor_formatter=ticker.NullFormatter()
        )
        axis.set_major_formatter("{x:g}")
    elif high / low <= 3:
        axis.set(major_locator=ticker.MaxNLocator(5), minor_locator=ticker.NullLocator())
        axis.set_major_formatter("{x:g}")


def thinned(count: int, most: int = 2000) -> Integers:
    """Evenly spaced positions, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.int64))


def tail_thinned(count: int) -> Integers:
    """Positions that keep both tails of sorted values."""
    steps: Floats = np.geomspace(1, count, 150).round()
    return np.unique(np.concatenate([steps - 1, count - steps]).astype(np.int64))


def expect(value: object, kind: type[Kind], source: str) -> Kind:
    if not isinstance(value, kind):
        raise InputError(f"This figure takes the result of {source}, not {type(value).__name__}.")
    return value
