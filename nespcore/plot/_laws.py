"""The laws of magnitudes and of intervals."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import _checks
from ..laws import MODELS, IntervalFit, MagnitudeFit, QLogarithm, binned_density, gutenberg_richter
from ..scans import Recurrence
from . import _style


def magnitude_law(fit: MagnitudeFit, *, ax: Axes | None = None) -> Axes:
    """The share of events that reach each magnitude, the fitted law, and Gutenberg–Richter's."""
    table = _style.expect(fit, MagnitudeFit, "fit_magnitudes").distribution
    magnitude, b = table["magnitude"], gutenberg_richter.estimate(fit._sample, "mle", 0).value
    ax = _style.axes(ax, "Magnitude", "Share of events at least as large", yscale="log")
    ax.plot(magnitude, table["observed"], label="observed", **_style.marker_style())
    ax.plot(
        magnitude, table["model"], color=_style.RED, label=f"{fit.model.title()}, q = {fit.q:.2f}"
    )
    ax.plot(
        magnitude,
        10 ** (-b * (magnitude - magnitude[0])),
        label=f"Gutenberg–Richter, b = {b:.2f}",
        **_style.line_style(2),
    )
    return _style.legend(ax, where="lower left")


def energy_law(fit: MagnitudeFit, *, ax: Axes | None = None) -> Axes:
    """The density of the energies E = 10^(1.5·k·M), the fitted law, and Gutenberg–Richter's."""
    sample = _style.expect(fit, MagnitudeFit, "fit_magnitudes")._sample
    power = 1.5 * MODELS[fit.model]
    # Each bin holds a whole number of the steps to which magnitudes were rounded.
    width = sample.step * np.ceil(0.2 / sample.step - 1e-6) if sample.step else 0.2
    x, observed = binned_density(
        10 ** (power * (sample.values + 1e-6)),
        10 ** (power * sample.first_level),
        1 / (power * width),
    )
    slope = gutenberg_richter.estimate(sample, "mle", 0).value / power
    ax = _style.axes(
        ax,
        f"Energy $10^{{{power:g}M}}$ (relative)",
        "Probability density",
        xscale="log",
        yscale="log",
    )
    ax.plot(x, observed, label="observed", **_style.marker_style())
    ax.plot(x, fit.energy_pdf(x), color=_style.RED, label=f"{fit.model.title()}, q = {fit.q:.2f}")
    ax.plot(
        x,
        slope / x * (x / 10 ** (power * sample.first_level)) ** -slope,
        label="Gutenberg–Richter",
        **_style.line_style(2),
    )
    return _style.legend(ax, where="lower left")


def interval_law(
    fits: IntervalFit | Sequence[IntervalFit],
    *,
    kind: str = "density",
    variable: str = "time",
    ax: Axes | None = None,
) -> Axes:
    """The "density" or "survival" function of intervals, with one or more laws fitted to them.

    `variable`, "time" or "distance", labels the axes in days or km.
    """
    listed = [
        _style.expect(fit, IntervalFit, "fit_intervals")
        for fit in (fits if isinstance(fits, list | tuple) and fits else [fits])
    ]
    is_density = _checks.one_of(kind, "kind", ("density", "survival")) == "density"
    table = listed[0].density if is_density else listed[0].survival
    table = table[table["x"] > 0]
    table = table.iloc[_style.tail_thinned(len(table))]
    ax = _style.axes(
        ax,
        _interval_label(variable, listed[0].unit),
        "Probability density" if is_density else "Share at least as long",
        xscale="log",
        yscale="log",
    )
    ax.plot(
        table["x"],
        table["observed"],
        label="observed",
        **_style.marker_style(color="black", markersize=3),
    )
    limits, x = ax.get_ylim(), np.geomspace(table["x"].min(), table["x"].max(), 200)
    for k, fit in enumerate(listed):
        name = fit.model.replace("weibull", "Weibull") + (
            f", q = {fit.params.q:.2f}" if "q" in fit.params else ""
        )
        ax.plot(
            x,
            np.maximum(fit.pdf(x) if is_density else fit.sf(x), limits[0] / 100),
            label=name,
            linewidth=1.2,
            **_style.line_style(k),
        )
    ax.set_ylim(limits)
    return _style.legend(ax, where="lower left")


def q_logarithm(result: QLogarithm, *, variable: str = "time", ax: Axes | None = None) -> Axes:
    """ln_q of the survival function, which is straight for a q-exponential law."""
    some = _style.tail_thinned(len(_style.expect(result, QLogarithm, "q_logarithm").x))
    ax = _style.axes(ax, _interval_label(variable), "$\\ln_q$ of the share at least as long")
    ends = result.x[[0, -1]]
    ax.plot(
        result.x[some],
        result.log_survival[some],
        label=f"q = {result.q:.2f}",
        **_style.marker_style(),
    )
    ax.plot(
        ends,
        result.intercept + result.slope * ends,
        label=f"line, correlation {result.correlation:.3f}",
        **_style.line_style(1),
    )
    return _style.legend(ax, where="upper right")


def hazard(fit: IntervalFit, *, horizons: ArrayLike | None = None, ax: Axes | None = None) -> Axes:
    """The chance of an event within each horizon, against the time since the last one.

    The horizons are by default 0.1, 1 and 5 mean intervals.
    """
    mean = _style.expect(fit, IntervalFit, "fit_intervals")._values.mean()
    unit = "days" if fit.unit == 1 else "mean intervals"
    elapsed = mean * np.geomspace(0.001, 30, 200)
    ax = _style.axes(
        ax,
        f"Time since the last event ({unit})",
        "Chance of an event within the horizon",
        xscale="log",
        ylim=(0, 1.03),
    )
    for k, horizon in enumerate(
        mean * np.array([0.1, 1, 5])
        if horizons is None
        else _checks.numbers_given(horizons, "horizons")
    ):
        ax.plot(
            elapsed,
            fit.hazard(elapsed, horizon),
            label=f"{horizon:.3g} {unit}",
            **_style.line_style(k),
        )
    return _style.legend(ax, above=True)


def recurrence(result: Recurrence, *, ax: Axes | None = None) -> Axes:
    """The mean recurrence time against the threshold, with its line."""
    levels = _style.expect(result, Recurrence, "mean_recurrence").thresholds
    ax = _style.axes(ax, _style.THRESHOLD, "Mean recurrence time (days)", yscale="log")
    ax.plot(levels, result.mean_time, label="observed", **_style.marker_style())
    ax.plot(
        levels,
        np.exp(result.intercept + result.slope * levels),
        label=f"slope of the natural log {result.slope:.2f}",
        **_style.line_style(1),
    )
    return _style.legend(ax, where="upper left")


def _interval_label(variable: str, unit: float = 1) -> str:
    name = "days" if _checks.one_of(variable, "variable", ("time", "distance")) == "time" else "km"
    return f"Interevent {variable} ({name if unit == 1 else 'over its mean'})"
