"""Parameters against threshold, distance, time, depth and φ."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from .. import _checks
from .._errors import InputError, warn
from ..catalog import CatalogLike, as_catalog
from ..declustering import FULL, Cut
from ..fmt import CLASSES
from ..inference import TITLES, NullTest
from ..study import Study
from . import _style
from ._catalog import with_columns
from ._style import THRESHOLD, TIME

LABELS = {
    "q_t": "$q_T$", "q_m": "$q_M$", "b_q": "$b_q$", "dt0": "$Δt_0$ (days)",
    "alpha": "Energy scale α",
    "r2": "$R^2$", "r2_robust": "Robust $R^2$", "n_bins": "Points fitted", "n_events": "Events",
    "q": "$q$", "q_density": "$q$ (density convention)", "misfit": "Misfit (log₁₀)",
    "min_magnitude": THRESHOLD, "max_depth": "Maximum depth (km)", "year": "Year", "time": TIME,
    "natural_time": "Natural time k/N", "mean_distance": "Interevent distance (km)",
    "mean": "Mean interval (days or km)", "max_magnitude": "Largest magnitude",
    "b_value": "$b$", "radius": "Radius (km)",
}  # fmt: skip
_LOGARITHMIC = ("dt0", "n_events", "mean")


def scan(
    table: pd.DataFrame,
    *,
    parameter: str = "q_t",
    against: str | None = None,
    null: NullTest | pd.DataFrame | None = None,
    events: CatalogLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A column of an F-M-T scan, with its intervals if it has any. Rejected fits are hollow.

    Parameters
    ----------
    table : DataFrame
        From `scan_magnitude`, `scan_distance` or `scan_time`.
    parameter : str
        Such as "q_t", which gets the papers' classes, "q_m", "dt0", "alpha", "r2_robust", "n_bins".
    against : str, optional
        By default what was scanned. A scan by time also has "natural_time".
    null : NullTest or DataFrame, optional
        The envelope: a test of this scan and parameter, or ``low`` and ``high`` under labels of
        its rows. A test that measured something else is refused.
    events : DataFrame, optional
        In a scan by time, the five largest of these are marked.
    ax : Axes, optional
    """
    with_columns(
        table, {parameter, "accepted", "min_magnitude", *filter(None, [against])}, "an F-M-T scan"
    )
    against = against or next(
        name for name in ("time", "mean_distance", "min_magnitude") if name in table
    )
    if null is not None:
        _check_null(null, table[parameter])
    ax = _style.axes(ax, LABELS.get(against, against), LABELS.get(parameter, parameter))
    if null is not None:
        _envelope(ax, table[against], null)
    table = table[table["q_t"].notna()]
    x, y, accepted = (table[name].to_numpy() for name in (against, parameter, "accepted"))
    table = table.replace({"q_t_high": {np.inf: 2.1}})  # a one-sided interval runs past the bound
    _intervals(ax, table, against, parameter)
    style = _style.marker_style(markersize=2 if len(x) > 100 else 4.5, rasterized=len(x) > 2000)
    ax.plot(x[accepted], y[accepted], label="accepted", **style)
    if not accepted.all():
        style.update(markerfacecolor="white", markeredgewidth=0.6, color=_style.GREY)
        ax.plot(x[~accepted], y[~accepted], label="rejected", **style)
    if events is not None and against == "time" and len(x):
        _mark_largest(ax, as_catalog(events), x[0], x[-1])
    if parameter in _LOGARITHMIC and len(x):
        ax.set_yscale("log")
        _style.plain_log_ticks(ax.yaxis)
    if parameter == "alpha" and not y.any():
        ax.set(ylim=(-0.05, 1), yticks=[0])
        ax.text(
            0.5, 0.5, "α = 0 in every fit", transform=ax.transAxes, ha="center", color=_style.GREY
        )
    if parameter == "q_t":
        _classes(ax)
    return _style.legend(ax, above=True)


def law_scan(
    table: pd.DataFrame,
    *,
    parameter: str = "q",
    against: str | None = None,
    events: CatalogLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A column of `scan_magnitude_law` or `scan_interval_law`, with its intervals if it has any.

    ``against="mean"`` shows an interval law against the mean recurrence time. By time, a window
    stands at its last event, those with p ≤ 0.05 are ringed, and the five largest of `events` are
    marked.
    """
    with_columns(table, {parameter, "reason", *filter(None, [against])}, "a scan of a law")
    against = against or next(
        (name for name in ("time", "year", "max_depth") if name in table), "min_magnitude"
    )
    ax = _style.axes(
        ax,
        LABELS.get(against, against),
        LABELS.get(parameter, parameter),
        xscale="log" if against in _LOGARITHMIC else "linear",
    )
    x, y = table[against].to_numpy(), table[parameter].to_numpy()
    _intervals(ax, table, against, parameter)
    size = 2 if len(x) > 100 else 4
    ax.plot(x, y, **_style.marker_style(linestyle="-", linewidth=0.8, markersize=size))
    if "pvalue" in table and len(x):
        differs = table["pvalue"].to_numpy() <= 0.05
        ring = _style.marker_style(markersize=size + 3, color="black", markerfacecolor="none")
        label = "b differs" if differs.any() else "b differs nowhere"
        ax.plot(x[differs], y[differs], label=f"{label} (p = {table['pvalue'].min():.2g})", **ring)
    if events is not None and against == "time" and len(x):
        _mark_largest(ax, as_catalog(events), table["start_time"].to_numpy()[0], x[-1])
    low, high = ax.get_ylim()
    if parameter.startswith("q") and high - low < 0.05:  # a closer view would show only noise
        ax.set_ylim((low + high) / 2 - 0.025, (low + high) / 2 + 0.025)
    if against == "year":
        ax.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
    return _style.legend(ax, above=True)


def q_against_probability(study: Study, *, parameter: str = "q_t", ax: Axes | None = None) -> Axes:
    """The mean and spread of "q_t" or "q_m" over thresholds, for each cut on φ in a study."""
    summary = _style.expect(study, Study, "analyze").summary
    _checks.one_of(parameter, "parameter", ("q_t", "q_m"))
    ax = _style.axes(
        ax, "Least background probability φ", f"Mean {LABELS[parameter]} over thresholds"
    )
    cuts = [Cut(name) for name in dict.fromkeys(summary["sample"])]
    ticks = {cut.name: f"{cut.least:g}" for cut in cuts if cut.is_graded}
    names = [FULL, *ticks]
    for k, (layer, rows) in enumerate(summary.groupby("layer", sort=False)):
        values = (
            rows.set_index("sample")
            .reindex(index=names, columns=[f"{parameter}_mean", f"{parameter}_std"])
            .astype(float)
        )
        ax.errorbar(
            np.arange(len(names)) + 0.06 * k,
            values.iloc[:, 0],
            values.iloc[:, 1].fillna(0),
            capsize=3,
            label="" if layer == "all" else layer,
            **_style.marker_style(k) | _style.line_style(k),
        )
    ax.set_xticks(range(len(names)), ["0 (full)", *ticks.values()])
    ax.set_xlim(-0.4, len(names) - 0.5)
    if parameter == "q_t":
        _classes(ax)
    return _style.legend(ax, above=True)


def _intervals(ax: Axes, table: pd.DataFrame, against: str, parameter: str) -> None:
    x, label = table[against].to_numpy(), "95% interval"
    low, high = table.reindex(columns=[f"{parameter}_low", f"{parameter}_high"]).to_numpy(float).T
    if np.isnan(low).all():
        return
    if against.endswith("time"):
        ax.fill_between(x, low, high, color=_style.SKY, alpha=0.4, linewidth=0, label=label)
    else:
        ax.vlines(x, low, high, color=_style.BLUE, linewidth=1, label=label)


def _check_null(null: NullTest | pd.DataFrame, shown: "pd.Series[Any]") -> None:
    """An envelope means something only on the axis of what its test measured."""
    if isinstance(null, NullTest):
        if np.shape(null.low) not in ((), shown.shape):
            raise InputError(
                f"The null test has {np.size(null.low)} elements, and the scan {len(shown)} rows."
            )
        is_same = np.isclose(null.statistic, shown.to_numpy(float), rtol=1e-3, equal_nan=True)
        measured, is_array = null._measured, bool(np.ndim(null.statistic))
        fits_as_number = measured == shown.name if measured else is_same.any()
        if is_same.all() if is_array else fits_as_number:
            return
        if measured == shown.name or not (measured or is_array):
            warn(
                f"The null test's statistic is not this scan's {shown.name}. Its envelope applies "
                "only if it measured the same thing, on the same events."
            )
            return
        measured = measured or "other values"
    elif "q_t" in _style.expect(null, pd.DataFrame, "null_test") and shown.name not in null:
        measured = "q_t"  # a study's envelopes
    else:
        return
    raise InputError(
        f"The null test measured {measured}, and the figure shows {shown.name}. Test that column, "
        f"as in statistic=lambda events: scan(events)[{shown.name!r}]."
    )


def _envelope(ax: Axes, x: "pd.Series[Any]", null: NullTest | pd.DataFrame) -> None:
    if isinstance(null, NullTest):
        null = pd.DataFrame({"low": null.low, "high": null.high, "null": null.null}, x.index)
    name = TITLES.get(null["null"].iloc[0], "null") if "null" in null and len(null) else "null"
    ax.fill_between(
        x[null.index].to_numpy(),
        null["low"],
        null["high"],
        color=_style.PALE,
        label=f"95% of the {name}",
        zorder=0,
    )


def _classes(ax: Axes) -> None:
    low, high = ax.get_ylim()
    low, high = min(low, 0.98), max(high, 1.32)
    ax.set_ylim(low, high)
    ends = np.clip([low, *CLASSES.values()], low, high)
    shown = np.diff(ends) > 0.05 * (high - low)
    ax.hlines(
        ends[1:][ends[1:] < high],
        0,
        1,
        transform=ax.get_yaxis_transform(),
        color=_style.GREY,
        linewidth=0.5,
        linestyle=":",
    )
    side = ax.secondary_yaxis("right")
    side.set_ticks(((ends[:-1] + ends[1:]) / 2)[shown], np.array(list(CLASSES))[shown].tolist())
    side.tick_params(length=0, labelsize="x-small", labelcolor=_style.GREY)


def _mark_largest(ax: Axes, catalog: pd.DataFrame, first: Any, last: Any) -> None:
    rest = catalog[(catalog["time"] >= first) & (catalog["time"] <= last)].dropna(
        subset="magnitude"
    )
    for _ in range(5):
        if rest.empty:
            return
        event = rest.iloc[rest["magnitude"].argmax()]
        time = event["time"].to_datetime64()
        ax.axvline(time, color=_style.RED, linewidth=0.7, zorder=1)
        ax.text(
            time,
            0.99,
            f"M {event['magnitude']:.1f}",
            transform=ax.get_xaxis_transform(),
            rotation=90,
            ha="right",
            va="top",
            fontsize="x-small",
            color=_style.RED,
        )
        # Labels need room.
        rest = rest[np.abs(rest["time"].to_numpy() - time) > (last - first) / 25]
