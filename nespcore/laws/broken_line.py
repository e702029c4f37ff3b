"""Two straight lines that meet."""

import numpy as np

from .._checks import Floats
from .._errors import TooFewEventsError
from .search import minimise

_POINTS_A_SIDE = 3


def fit_broken_line(x: Floats, y: Floats, points: str) -> tuple[float, float, float, float]:
    """(x and y of the knee, the slope before it, the slope after it), by least squares."""
    levels = np.unique(x)
    if len(levels) < 2 * _POINTS_A_SIDE:
        raise TooFewEventsError(
            f"Two slopes need {2 * _POINTS_A_SIDE} {points}, and there are {len(levels)}."
        )

    def solve(knee: float) -> tuple[float, Floats]:
        design = np.column_stack(
            [np.ones(len(x)), np.minimum(x - knee, 0), np.maximum(x - knee, 0)]
        )
        coefficients = np.linalg.lstsq(design, y, rcond=None)[0]
        return float(np.sum((design @ coefficients - y) ** 2)), coefficients

    grid = np.linspace(levels[_POINTS_A_SIDE - 1], levels[-_POINTS_A_SIDE], 60)
    knee = minimise(lambda knee: solve(knee)[0], grid)[0]
    height, before, after = solve(knee)[1].tolist()
    return knee, height, before, after
