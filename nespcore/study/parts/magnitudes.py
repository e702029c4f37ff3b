"""Completeness, b-values and the laws of magnitude."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ... import _magnitudes
from ...laws import completeness, gutenberg_richter, magnitude_fit
from ...scans import scan_completeness, scan_magnitude_law
from ..labels import Label
from ..layer import Layer
from ..rows import Rows, in_summary, row_of
from ..run import Run
from ..sample import Sample
from ..simulations import Simulations
from .contract import Part

_MOST_WINDOWS = 400


def _completeness(selected: pd.DataFrame, run: Run) -> Iterator[Rows]:
    magnitude, label = selected["magnitude"].to_numpy(), Label()
    if len(magnitude) < 2:
        return
    yield Rows("completeness", label, [row_of(completeness(magnitude))])
    bins, counts = np.unique(_magnitudes.bin_index(magnitude, 0, 0.1), return_counts=True)
    yield Rows(
        "magnitude_counts",
        label,
        pd.DataFrame({"magnitude": _magnitudes.grid(0, 0.1, bins), "count": counts}),
    )
    with run.attempt("completeness by stability", label):
        yield Rows(
            "completeness",
            label,
            [row_of(completeness(magnitude, method="stability"))],
        )
    with run.attempt("completeness through time", label):
        step = max(125, len(magnitude) // _MOST_WINDOWS)
        scan = scan_completeness(
            selected,
            window=max(500, step),
            step=step,
            n_resamples=40,
            rng=run.random("completeness", label),
        )
        yield Rows("scan_completeness", label, scan)


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    for sample in layer.samples:
        yield from _of_sample(sample, layer.run)


def _of_sample(sample: Sample, run: Run) -> Iterator[Rows]:
    label, threshold = sample.label, run.settings.min_magnitude
    summary: dict[str, Any] = {}
    magnitude = sample.events.magnitude
    with run.attempt("b-values", label):
        for method in gutenberg_richter.METHODS:
            b = gutenberg_richter.b_value(magnitude, min_magnitude=threshold, method=method)
            yield Rows("b_values", label, [row_of(b)])
            summary |= (
                {"b_value": b.value, "b_value_std": b.std}
                if method == "mle"
                else {f"b_{method}": b.value}
            )
    with run.attempt("magnitude laws", label):
        fits = [
            magnitude_fit.fit_magnitudes(
                magnitude, min_magnitude=threshold, model=model, method=method
            )
            for model in magnitude_fit.MODELS
            for method in magnitude_fit.METHODS
        ]
        yield Rows("magnitude_laws", label, [row_of(fit) for fit in fits])
        summary["magnitude_q"] = fits[0].q
    for by in ("threshold", "depth", "year") if label.sample == Label().sample else ("threshold",):
        with run.attempt(f"magnitude law by {by}", label):
            yield Rows(
                f"magnitude_law_by_{by}",
                label,
                scan_magnitude_law(sample.catalog, min_magnitude=threshold, by=by),
            )
    yield in_summary(label, summary)


PART = Part("magnitudes", _tables, cost=4, of_all_sizes=_completeness)
