"""Figures of a whole study."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .. import _checks
from .._errors import InputError
from ..study import WHOLE, Label, Study, overview
from . import _style

_PERIODS = {
    "background_rate": "Background events a year",
    "completeness": "Magnitude of completeness",
    "productivity": "Productivity over its mean",
}


def q_t_beside_null(study: Study, *, ax: Axes | None = None) -> Axes:
    """Each sample's q_T with its interval, over the 95% range of its null.

    The null is independent events for the full catalogue, and ETAS for a declustered one.
    """
    rows = overview(_style.expect(study, Study, "analyze").tables)
    ax = _q_t_by_row(pd.DataFrame(rows), [row["label"].symbol for row in rows], ax)
    if tested := [(k, row["test"]) for k, row in enumerate(rows) if row["test"]]:
        places, lows, highs = np.transpose([(k, test["low"], test["high"]) for k, test in tested])
        label = "null's 95% range"
        ax.barh(places, highs - lows, 0.55, lows, color=_style.PALE, zorder=0, label=label)
    return _style.legend(ax, above=True)


def declustering_methods(study: Study, *, ax: Axes | None = None) -> Axes:
    """q_T with its interval after each method of declustering, with the events that each keeps."""
    table = _table(study, "methods", "compared no methods")
    names = [
        f"{Label(layer, sample).symbol.replace('-neighbour-', ' n. ')} ({count:,})"
        for layer, sample, count in table[["layer", "sample", "n_events"]].to_numpy()
    ]
    return _style.legend(_q_t_by_row(table, names, ax), above=True)


def etas_periods(
    study: Study, *, quantity: str = "background_rate", ax: Axes | None = None
) -> Axes:
    """The ETAS model's "background_rate", "completeness" or "productivity" through time."""
    table = _table(study, "etas_periods", "has no periods of an ETAS fit")
    ax = _style.axes(ax, _style.TIME, _PERIODS[_checks.one_of(quantity, "quantity", _PERIODS)])
    for k, (layer, rows) in enumerate(table.groupby("layer", sort=False)):
        time = rows[["start", "end"]].to_numpy().ravel()
        values = np.repeat(rows[quantity].to_numpy(), 2) * (
            365.25 if quantity == "background_rate" else 1
        )
        ax.plot(time, values, label="" if layer == WHOLE else layer, **_style.line_style(k))
    if quantity == "completeness":
        threshold = study.results["settings"]["min_magnitude"]
        ax.set_ylim(threshold - 0.1, max(table[quantity].max(), threshold + 0.4) + 0.1)
    else:
        ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    return _style.legend(ax, above=True)


def _table(study: Study, name: str, lack: str) -> pd.DataFrame:
    if name not in _style.expect(study, Study, "analyze").tables:
        raise InputError(f"This study {lack}.")
    return study.tables[name]


def _q_t_by_row(table: pd.DataFrame, names: list[str], ax: Axes | None) -> Axes:
    q_t, low, high = table.reindex(columns=["q_t", "q_t_low", "q_t_high"]).to_numpy(float).T
    if np.isnan(q_t).all():
        raise InputError("No catalogue has enough events for a q_T.")
    ax, places = _style.axes(ax, "$q_T$", "Catalogue"), np.arange(len(table))
    ax.axvline(1, color=_style.GREY, linewidth=0.6, linestyle=":")
    if not np.isnan(low).all():
        # A one-sided interval runs past the bound.
        ax.hlines(places, low, np.minimum(high, 2.1), color=_style.BLUE, label="95% interval")
    ax.plot(q_t, places, label="estimate", **_style.marker_style(markersize=6))
    ax.set_yticks(places, names)
    ax.set_ylim(len(table) - 0.4, -0.6)
    ax.use_sticky_edges = False
    return ax
