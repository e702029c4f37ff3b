"""The space–time ETAS model: fitting, background probabilities and simulation.

Start with model.py, and then fitting/fit.py. The floors above reach a fit's `Model` by `model_of`.
"""

from .background.rate import EVENTS_PER_PIECE, SHORTEST_PIECE, independent_changes
from .branching import MAX_EVENTS, RunawayError
from .caveats import too_coarse
from .domain import detection
from .fitting.fit import fit_etas, refitted_probabilities
from .model import Model
from .options import MODELS, AdaptiveModel, checked_model
from .residuals import EtasResiduals, etas_residuals
from .result import EtasFit, model_of, positions_in
from .scoring import EtasScore
from .simulation import (
    EXAMPLE_END,
    EXAMPLE_PARAMS,
    EXAMPLE_REGION,
    EXAMPLE_START,
    example_catalog,
    simulate_etas,
)
from .triggering.parameters import NAMES, EtasParameters
from .zones import large_events

__all__ = [
    "EVENTS_PER_PIECE", "EXAMPLE_END", "EXAMPLE_PARAMS", "EXAMPLE_REGION", "EXAMPLE_START",
    "MAX_EVENTS", "MODELS", "NAMES", "SHORTEST_PIECE", "AdaptiveModel", "EtasFit", "EtasParameters",
    "EtasResiduals", "EtasScore", "Model", "RunawayError", "checked_model", "detection",
    "etas_residuals", "example_catalog", "fit_etas", "independent_changes", "large_events",
    "model_of", "positions_in", "refitted_probabilities", "simulate_etas", "too_coarse",
]  # fmt: skip
