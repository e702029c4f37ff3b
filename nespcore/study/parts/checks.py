"""Checks of the models that a study fits."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...etas import EtasFit, etas_residuals
from ...inference import Checkable, NullTest, goodness_of_fit, independence_test
from ...laws import fit_intervals, fit_magnitudes
from ..labels import Label
from ..layer import Layer
from ..rows import Rows
from ..run import Run
from ..sample import Sample
from ..simulations import Simulations
from ..stationarity import check_row
from .contract import Part

_MOST_SIMULATIONS, _MOST_POINTS = 39, 1000


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    for sample in layer.samples:
        yield from _of_laws(sample, layer.run)
        if sample is layer.full and layer.etas is not None:
            yield from _of_etas(layer.etas, sample.label, layer.run)


def _of_laws(sample: Sample, run: Run) -> Iterator[Rows]:
    label, settings = sample.label, run.settings

    def rows(check: str, test: NullTest) -> Rows:
        row = check_row(check, float(test.statistic), test.pvalue)
        return Rows("checks", label, [row | {"n_simulations": test.n_simulations or np.nan}])

    def goodness(fit: Checkable) -> NullTest:
        return goodness_of_fit(
            fit,
            n_simulations=min(run.n_simulations, _MOST_SIMULATIONS),
            rng=run.random("goodness", label),
            workers=run.workers,
            executor=run.executor,
        )

    with run.attempt("model checks", label):
        magnitude, time = sample.intervals["magnitude"], sample.intervals["interevent_time"]
        yield rows("magnitude independent of interevent time", independence_test(magnitude, time))
        if run.n_simulations:
            of_magnitudes = fit_magnitudes(magnitude, min_magnitude=settings.min_magnitude)
            yield rows("magnitudes follow Telesca's law", goodness(of_magnitudes))
            of_times = fit_intervals(time, cutoff=settings.interval_cutoff)
            yield rows("interevent times are q-exponential", goodness(of_times))


def _of_etas(fit: EtasFit, label: Label, run: Run) -> Iterator[Rows]:
    with run.noting(label):
        result = etas_residuals(fit, workers=run.workers)
    checks = [
        check_row("ETAS residuals are uniform", result.rate_distance, result.rate_pvalue),
        check_row("their steps are exponential", result.interval_distance, result.interval_pvalue),
    ]
    yield Rows("checks", label, checks)
    count = np.unique(np.linspace(1, fit.n_targets, _MOST_POINTS).round().astype(np.int64))
    points = {"count": count, "transformed_time": result.transformed_time[count - 1]}
    yield Rows("etas_residuals", label, pd.DataFrame(points))


PART = Part("checks", _tables, cost=5)
