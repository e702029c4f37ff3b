"""The laws of magnitudes and of intervals.

The ``draw_`` functions take plain values, so that a report can call them with saved rows.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from ..laws import (
    IntervalFit,
    Law,
    MagnitudeFit,
    MagnitudeSample,
    QLogarithm,
    TruncatedLaw,
    binned_density,
    fit_row,
    gutenberg_richter,
)
from ..scans import Recurrence
from . import _style


def magnitude_law(fit: MagnitudeFit, *, ax: Axes | None = None) -> Axes:
    """The share of events that reach each magnitude, the fitted law, and Gutenberg–Richter's."""
    sample = _style.expect(fit, MagnitudeFit, "fit_magnitudes")._sample
    return draw_magnitude_law(sample, vars(fit), _b_value(sample), ax=ax)


def draw_magnitude_law(
    sample: MagnitudeSample, fit: Mapping[Any, Any], b: float, *, ax: Axes | None
) -> Axes:
    magnitude, observed = sample.survival()
    ax = _style.axes(ax, "Magnitude", "Share of events at least as large", yscale="log")
    ax.plot(magnitude, observed, label="observed", **_style.marker_style())
    share = Law.of(fit).share(magnitude, sample, fit["method"])
    ax.plot(magnitude, share, color=_style.RED, label=_magnitude_label(fit))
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
    return draw_energy_law(sample, vars(fit), _b_value(sample), ax=ax)


def draw_energy_law(
    sample: MagnitudeSample, fit: Mapping[Any, Any], b: float, *, ax: Axes | None
) -> Axes:
    law = Law.of(fit)
    power = 1.5 * law.k
    # Each bin holds a whole number of the steps to which magnitudes were rounded.
    width = sample.step * np.ceil(0.2 / sample.step - 1e-6) if sample.step else 0.2
    x, observed = binned_density(
        10 ** (power * (sample.values + 1e-6)),
        10 ** (power * sample.first_level),
        1 / (power * width),
    )
    slope = b / power
    ax = _style.axes(
        ax,
        f"Energy $10^{{{power:g}M}}$ (relative)",
        "Probability density",
        xscale="log",
        yscale="log",
    )
    ax.plot(x, observed, label="observed", **_style.marker_style())
    ax.plot(x, law.energy_pdf(x, sample.first_level), color=_style.RED, label=_magnitude_label(fit))
    ax.plot(
        x,
        slope / x * (x / 10 ** (power * sample.first_level)) ** -slope,
        label="Gutenberg–Richter",
        **_style.line_style(2),
    )
    return _style.legend(ax, where="lower left")


def _b_value(sample: MagnitudeSample) -> float:
    return gutenberg_richter.estimate(sample, "mle", 0).value


def _magnitude_label(fit: Mapping[Any, Any]) -> str:
    return f"{fit['model'].title()}, q = {fit['q']:.2f}"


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
    return draw_interval_laws(
        table["x"].to_numpy(),
        table["observed"].to_numpy(),
        [fit_row(fit) | {"cutoff": fit.cutoff} for fit in listed],
        variable=variable,
        unit=listed[0].unit,
        is_density=is_density,
        ax=ax,
    )


def draw_interval_laws(
    x: Floats,
    observed: Floats,
    fits: Sequence[Mapping[Any, Any]],
    *,
    variable: str,
    unit: float = 1,
    is_density: bool = True,
    ax: Axes | None,
) -> Axes:
    positive = np.flatnonzero(x > 0)
    some = positive[_style.tail_thinned(len(positive))]
    ax = _style.axes(
        ax,
        _interval_label(variable, unit),
        "Probability density" if is_density else "Share at least as long",
        xscale="log",
        yscale="log",
    )
    dots = _style.marker_style(color="black", markersize=3)
    ax.plot(x[some], observed[some], label="observed", **dots)
    limits, grid = ax.get_ylim(), np.geomspace(x[some].min(), x[some].max(), 200)
    for k, fit in enumerate(fits):
        law, name = TruncatedLaw.of(fit), fit["model"].replace("weibull", "Weibull")
        ax.plot(
            grid,
            np.maximum(law.pdf(grid) if is_density else law.sf(grid), limits[0] / 100),
            label=name if np.isnan(fit.get("q", np.nan)) else f"{name}, q = {fit['q']:.2f}",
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
    spans = None if horizons is None else _checks.numbers_given(horizons, "horizons")
    if spans is not None:
        _checks.refuse(spans, ~(spans >= 0), "horizon", "it must be 0 or more")
    unit = "days" if fit.unit == 1 else "mean intervals"
    return draw_hazard(fit._law, mean, horizons=spans, unit=unit, ax=ax)


def draw_hazard(
    law: TruncatedLaw,
    mean: float,
    *,
    horizons: Floats | None = None,
    unit: str = "days",
    ax: Axes | None,
) -> Axes:
    elapsed = mean * np.geomspace(0.001, 30, 200)
    ax = _style.axes(
        ax,
        f"Time since the last event ({unit})",
        "Chance of an event within the horizon",
        xscale="log",
        ylim=(0, 1.03),
    )
    for k, horizon in enumerate(mean * np.array([0.1, 1, 5]) if horizons is None else horizons):
        ax.plot(
            elapsed,
            law.hazard(elapsed, horizon),
            label=f"{horizon:.3g} {unit}",
            **_style.line_style(k),
        )
    return _style.legend(ax, above=True)


def recurrence(result: Recurrence, *, ax: Axes | None = None) -> Axes:
    """The mean recurrence time against the threshold, with its line."""
    levels = _style.expect(result, Recurrence, "mean_recurrence").thresholds
    return draw_recurrence(levels, result.mean_time, result.slope, result.intercept, ax=ax)


def draw_recurrence(
    levels: Floats, mean_time: Floats, slope: float, intercept: float, *, ax: Axes | None
) -> Axes:
    ax = _style.axes(ax, _style.THRESHOLD, "Mean recurrence time (days)", yscale="log")
    ax.plot(levels, mean_time, label="observed", **_style.marker_style())
    ax.plot(
        levels,
        np.exp(intercept + slope * levels),
        label=f"slope of the natural log {slope:.2f}",
        **_style.line_style(1),
    )
    return _style.legend(ax, where="upper left")


def _interval_label(variable: str, unit: float = 1) -> str:
    name = "days" if _checks.one_of(variable, "variable", ("time", "distance")) == "time" else "km"
    return f"Interevent {variable} ({name if unit == 1 else 'over its mean'})"
