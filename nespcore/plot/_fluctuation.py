"""Detrended fluctuation analysis."""

import numpy as np
from matplotlib.axes import Axes

from ..fluctuation import Crossover, DfaResult, DfaSurrogates, MultifractalResult
from . import _style


def fluctuation(
    result: DfaResult,
    *,
    surrogates: DfaSurrogates | None = None,
    crossover: Crossover | None = None,
    ax: Axes | None = None,
) -> Axes:
    """F(n) with its slope, the band of shuffled copies, and the two slopes of a crossover."""
    scales = _style.expect(result, DfaResult, "dfa").scales
    ax = _style.axes(
        ax, "Scale n (values)", "F(n), in the unit of the series", xscale="log", yscale="log"
    )
    ax.plot(
        scales,
        result.fluctuation,
        label=f"DFA-{result.order}, exponent {result.exponent:.2f}",
        **_style.marker_style(),
    )
    if surrogates is not None:
        low, high = np.quantile(surrogates.fluctuation, [0.025, 0.975], axis=0, method="nearest")
        ax.fill_between(
            surrogates.scales,
            low,
            high,
            color=_style.PALE,
            label=f"95% of shuffled copies, {surrogates.exponents.mean():.2f}",
        )
    if crossover is not None:
        x = np.array([scales.min(), crossover.scale, scales.max()])
        slopes = np.array([crossover.exponent_below, 0, crossover.exponent_above])
        label = f"{slopes[0]:.2f}, then {slopes[2]:.2f} from n = {crossover.scale:.0f}"
        ax.plot(
            x,
            crossover.fluctuation * (x / crossover.scale) ** slopes,
            label=label,
            **_style.line_style(1),
        )
    elif np.isfinite(result.exponent):
        power = scales**result.exponent
        ax.plot(
            scales,
            power * np.exp(np.log(result.fluctuation / power).mean()),
            **_style.line_style(1),
        )
    _style.plain_log_ticks(ax.xaxis)
    _style.plain_log_ticks(ax.yaxis)
    return _style.legend(ax, where="upper left")


def multifractal_spectrum(result: MultifractalResult, *, ax: Axes | None = None) -> Axes:
    """f(α) against the singularity strength α. A single point is a monofractal."""
    _style.expect(result, MultifractalResult, "multifractal_dfa")
    ax = _style.axes(ax, "Singularity strength α", "Spectrum f(α)")
    ax.plot(
        result.singularity,
        result.spectrum,
        **_style.marker_style(linestyle="-", linewidth=0.8),
    )
    return ax
