"""The laws of interevent time and distance, hazard and recurrence."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import Floats
from ...catalog import intervals
from ...laws import LAWS, IntervalFit, fit_intervals, fit_row, q_logarithm
from ...scans import mean_recurrence, scan_interval_law
from ..layer import Layer
from ..rows import Rows, in_summary
from ..run import Run
from ..sample import Sample
from ..simulations import Simulations
from .contract import Part

# Every law by likelihood, and the least-squares fits that the papers show.
_FITS = (
    *((model, "mle") for model in LAWS),
    ("q-exponential", "survival"),
    ("q-exponential", "density"),
    ("q-gamma", "density"),
)


def positive_intervals(catalog: pd.DataFrame, variable: str) -> Floats:
    """Zeros are left out, so that every law sees the same values."""
    values = intervals(catalog)[f"interevent_{variable}"].to_numpy(dtype=float)
    return values[values > 0]


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    for sample in layer.samples:
        yield from _of_sample(sample, layer.run)


def _of_sample(sample: Sample, run: Run) -> Iterator[Rows]:
    label, settings = sample.label, run.settings
    summary: dict[str, Any] = {}
    for variable, cutoff in {"time": settings.interval_cutoff, "distance": 0}.items():
        with run.attempt(f"laws of interevent {variable}", label):
            values, fits = positive_intervals(sample.spliced, variable), {}
            for model, method in _FITS:
                fits[model, method] = fit = fit_intervals(
                    values, model=model, method=method, cutoff=cutoff
                )
                yield Rows(
                    "interval_laws",
                    label,
                    [{"variable": variable, "method": method, "cutoff": cutoff, **fit_row(fit)}],
                )
                if (model, method) == (list(LAWS)[-1], "mle"):
                    best = min(fits.values(), key=lambda fit: fit.aic)
                    summary |= {
                        f"{variable}_law": best.model,
                        f"{variable}_q": fits["q-exponential", "mle"].params.q,
                    }
            if variable == "time":
                yield Rows(
                    "hazard",
                    label,
                    pd.concat(
                        _hazard(fit, values.mean()) for fit in fits.values() if fit.method == "mle"
                    ),
                )
                q = min(fits["q-exponential", "survival"].params.q, 10)
                summary["q_log_correlation"] = q_logarithm(values, q=q, cutoff=cutoff).correlation
                summary |= {
                    f"time_slope_{name}": value for name, value in best.power_law_slopes().items()
                }
    with run.attempt("recurrence by threshold", label):
        scan = scan_interval_law(
            sample.spliced, min_magnitude=settings.min_magnitude, cutoff=settings.interval_cutoff
        )
        yield Rows("interval_law_by_threshold", label, scan)
        line = mean_recurrence(sample.spliced, min_magnitude=settings.min_magnitude)
        summary |= {"recurrence_slope": line.slope, "recurrence_intercept": line.intercept}
    yield in_summary(label, summary)


def _hazard(fit: IntervalFit, mean: float) -> pd.DataFrame:
    elapsed = mean * np.append(0, np.geomspace(0.01, 10, 7))
    return pd.DataFrame(
        {
            "model": fit.model,
            "elapsed": elapsed,
            "horizon": mean,
            "hazard": fit.hazard(elapsed, mean),
        }
    )


PART = Part("intervals", _tables, cost=4)
