"""Sentences of methods that several sections need. The paragraph gives each of them once."""

from collections.abc import Iterable, Sequence

import pandas as pd

from ...study import Study
from .base import Row

FMT_DOIS = {"Efstathiou et al. 2017": "10.1016/j.pepi.2017.06.010"}


def listed(words: Iterable[str]) -> str:
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} and {last}" if first else last


def span(counts: Iterable[float]) -> str:
    low, high = min(values := [int(count) for count in counts]), max(values)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def fmt_sentences(study: Study, fits: Sequence[Row]) -> list[str]:
    """How the q_T of these rows, and its interval, were found."""
    if not any(pd.notna(fit.get("q_t")) for fit in fits):
        return []
    step = study.results["settings"]["time_step"]
    if step is None:
        bins = "time bins of the mean interevent time"
    else:
        bins = f"time bins of {step:g} days" if step else "no bins in time"
    return [
        "The joint distribution of magnitude and interevent time was fitted with the non-extensive "
        "model (Efstathiou et al. 2017) by least absolute residuals, with magnitude bins of 0.1 "
        f"and {bins}.",
        *interval_sentences(fits, "q_t_low"),
    ]


def interval_sentences(fits: Sequence[Row], limit: str) -> list[str]:
    if not any(pd.notna(fit.get(limit)) for fit in fits):
        return []
    return [
        "Confidence intervals allow for the estimator's bias by simulation from the fit, and for "
        "serial dependence by resampling in blocks."
    ]
