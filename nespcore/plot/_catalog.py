"""A catalogue through time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import _checks
from .._errors import InputError, TooFewEventsError
from ..catalog import CatalogLike, as_catalog, intervals
from ..etas import EtasFit
from . import _style
from ._style import TIME


def with_events(table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        raise TooFewEventsError("There are no events to draw.")
    return table


def with_columns(table: object, names: set[str], source: str) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame) or not names <= set(table.columns):
        raise InputError(
            f"This figure takes a table from {source}, with {', '.join(sorted(names))}."
        )
    return table


def background_probabilities(fit: EtasFit | ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The histogram of φ, from an ETAS fit's targets or from the values."""
    values = fit.background_probability[fit.is_target] if isinstance(fit, EtasFit) else fit
    ax = _style.axes(ax, "Background probability φ", "Events")
    ax.hist(
        _checks.finite_vector(values, "fit"),
        bins=20,
        range=(0, 1),
        color=_style.BLUE,
        edgecolor="white",
        log=True,
    )
    ax.set_ylim(bottom=0.8)
    return ax


def cumulative_counts(
    catalogs: EtasFit | CatalogLike | Mapping[str, pd.DataFrame],
    *,
    relative: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Counts against time: of a catalogue, of several by name, or of an ETAS fit and its cuts.

    With `relative`, each is divided by its total. A steady rate is a straight line.
    """
    if isinstance(catalogs, EtasFit):
        named = {"full": catalogs.decluster(0)} | {
            f"φ ≥ {cut}": catalogs.decluster(cut) for cut in (0.7, 0.8, 0.9)
        }
    elif isinstance(catalogs, Mapping) and all(
        isinstance(each, pd.DataFrame) for each in catalogs.values()
    ):
        named = dict(catalogs)
    else:
        named = {"": as_catalog(catalogs)}
    ax = _style.axes(
        ax, TIME, "Cumulative share of events" if relative else "Cumulative number of events"
    )
    for k, (name, catalog) in enumerate(named.items()):
        time = np.sort(as_catalog(catalog)["time"].to_numpy())
        some = _style.thinned(len(time))
        ax.plot(
            time[some],
            (some + 1) / (max(len(time), 1) if relative else 1),
            label=name,
            **_style.line_style(k),
        )
    return _style.legend(ax, where="upper left")


def daily_rate(catalog: CatalogLike, *, ax: Axes | None = None) -> Axes:
    """The number of events on each day that has any."""
    days, counts = np.unique(
        with_events(as_catalog(catalog))["time"].to_numpy().astype("datetime64[D]"),
        return_counts=True,
    )
    ax = _style.axes(ax, TIME, "Events a day", yscale="log")
    # One line with gaps: `vlines` would make and transform a path for each day.
    heights = np.column_stack([np.full(len(days), 0.8), counts, np.full(len(days), np.nan)])
    ax.plot(
        np.repeat(days, 3),
        heights.ravel(),
        color=_style.BLUE,
        linewidth=0.7,
        solid_capstyle="butt",
        snap=True,
        rasterized=True,
    )
    ax.set_ylim(0.8, max(1.5 * counts.max(), 12))
    return ax


def magnitudes_in_time(catalog: CatalogLike, *, ax: Axes | None = None) -> Axes:
    """Each event's magnitude against its time."""
    table, ax = with_events(as_catalog(catalog)), _style.axes(ax, TIME, "Magnitude")
    _style.dots(ax, table["time"].to_numpy(), table["magnitude"])
    largest = table.nlargest(50, "magnitude")
    _style.dots(ax, largest["time"].to_numpy(), largest["magnitude"])
    return ax


def intervals_in_time(
    catalog: CatalogLike, *, variable: str = "time", ax: Axes | None = None
) -> Axes:
    """Each event's interevent "time" or "distance" against its time. Zeros are left out."""
    column = f"interevent_{_checks.one_of(variable, 'variable', ('time', 'distance'))}"
    rows = intervals(catalog)
    rows = with_events(rows[rows[column] > 0])
    ax = _style.axes(
        ax,
        TIME,
        "Interevent time (days)" if variable == "time" else "Interevent distance (km)",
        yscale="log",
    )
    _style.dots(ax, rows["time"].to_numpy(), rows[column])
    return ax


_CURVATURE_CORRECTION = 0.2


def completeness_in_time(
    scan: pd.DataFrame,
    *,
    threshold: float | None = None,
    cut: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The result of `scan_completeness`, with a study's threshold.

    `cut` is the smallest magnitude in the file. Where the fullest bin may be that one, all that is
    known is that completeness lies there or lower, so that is drawn in place of the estimate.
    """
    time = with_columns(scan, {"time", "completeness"}, "scan_completeness")["time"].to_numpy()
    ax = _style.axes(ax, TIME, "Magnitude of completeness")
    if cut is not None:
        lowest = scan["low" if "low" in scan else "completeness"].to_numpy()
        unknown = lowest < cut + _CURVATURE_CORRECTION + 0.05
        if unknown.any():
            style = _style.marker_style(2, marker="v", label="here or lower")
            ax.plot(time[unknown], np.full(unknown.sum(), cut), **style)
            ax.set_ylim(
                cut - 0.2, max(scan.get("high", scan["completeness"]).max(), threshold or cut) + 0.1
            )
        scan = scan.drop(columns="time").where(pd.Series(~unknown, scan.index))
    if "low" in scan:
        ax.fill_between(time, scan["low"], scan["high"], color=_style.PALE, label="95% interval")
    ax.plot(
        time,
        scan["completeness"],
        ".-",
        color=_style.BLUE,
        markersize=3,
        linewidth=1,
        label="estimate",
    )
    if threshold is not None:
        ax.axhline(threshold, label="threshold", **_style.line_style(1))
    return _style.legend(ax, above=True)


_DIFFERENCES = {
    "magnitude": ("magnitude_difference", "Magnitude, second less first"),
    "depth": ("depth_difference", "Depth, second less first (km)"),
    "time": ("time_difference", "Origin time, second less first (s)"),
    "distance": ("distance", "Distance between epicentres (km)"),
}


def catalog_differences(
    matches: pd.DataFrame, *, quantity: str = "events", ax: Axes | None = None
) -> Axes:
    """The result of `match_events` against time.

    `quantity` is "events", for those that only one catalogue has, or the difference in "magnitude",
    "depth", "time" or "distance".
    """
    with_columns(matches, {"found_in"}, "match_events")
    if _checks.one_of(quantity, "quantity", ("events", *_DIFFERENCES)) == "events":
        ax = _style.axes(ax, TIME, "Magnitude")
        for k, name in enumerate(("first", "second")):
            only = matches[matches["found_in"] == name]
            ax.plot(
                only["time"].to_numpy(),
                only["magnitude"],
                label=f"only in the {name} ({len(only):,})",
                fillstyle="none",
                markeredgewidth=0.6,
                rasterized=True,
                **_style.marker_style(k),
            )
        return _style.legend(ax, above=True)
    (column, label), both = _DIFFERENCES[quantity], matches[matches["found_in"] == "both"]
    ax = _style.axes(ax, TIME, label)
    _style.dots(ax, both["time"].to_numpy(), both[column])
    return ax
