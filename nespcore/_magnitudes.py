"""The one owner of magnitude comparison and binning.

Magnitudes are decimal numbers held in binary: 2.3 is stored a little below 2.3, and as float32
further still. Every edge is therefore lowered by a tolerance.
"""

import numpy as np

from ._checks import Floats, Integers, Mask
from ._errors import TooFewEventsError

TOLERANCE = 1e-6


def lower_edge(threshold: float) -> float:
    """The smallest stored value that counts as reaching the threshold."""
    return threshold - TOLERANCE


def at_least(magnitude: Floats, threshold: float) -> Mask:
    """Which magnitudes reach the threshold. A missing one does not."""
    return magnitude >= lower_edge(threshold)


def some_at_least(magnitude: Floats, threshold: float) -> Mask:
    """As `at_least`, but none at all is an error."""
    kept = at_least(magnitude, threshold)
    if not kept.any():
        known = magnitude[~np.isnan(magnitude)]
        cause = (
            f"the largest magnitude is {known.max():g}" if len(known) else "none has a magnitude"
        )
        cause = cause if len(magnitude) else "there are none to begin with"
        raise TooFewEventsError(f"min_magnitude={threshold} leaves no events: {cause}.")
    return kept


def bin_index(magnitude: Floats, origin: float, step: float) -> Integers:
    """The i for which origin + i·step ≤ M < origin + (i + 1)·step."""
    return np.floor((magnitude - lower_edge(origin)) / step).astype(np.int64)


def grid(origin: float, step: float, index: Integers) -> Floats:
    """The lower edges of bins, free of binary noise such as 3.3000000000000003."""
    return np.round(origin + step * index.astype(np.float64), 9)


def grid_up_to(origin: float, step: float, largest: float) -> Floats:
    """The edges origin, origin + step, … that `largest` reaches."""
    return grid(origin, step, np.arange(bin_index(np.array([largest]), origin, step)[0] + 1))
