"""Pairs by distance and lag, and the differences between two samples."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..inference import LongRangeTest, doubts
from ..study import text
from . import _style
from ._catalog import with_columns


def long_range(test: LongRangeTest, *, ax: Axes | None = None) -> Axes:
    """The ratio of pairs to those by chance, by distance and lag, beside its null's 95% range."""
    return draw_long_range(_style.expect(test, LongRangeTest, "long_range_test").table, ax=ax)


def draw_long_range(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "Distance between background events (km)", "Pairs over those by chance")
    bands = table.drop_duplicates("min_distance")
    for k, (lag, rows) in enumerate(table.groupby("lag")):
        x, low, high = np.arange(len(rows)) + 0.25 * (k - 1), rows["null_low"], rows["null_high"]
        label = "" if k else "null, 95%"
        ax.bar(x, high - low, 0.2, low, color=_style.PALE, label=label, zorder=0)
        ax.plot(
            x,
            rows["ratio"],
            label=doubts.duration_text(float(str(lag))),
            clip_on=False,
            **_style.marker_style(k, markersize=5),
        )
    ax.axhline(1, color=_style.GREY, linewidth=0.6, linestyle=":")
    ax.axvline((~bands["tested"]).sum() - 0.5, color=_style.GREY, linewidth=0.8)
    names = [
        (
            f"{row['min_distance']:.0f}–{row['max_distance']:.0f}"
            if np.isfinite(row["max_distance"])
            else f"over {row['min_distance']:.0f}"
        )
        + ("" if row["tested"] else "\nnot tested")
        for row in bands.to_dict("records")
    ]
    ax.set_xticks(range(len(names)), names)
    ax.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
    ax.set_ylim(0, 1.1 * np.nanmax(table[["ratio", "null_high"]].to_numpy(), initial=1.5))
    return _style.legend(ax, above=True)


def comparison(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """The differences from `compare_studies`, with their 95% intervals."""
    with_columns(table, {"difference", "low", "high", "expected"}, "compare_studies")
    ax, places = _style.axes(ax, "Second less first", "Quantity"), np.arange(len(table))
    ax.axvline(0, color=_style.GREY, linewidth=0.6, linestyle=":")
    ax.hlines(places, table["low"], table["high"], color=_style.BLUE, label="95% interval")
    ax.plot(table["difference"], places, label="difference", **_style.marker_style(markersize=6))
    expected = table["expected"].where(table.index == "q_t")
    ax.plot(
        expected, places, label="from aftershocks alone", **_style.marker_style(1, markersize=6)
    )
    ax.set_yticks(places, [text.QUANTITIES.get(name, name) for name in table.index])
    ax.set_ylim(len(table) - 0.4, -0.6)
    return _style.legend(ax, above=True)
