"""Why a null test may not deserve belief. Each doubt names its cause, and what to try."""

import numpy as np

from .._checks import Floats
from ..etas import EtasFit

LEVEL = 0.05
FEWEST_EVENTS = 100
MORE_EVENTS = "a higher threshold, or a longer period"

_MOST_FAILED = 0.25


def of_fit(fit: EtasFit) -> list[str]:
    """Any other bound is harmless if the model passes its check."""
    doubts = []
    if not fit.converged:
        doubts.append("The ETAS fit did not converge. Try a higher threshold, or a smaller region.")
    if "D" in fit.at_bound:
        doubts.append(
            "The ETAS fit rests on a bound of D, so it may not describe the aftershocks. Rounded "
            "or repeated epicentres do this: try a higher threshold, or finer locations."
        )
    return doubts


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


def of_sequence(n_before: int, n_after: int) -> list[str]:
    if n_before <= n_after:
        return []
    return [
        f"{n_before:,} events precede the largest and only {n_after:,} follow it. The Omori null "
        "leaves the earlier ones as they are. Select one sequence, or see scan_sequences."
    ]


def of_estimate(q_t: Floats, pvalue: float, remedy: str = MORE_EVENTS) -> list[str]:
    """Simulations on the same bound tie with the estimate, however far beyond it the truth lies."""
    if pvalue <= LEVEL or not np.any(q_t >= 2 - 1e-6):
        return []
    return [
        "The estimate of q_T rests on its upper bound of 2, where it cannot be told from the "
        f"simulations'. Try {remedy}."
    ]


def duration_text(days: float) -> str:
    units = {"years": 365.25, "months": 30.44, "days": 1.0, "hours": 1 / 24, "minutes": 1 / 1440}
    for name, single in {"days": "a day", "hours": "an hour"}.items():
        if np.isclose(days, units[name]):
            return single
    unit = next((name for name, length in units.items() if days >= 2 * length), "minutes")
    return f"{days / units[unit]:,.0f} {unit}"
