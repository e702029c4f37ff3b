"""Checks of the models that a study fits."""

from typing import Any

import numpy as np
import pandas as pd

from ..catalog import intervals
from ..declustering import FULL
from ..etas import etas_residuals
from ..inference import Checkable, NullTest, goodness_of_fit, independence_test
from ..laws import fit_intervals, fit_magnitudes
from .findings import Findings
from .samples import Sample

_MOST_SIMULATIONS, _MOST_POINTS = 39, 1000


def add_checks(sample: Sample, found: Findings) -> dict[str, Any]:
    label, settings = sample.label, found.settings

    def add(check: str, test: NullTest) -> None:
        found.add(
            "checks",
            label,
            [{"check": check, "statistic": test.statistic, "pvalue": test.pvalue, "warned": False}],
        )

    def goodness(fit: Checkable) -> NullTest:
        count = min(settings.simulations, _MOST_SIMULATIONS)
        return goodness_of_fit(
            fit,
            n_simulations=count,
            rng=found.random("goodness", label),
            workers=found.workers,
            executor=found.executor,
        )

    with found.attempt("model checks", label):
        rows = intervals(sample.catalog)
        magnitude, time = rows["magnitude"], rows["interevent_time"]
        add("magnitude independent of interevent time", independence_test(magnitude, time))
        if settings.simulations:
            add(
                "magnitudes follow Telesca's law",
                goodness(fit_magnitudes(magnitude, min_magnitude=settings.min_magnitude)),
            )
            add(
                "interevent times are q-exponential",
                goodness(fit_intervals(time, cutoff=settings.interval_cutoff)),
            )
    if sample.etas is not None and label.sample == FULL:
        with found.noting(label):
            residuals = etas_residuals(sample.etas, workers=found.workers)
        found.add(
            "checks",
            label,
            [
                {
                    "check": "ETAS residuals are uniform",
                    "statistic": residuals.rate_distance,
                    "pvalue": residuals.rate_pvalue,
                    "warned": False,
                },
                {
                    "check": "their steps are exponential",
                    "statistic": residuals.interval_distance,
                    "pvalue": residuals.interval_pvalue,
                    "warned": False,
                },
            ],
        )
        count = np.unique(
            np.linspace(1, sample.etas.n_targets, _MOST_POINTS).round().astype(np.int64)
        )
        found.add(
            "etas_residuals",
            label,
            pd.DataFrame(
                {"count": count, "transformed_time": residuals.transformed_time[count - 1]}
            ),
        )
    return {}
