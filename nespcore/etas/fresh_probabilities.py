"""Background probabilities of other events under a fitted model."""

import numpy as np

from .._checks import Floats
from ..catalog.events import Events
from . import background, probabilities, tree, triggering
from .history import History, history_of
from .result import EtasFit

_MOST_EXACT_EVENTS = 4000
_TOLERANCE = 0.02


def fresh_probabilities(fit: EtasFit, events: Events, workers: int | None) -> Floats:
    """φ of events in time order, with u built from them and the parameters as fitted."""
    fitted = fit._fitted
    history = history_of(events, fitted.domain)
    bandwidth = background.bandwidths(
        history.x, history.y, fitted.neighbours, fitted.min_bandwidth, workers
    )
    kernel_sum, scale = (
        background.fastest_sum(history.x, history.y, bandwidth, workers),
        fit.mu / fitted.domain.duration,
    )
    own_peak, triggered = (
        scale * background.peak_height(bandwidth),
        _triggered(fit, history, workers),
    )

    def update(probability: Floats) -> Floats:
        return probabilities.updated(
            probability, scale * kernel_sum(probability), own_peak, triggered
        )

    start = own_peak / (own_peak + triggered)
    return probabilities.fixed_point(update, np.maximum(start, 1e-100), 1e-3)[0]


def _triggered(fit: EtasFit, history: History, workers: int | None) -> Floats:
    if not fit.params.K:
        return np.zeros(len(history))
    if len(history) <= _MOST_EXACT_EVENTS:
        return (
            fit.params.K
            * triggering.exact_sums(history, fit.params, triggering.VALUE, workers)[:, 0]
        )
    return fit.params.K * tree.build_tree(history, fit.params, workers).rates(_TOLERANCE, workers)
