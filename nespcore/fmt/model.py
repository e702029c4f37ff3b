"""The F-M-T model in the coordinates that the solvers use.

They are (log_n0, b, v, θ, ln Δt0), with v = ln(1 + s), θ = q_T − 1 and Δt0 in units of the mean
interevent time. In these the pure Gutenberg–Richter law, s = 0, is an ordinary point, and no
result depends on the unit of time.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _kernels
from .._checks import Floats

BOUNDS = np.array([[-100, 0.01, 0, 0, -25], [100, 100, 25, 1, 25]], dtype=float)

# The scales at which |r| is smoothed, in the order in which the solvers tighten them.
SMOOTHING = np.array([1e-1, 2e-2, 3e-3, 3e-4, 2e-5, 1e-6])

# The objective has local minima. A start gives log_n0 relative to log10 of the number of rows,
# the other four coordinates, and the step of SMOOTHING to begin at. Heavy smoothing would merge
# all the minima, so only the first start has it.
STARTS = np.array(
    [
        [0, 1.0, 0.0, 0.2, -0.2, 0],
        [0, 1.0, 0.0, 0.0, 0.0, 2],
        [0, 0.8, 0.0, 0.7, -1.0, 2],
        [0, 1.5, 1.5, 0.2, -0.2, 2],
    ],
    dtype=float,
)


def points(excess_magnitude: Floats, scaled_time: Floats, log_count: Floats) -> Floats:
    """The kernel's input, from M − M_th and Δt over its mean."""
    return np.array([np.expm1(np.log(10) * excess_magnitude), scaled_time, log_count])


def residuals_and_jacobian(coordinates: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Model less data, and its derivatives with a column for each coordinate."""
    residual, jacobian = np.empty(points.shape[1]), np.empty((5, points.shape[1]))
    _kernels.fmt_model.evaluate(np.ascontiguousarray(coordinates), points, residual, jacobian)
    return residual, jacobian.T


def published_parameters(
    coordinates: Floats, threshold: Floats, mean_time: Floats
) -> dict[str, Floats]:
    """The papers' parameters, from coordinates with a row for each fit."""
    log_n0, b, v, theta, log_dt0 = coordinates.T
    return {
        "q_m": (2 + b) / (1 + b),
        "b_q": b,
        "alpha": (np.expm1(v) * 10.0**threshold / b) ** 1.5,
        "q_t": 1 + theta,
        "dt0": np.exp(log_dt0) * mean_time,
        "log_n0": log_n0,
    }


def coordinates_of(fit: Mapping[Any, Any]) -> Floats:
    """From the fields of a fit, with ln Δt0 in the unit of the times."""
    s = fit["b_q"] * fit["alpha"] ** (2 / 3) / 10 ** fit["min_magnitude"]
    return np.array([fit["log_n0"], fit["b_q"], np.log1p(s), fit["q_t"] - 1, np.log(fit["dt0"])])


def bounds_of(method: str) -> Floats:
    """By likelihood, q_T may lie anywhere above 0."""
    bounds = BOUNDS.copy()
    if method == "mle":
        bounds[:, 3] = -1, 100
    return bounds


def draw(
    coordinates: Floats, shape: tuple[int, ...], rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Independent M − M_th and Δt from the model, in the unit of ln Δt0."""
    _, b, v, theta, log_dt0 = coordinates
    size, wait = rng.standard_exponential((2, *shape))
    # In place, and by exp and log where they lose no digit that matters: NumPy vectorises those
    # on more processors than expm1 and log1p.
    size /= b
    np.minimum(size, 100, out=size)
    if v > 5:
        size = np.log1p(np.exp(v) * np.expm1(size))
    elif v:
        np.exp(size, out=size)
        size -= 1
        size *= np.exp(v)
        size += 1
        np.log(size, out=size)
    size /= np.log(10)
    if theta:
        wait *= theta
        np.minimum(wait, 200, out=wait)
        if abs(theta) < 0.01:
            np.expm1(wait, out=wait)
        else:
            np.exp(wait, out=wait)
            wait -= 1
    wait *= np.exp(log_dt0) / (theta or 1)
    return size, wait


def names_at_bound(coordinates: Floats, method: str) -> list[tuple[str, ...]]:
    """For each fit, the parameters that rest on a bound. alpha = 0 is no such case."""
    lower, upper = bounds_of(method)
    at_bound = (coordinates <= lower + 1e-6) | (coordinates >= upper - 1e-6)
    at_bound[:, 2] &= coordinates[:, 2] > 1
    names = ("log_n0", "q_m", "alpha", "q_t", "dt0")
    return [
        tuple(name for name, on in zip(names, row, strict=True) if on) for row in at_bound.tolist()
    ]
