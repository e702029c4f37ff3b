"""Least absolute residuals by SciPy's trust-region reflective solver, as in the papers."""

from functools import lru_cache

import numpy as np
import scipy

from .._checks import Floats
from . import model


def solve(points: Floats, n_events: int) -> tuple[Floats, bool]:
    """The best coordinates over all starts, and whether that run converged."""
    best: tuple[float, Floats, bool] | None = None
    for *start, first_step in model.STARTS:
        coordinates = np.array(start)
        coordinates[0] += np.log10(n_events)
        coordinates, converged = _descend(points, coordinates, model.SMOOTHING[int(first_step) :])
        objective = float(np.abs(model.residuals_and_jacobian(coordinates, points)[0]).sum())
        if best is None or objective < best[0]:
            best = objective, coordinates, converged
    assert best is not None
    return best[1:]


def _descend(points: Floats, coordinates: Floats, smoothing: Floats) -> tuple[Floats, bool]:
    # SciPy asks for the residuals and the Jacobian in separate calls, and rescales both in place.
    @lru_cache(maxsize=1)
    def evaluate(key: bytes) -> tuple[Floats, Floats]:
        return model.residuals_and_jacobian(np.frombuffer(key), points)

    def residuals(x: Floats) -> Floats:
        return evaluate(x.tobytes())[0].copy()

    def jacobian(x: Floats) -> Floats:
        return evaluate(x.tobytes())[1].copy()

    lower, upper = model.BOUNDS
    converged = False
    for scale in smoothing:
        solution = scipy.optimize.least_squares(
            residuals,
            # The reflective method hardly moves a start that lies on a bound.
            np.clip(coordinates, lower + scale / 10, upper - scale / 10),
            jac=jacobian,
            bounds=(lower, upper),
            loss="soft_l1",
            f_scale=scale,
            ftol=1e-3 * scale,
            xtol=1e-10,
            gtol=None,
        )
        coordinates, converged = solution.x, solution.status > 0
    # The method stays strictly inside the bounds, so a parameter only ever comes close to one.
    coordinates = np.where(coordinates < lower + 1e-5, lower, coordinates)
    return np.where(coordinates > upper - 1e-5, upper, coordinates), converged
