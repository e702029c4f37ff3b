"""Figures. Each function takes a result and an optional ``ax=``, and returns the axes.

They need the ``report`` extra, and change no setting of matplotlib. Times are labelled in days.
"""

from .._extras import require as _require

_require("matplotlib", "report", "nespcore.plot")

from ._catalog import (
    background_probabilities,
    catalog_differences,
    completeness_in_time,
    cumulative_counts,
    daily_rate,
    intervals_in_time,
    magnitudes_in_time,
)
from ._claims import comparison, long_range
from ._fluctuation import fluctuation, multifractal_spectrum
from ._fmt import fmt_residuals, fmt_surface, fmtd_slices
from ._forecast import forecast_counts, forecast_map
from ._laws import energy_law, hazard, interval_law, magnitude_law, q_logarithm, recurrence
from ._map import epicentres, parameter_map
from ._proximities import proximities
from ._scans import law_scan, q_against_probability, scan
from ._study import declustering_methods, etas_periods, q_t_beside_null
from ._tests import etas_residuals, null_distribution

__all__ = [
    "background_probabilities",
    "catalog_differences",
    "comparison",
    "completeness_in_time",
    "cumulative_counts",
    "daily_rate",
    "declustering_methods",
    "energy_law",
    "epicentres",
    "etas_periods",
    "etas_residuals",
    "fluctuation",
    "fmt_residuals",
    "fmt_surface",
    "fmtd_slices",
    "forecast_counts",
    "forecast_map",
    "hazard",
    "interval_law",
    "intervals_in_time",
    "law_scan",
    "long_range",
    "magnitude_law",
    "magnitudes_in_time",
    "multifractal_spectrum",
    "null_distribution",
    "parameter_map",
    "proximities",
    "q_against_probability",
    "q_logarithm",
    "q_t_beside_null",
    "recurrence",
    "scan",
]  # fmt: skip
