"""One F-M-T or F-M-T-D fit.

The ``draw_`` functions take the table of `beside_model` and the fields of a fit, or its saved row.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy
from matplotlib.axes import Axes

from .._checks import Floats
from ..fmt import FmtdFit, FmtFit, ResidualAppraisal, appraise_residuals, model
from . import _style


def fmt_surface(fit: FmtFit, *, ax: Axes | None = None) -> Axes:
    """The F-M-T distribution with its fitted surface.

    It is drawn in three dimensions, as in the papers. On plain axes it is drawn as sections at a
    few magnitudes.
    """
    table = _style.expect(fit, FmtFit, "fit_fmt").distribution
    return draw_surface(table, vars(fit), ax=ax)


def draw_surface(table: pd.DataFrame, fit: Mapping[Any, Any], *, ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_style.SIZE).add_subplot(projection="3d")
    if ax.name != "3d":
        return _sections(table, fit, ax)
    space: Any = ax
    magnitude, time = np.meshgrid(
        *(
            np.linspace(table[name].min(), table[name].max(), 24)
            for name in ("magnitude", "interevent_time")
        )
    )
    surface = model.log_counts(fit, magnitude, time)
    for across in (magnitude, time, surface), (magnitude.T, time.T, surface.T):
        for x, y, z in zip(*across, strict=True):
            space.plot(x, y, np.where(z > -0.3, z, np.nan), color=_style.RED, linewidth=0.4)
    some = table.iloc[_style.tail_thinned(len(table))] if len(table) > 3000 else table
    space.scatter(
        some["magnitude"],
        some["interevent_time"],
        np.log10(some["cumulative"]),
        s=6,
        color=_style.BLUE,
        linewidths=0,
        depthshade=False,
    )
    space.set(xlabel="Magnitude", ylabel="Interevent time (days)")
    space.zaxis.set_rotate_label(False)
    space.set_zlabel("log₁₀ N", rotation=90)
    space.view_init(22, 35)
    space.set_box_aspect((1.2, 1.2, 0.8), zoom=1.05)
    space.locator_params(nbins=5)
    return ax


def _sections(table: pd.DataFrame, fit: Mapping[Any, Any], ax: Axes) -> Axes:
    ax = _style.axes(
        ax, "Interevent time (days)", "Events at least as large and as late", yscale="log"
    )
    levels = np.unique(table["magnitude"])
    for k, level in enumerate(levels[:: max(len(levels) // 6, 1)][:4]):
        own = table[table["magnitude"] == level]
        _section(ax, k, own, f"M ≥ {level:g}", fit)
    ax.set_ylim(bottom=0.5)
    return _style.legend(ax, where="upper right")


def _section(ax: Axes, k: int, cells: pd.DataFrame, label: str, fit: Mapping[Any, Any]) -> None:
    """The counts against interevent time, and the model as a line of their colour."""
    cells, style = cells.iloc[_style.tail_thinned(len(cells))], _style.marker_style(k)
    time = np.linspace(0, cells["interevent_time"].max(), 100)
    ax.plot(cells["interevent_time"], cells["cumulative"], label=label, **style)
    magnitude, *distance = cells.filter(["magnitude", "interevent_distance"]).iloc[0]
    counts = 10 ** model.log_counts(fit, magnitude, time, *distance)
    ax.plot(time, counts, color=style["color"], linewidth=1)


def fmtd_slices(fit: FmtdFit, *, ax: Axes | None = None) -> Axes:
    """Slices of the F-M-T-D distribution at a few distances, with the fitted law as lines.

    They are taken at the magnitude whose bin holds the most events, as a rule the threshold. The
    lines are parallel, because the law takes time and distance as independent. Distances are
    labelled in km.
    """
    table = _style.expect(fit, FmtdFit, "fit_fmtd").distribution
    return draw_slices(table, vars(fit), ax=ax)


def draw_slices(table: pd.DataFrame, fit: Mapping[Any, Any], *, ax: Axes | None) -> Axes:
    magnitude = float(table.groupby("magnitude")["count"].sum().sort_values().index[-1])
    table = table[table["magnitude"] == magnitude]
    ax = _style.axes(
        ax,
        "Interevent time (days)",
        f"Events of M ≥ {magnitude:g} at least as late and as far",
        yscale="log",
    )
    # Each slice holds about a quarter of the events of the one before, so that they lie apart.
    totals = table.groupby("interevent_distance")["cumulative"].max()
    levels = {float((np.log(totals / totals.max() * 4**k) ** 2).idxmin()) for k in range(4)}
    for k, level in enumerate(sorted(levels)):
        own = table[table["interevent_distance"] == level]
        label = f"Δd ≥ {float(f'{level:.3g}'):g} km"
        _section(ax, k, own, label, fit)
    ax.set_ylim(bottom=0.5)
    return _style.legend(ax, where="upper right")


def fmt_residuals(fit: FmtFit | ResidualAppraisal, *, ax: Axes | None = None) -> Axes:
    """The distribution of an F-M-T fit's residuals, with the fitted normal and Student-t laws."""
    appraisal = fit if isinstance(fit, ResidualAppraisal) else appraise_residuals(fit)
    return draw_residuals(appraisal.residuals, appraisal.student_t, ax=ax)


def draw_residuals(
    residuals: Floats, student_t: Mapping[str, float] | None, *, ax: Axes | None
) -> Axes:
    """The residuals are sorted. The Student-t law has ``df``, ``loc`` and ``scale``."""
    ax = _style.axes(ax, "Residual (log₁₀ N)", "Cumulative probability (%)")
    n = len(residuals)
    some, x = _style.tail_thinned(n), np.linspace(residuals[0], residuals[-1], 300)
    ax.plot(
        residuals[some],
        scipy.stats.norm.ppf((some + 0.5) / n),
        label="residuals",
        **_style.marker_style(),
    )
    normal = (x - residuals.mean()) / max(residuals.std(), 1e-6)
    ax.plot(x, normal, label="normal", **_style.line_style(1))
    if student_t is not None:
        df, loc, scale = (student_t[name] for name in ("df", "loc", "scale"))
        ax.plot(
            x,
            scipy.stats.norm.ppf(scipy.stats.t.cdf(x, df, loc, scale)),
            label=f"Student-t, {df:.3g} degrees of freedom",
            **_style.line_style(2),
        )
    ticks, reach = np.array([0.1, 1, 10, 50, 90, 99, 99.9]), float(scipy.stats.norm.isf(0.25 / n))
    ax.set_yticks(scipy.stats.norm.ppf(ticks / 100), [f"{tick:g}" for tick in ticks])
    ax.set_ylim(-reach, reach)
    return _style.legend(ax, above=True)
