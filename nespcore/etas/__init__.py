"""The space–time ETAS model: fitting, background probabilities and simulation.

Start with fit.py, and then model.py. The floors above reach a fit's `Model` by `model_of`.
"""

from .branching import MAX_EVENTS, RunawayError
from .fit import fit_etas, refitted_probabilities
from .model import Model
from .parameters import NAMES, EtasParameters
from .residuals import EtasResiduals, etas_residuals
from .result import EtasFit, model_of
from .simulation import (
    EXAMPLE_END,
    EXAMPLE_PARAMS,
    EXAMPLE_REGION,
    EXAMPLE_START,
    example_catalog,
    simulate_etas,
)

__all__ = [
    "EXAMPLE_END", "EXAMPLE_PARAMS", "EXAMPLE_REGION", "EXAMPLE_START", "MAX_EVENTS", "NAMES",
    "EtasFit", "EtasParameters", "EtasResiduals", "Model", "RunawayError", "etas_residuals",
    "example_catalog", "fit_etas", "model_of", "refitted_probabilities", "simulate_etas",
]  # fmt: skip
