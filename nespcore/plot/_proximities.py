"""Nearest-neighbour proximities."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .. import _checks
from .._checks import Floats
from .._errors import TooFewEventsError
from ..declustering import threshold_of
from . import _style
from ._catalog import with_columns


def proximities(
    table: pd.DataFrame, *, threshold: float | None = None, ax: Axes | None = None
) -> Axes:
    """Rescaled time against rescaled distance, from `nearest_neighbours`, with the threshold.

    Clustered events lie below the line log10 η = `threshold`, and background events along a band
    above it. By default it is the line at which the "nearest-neighbour" method cuts.
    """
    names = ["log10_time", "log10_distance", "log10_eta"]
    links = with_columns(table, set(names), "nearest_neighbours")[names].dropna()
    if links.empty:
        raise TooFewEventsError("No event has a parent, so there is nothing to draw.")
    time, distance, log_eta = (_checks.finite_vector(links[name], name) for name in names)
    if threshold is not None:
        return draw_proximities(time, distance, _checks.number(threshold, "threshold"), ax=ax)
    cut = threshold_of(log_eta)
    return draw_proximities(time, distance, cut.value, has_two_modes=cut.has_two_modes, ax=ax)


def draw_proximities(
    time: Floats, distance: Floats, cut: float, *, has_two_modes: bool = True, ax: Axes | None
) -> Axes:
    """All three are logarithms."""
    ax = _style.axes(ax, "log₁₀ rescaled time (years)", "log₁₀ rescaled distance (km$^d$)")
    # Counts, since dots would merge and hide the modes.
    cells = int(np.clip(np.sqrt(len(time)) / 2, 15, 80))
    counts = ax.hexbin(time, distance, gridsize=cells, mincnt=1, cmap="viridis_r", linewidths=0.2)
    ax.figure.colorbar(counts, ax=ax, label="Events")
    middle = float(np.median(time))
    remark = "" if has_two_modes else " (no second mode)"
    label = f"log₁₀ η = {cut:.2f}{remark}".replace("-", "−")
    ax.axline((middle, cut - middle), slope=-1, color=_style.RED, linestyle="--", label=label)
    return _style.legend(ax, above=True)
