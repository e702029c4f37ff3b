"""Completeness, b-values and the laws of magnitude."""

from typing import Any

import numpy as np
import pandas as pd

from .. import _magnitudes
from .._errors import TooFewEventsError
from ..laws import completeness, gutenberg_richter, magnitude_fit
from ..scans import scan_completeness, scan_magnitude_law
from .findings import Findings, Label, row_of
from .samples import Sample

_MOST_WINDOWS = 400


def add_completeness(selected: pd.DataFrame, found: Findings) -> float:
    """Of the selected events of every size. Returns that by maximum curvature."""
    magnitude, label = selected["magnitude"].to_numpy(), Label()
    if len(magnitude) < 2:
        if np.isnan(found.settings.min_magnitude):
            raise TooFewEventsError(
                f"Too few events: {len(magnitude)} with a magnitude in the region and the period."
            )
        return np.nan
    result = completeness(magnitude)
    found.add("completeness", label, [row_of(result)])
    bins, counts = np.unique(_magnitudes.bin_index(magnitude, 0, 0.1), return_counts=True)
    found.add(
        "magnitude_counts",
        label,
        pd.DataFrame({"magnitude": _magnitudes.grid(0, 0.1, bins), "count": counts}),
    )
    with found.attempt("completeness by stability", label):
        found.add(
            "completeness",
            label,
            [row_of(completeness(magnitude, method="stability"))],
        )
    with found.attempt("completeness through time", label):
        step = max(125, len(magnitude) // _MOST_WINDOWS)
        scan = scan_completeness(
            selected,
            window=max(500, step),
            step=step,
            n_resamples=40,
            rng=found.random("completeness", label),
        )
        found.add("scan_completeness", label, scan)
    return result.value


def add_magnitude_laws(sample: Sample, found: Findings) -> dict[str, Any]:
    label, threshold = sample.label, found.settings.min_magnitude
    summary: dict[str, Any] = {}
    magnitude = sample.events.magnitude
    with found.attempt("b-values", label):
        for method in gutenberg_richter.METHODS:
            b = gutenberg_richter.b_value(magnitude, min_magnitude=threshold, method=method)
            found.add("b_values", label, [row_of(b)])
            summary |= (
                {"b_value": b.value, "b_value_std": b.std}
                if method == "mle"
                else {f"b_{method}": b.value}
            )
    with found.attempt("magnitude laws", label):
        fits = [
            magnitude_fit.fit_magnitudes(
                magnitude, min_magnitude=threshold, model=model, method=method
            )
            for model in magnitude_fit.MODELS
            for method in magnitude_fit.METHODS
        ]
        found.add("magnitude_laws", label, [row_of(fit) for fit in fits])
        summary["magnitude_q"] = fits[0].q
    for by in ("threshold", "depth", "year") if label.sample == Label().sample else ("threshold",):
        with found.attempt(f"magnitude law by {by}", label):
            found.add(
                f"magnitude_law_by_{by}",
                label,
                scan_magnitude_law(sample.catalog, min_magnitude=threshold, by=by),
            )
    return summary
