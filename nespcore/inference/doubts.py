"""Why a null test may not deserve belief. Each doubt names its cause, and what to try."""

import numpy as np

from .._checks import Floats
from .._errors import collected_warnings
from ..etas import EtasFit, etas_residuals

LEVEL = 0.05
FEWEST_EVENTS = 100

_SIZE_ERROR = 0.25
_FEWEST_SIZES = 5
_RESIDUAL_LEVEL = 0.01
_MOST_FAILED = 0.25


def of_fit(fit: EtasFit, workers: int) -> list[str]:
    """An ETAS null means something only if its model could have made the catalogue."""
    doubts = []
    with collected_warnings():  # which are about the steps, not the rate
        residuals = etas_residuals(fit, workers=workers)
    if residuals.rate_pvalue < _RESIDUAL_LEVEL:
        remedy = (
            "Try the adaptive model."
            if fit.model == "classic"
            else "One sequence or swarm usually does this: try a period or a region without it."
        )
        doubts.append(
            "The ETAS model fails its test of residuals: the count of events strays from the "
            f"model's by up to {residuals.rate_distance * fit.n_targets:,.0f}. {remedy}"
        )
    if not fit.converged:
        doubts.append("The ETAS fit did not converge. Try a higher threshold, or a smaller region.")
    if bound := [name for name in fit.at_bound if name != "K"]:  # K = 0 is simply no triggering
        remedy = (
            "Rounded or repeated epicentres do this: try a higher threshold, or finer locations."
            if "D" in bound
            else "Try a longer period, or a larger region."
        )
        doubts.append(
            f"The ETAS fit rests on a bound of {' and '.join(bound)}, so it may not describe the "
            f"aftershocks. {remedy}"
        )
    return doubts


def of_sizes(fit: EtasFit, sizes: Floats) -> list[str]:
    alike = np.abs(sizes / fit.n_targets - 1) <= _SIZE_ERROR
    if len(sizes) < _FEWEST_SIZES or alike.mean() >= 0.5:
        return []
    low, high = (
        f"{size:,.0f}" if np.isfinite(size) else "a runaway"
        for size in np.quantile(sizes, [0.25, 0.75], method="nearest")
    )
    return [
        f"The ETAS simulations are unlike the catalogue: the middle half of their sizes runs from "
        f"{low} to {high}, against {fit.n_targets:,} real events, at a branching ratio of "
        f"{fit.branching_ratio:.2f}. One sequence or swarm usually does this: try a longer period "
        "or a larger region."
    ]


def of_events(count: int, least: int = FEWEST_EVENTS) -> list[str]:
    if count >= least:
        return []
    return [
        f"Too few events: the test rests on {count:,}, and needs {least:,}. Try a lower threshold "
        "if the catalogue is complete there, a longer period or a larger region."
    ]


def of_simulations(n_succeeded: int, n_failed: int) -> list[str]:
    count = n_succeeded + n_failed
    if n_failed > _MOST_FAILED * count:
        return [
            f"Too few simulations succeeded: {n_succeeded} of {count}. The others ran away or were "
            "too small. Try a longer period, or a larger region."
        ]
    if 1 / (1 + n_succeeded) > LEVEL:
        return [f"Too few simulations to reject anything: {n_succeeded}. Run 19 or more."]
    return []


def of_estimate(q_t: Floats, pvalue: float) -> list[str]:
    """Simulations on the same bound tie with the estimate, however far beyond it the truth lies."""
    if pvalue <= LEVEL or not np.any(q_t >= 2 - 1e-6):
        return []
    return [
        "The estimate of q_T rests on its upper bound of 2, where it cannot be told from the "
        "simulations'. Try a higher threshold, or a longer period."
    ]
