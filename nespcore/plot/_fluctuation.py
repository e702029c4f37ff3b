"""Detrended fluctuation analysis."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._checks import Floats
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
    _style.expect(result, DfaResult, "dfa")
    curve = pd.DataFrame({"scale": result.scales, "fluctuation": result.fluctuation})
    fit: dict[str, Any] = {"order": result.order, "exponent": result.exponent}
    band = None
    if surrogates is not None:
        low, high = np.quantile(surrogates.fluctuation, [0.025, 0.975], axis=0, method="nearest")
        band = pd.DataFrame(
            {"scale": surrogates.scales, "shuffled_low": low, "shuffled_high": high}
        )
        fit["shuffled_mean"] = surrogates.exponents.mean()
    if crossover is not None:
        fit |= {f"crossover_{name}": value for name, value in vars(crossover).items()}
    return draw_fluctuation(curve, fit, band, ax=ax)


def draw_fluctuation(
    curve: pd.DataFrame, fit: Mapping[Any, Any], band: pd.DataFrame | None, *, ax: Axes | None
) -> Axes:
    """The names are those of a study's tables "dfa" and, for `fit`, "dfa_exponents"."""
    scales, values = curve["scale"].to_numpy(), curve["fluctuation"].to_numpy()
    ax = _style.axes(
        ax, "Scale n (values)", "F(n), in the unit of the series", xscale="log", yscale="log"
    )
    label = f"DFA-{fit['order']}, exponent {fit['exponent']:.2f}"
    ax.plot(scales, values, label=label, **_style.marker_style())
    if band is not None:
        ax.fill_between(
            band["scale"],
            band["shuffled_low"],
            band["shuffled_high"],
            color=_style.PALE,
            label=f"95% of shuffled copies, {fit['shuffled_mean']:.2f}",
        )
    if pd.notna(knee := fit.get("crossover_scale", np.nan)):
        x = np.array([scales.min(), knee, scales.max()])
        below, above = fit["crossover_exponent_below"], fit["crossover_exponent_above"]
        ax.plot(
            x,
            fit["crossover_fluctuation"] * (x / knee) ** [below, 0, above],
            label=f"{below:.2f}, then {above:.2f} from n = {knee:.0f}",
            **_style.line_style(1),
        )
    elif np.isfinite(fit["exponent"]):
        power = scales ** fit["exponent"]
        ax.plot(scales, power * np.exp(np.log(values / power).mean()), **_style.line_style(1))
    _style.plain_log_ticks(ax.xaxis)
    _style.plain_log_ticks(ax.yaxis)
    return _style.legend(ax, where="upper left")


def multifractal_spectrum(result: MultifractalResult, *, ax: Axes | None = None) -> Axes:
    """f(α) against the singularity strength α. A single point is a monofractal."""
    _style.expect(result, MultifractalResult, "multifractal_dfa")
    return draw_spectrum(result.singularity, result.spectrum, ax=ax)


def draw_spectrum(singularity: Floats, spectrum: Floats, *, ax: Axes | None) -> Axes:
    ax = _style.axes(ax, "Singularity strength α", "Spectrum f(α)")
    ax.plot(singularity, spectrum, **_style.marker_style(linestyle="-", linewidth=0.8))
    return ax
