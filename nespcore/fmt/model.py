"""The F-M-T model in the coordinates that the solvers use.

They are (log_n0, b, v, θ, ln Δt0), with v = ln(1 + s), θ = q_T − 1 and Δt0 in units of the mean
interevent time. In these the pure Gutenberg–Richter law, s = 0, is an ordinary point, and no
result depends on the unit of time. The F-M-T-D model adds (θ_D, ln Δd0) in the same way.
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

FMT_SIZE, FMTD_SIZE = 5, 7

# The solver takes p in place of θ_D: see fmt_solver.pyx. At p = −ln 2 the law of Δd ends at the
# longest distance, and at p = 0 it is exponential.
FMTD_BOUNDS = np.hstack([BOUNDS, [[1e-9 - np.log(2), -25], [50, 25]]])
# With many more points than the F-M-T fit, it has fewer local minima and needs fewer starts.
FMTD_STARTS = np.insert(STARTS[[0, 2]], [5, 5], np.array([[0, 0], [1, -0.5]]), axis=1)


def points(excess_magnitude: Floats, *others: Floats) -> Floats:
    """The kernel's input, from M − M_th, Δt, perhaps Δd, and log10 N."""
    return np.array([np.expm1(np.log(10) * excess_magnitude), *others])


def residuals_and_jacobian(coordinates: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Model less data, and its derivatives with a column for each coordinate."""
    residual, jacobian = np.empty(points.shape[1]), np.empty((len(coordinates), points.shape[1]))
    _kernels.fmt_model.evaluate(np.ascontiguousarray(coordinates), points, residual, jacobian)
    return residual, jacobian.T


def published_parameters(
    coordinates: Floats, threshold: Floats, mean_time: Floats, mean_distance: Floats | float = 1.0
) -> dict[str, Floats]:
    """The papers' parameters, from coordinates with a row for each fit."""
    log_n0, b, v, theta, log_dt0 = coordinates.T[:FMT_SIZE]
    of_distance = {}
    if coordinates.shape[1] == FMTD_SIZE:
        theta_d, log_dd0 = coordinates.T[FMT_SIZE:]
        of_distance = {"q_d": 1 + theta_d, "dd0": np.exp(log_dd0) * mean_distance}
    return {
        "q_m": (2 + b) / (1 + b),
        "b_q": b,
        "alpha": (np.expm1(v) * 10.0**threshold / b) ** 1.5,
        "q_t": 1 + theta,
        "dt0": np.exp(log_dt0) * mean_time,
        **of_distance,
        "log_n0": log_n0,
    }


def coordinates_of(fit: Mapping[Any, Any]) -> Floats:
    """From the fields of a fit, with ln Δt0 in the unit of the times."""
    s = fit["b_q"] * fit["alpha"] ** (2 / 3) / 10 ** fit["min_magnitude"]
    of_time = fit["q_t"] - 1, np.log(fit["dt0"])
    of_distance = (fit["q_d"] - 1, np.log(fit["dd0"])) if "q_d" in fit else ()
    return np.array([fit["log_n0"], fit["b_q"], np.log1p(s), *of_time, *of_distance])


def log_counts(fit: Mapping[Any, Any], magnitude: Floats | float, *gaps: Floats | float) -> Floats:
    """log10 N at M, Δt and perhaps Δd, which broadcast, from the fields of a fit."""
    magnitudes, *spans = np.broadcast_arrays(magnitude, *gaps)
    excess = magnitudes.ravel() - fit["min_magnitude"]
    at = points(excess, *(span.ravel() for span in spans), np.zeros(excess.size))
    values = residuals_and_jacobian(coordinates_of(fit), at)[0].reshape(magnitudes.shape)
    if "q_d" in fit:  # below 1, the law of distance has an end
        return np.where((1 - fit["q_d"]) * spans[1] >= fit["dd0"], -np.inf, values)
    return values


def bounds_of(method: str, size: int = FMT_SIZE) -> Floats:
    """By likelihood, q_T may lie anywhere above 0. q_D has no fixed bounds."""
    bounds = np.hstack([BOUNDS, [[-np.inf, -25], [np.inf, 25]]])[:, :size]
    if method == "mle":
        bounds[:, 3] = -1, 100
    return bounds


def draw(
    coordinates: Floats, shape: tuple[int, ...], rng: np.random.Generator
) -> tuple[Floats, ...]:
    """Independent M − M_th, Δt and perhaps Δd from the model, in the units of Δt0 and Δd0."""
    b, v = coordinates[1:3]
    laws = coordinates[3:].reshape(-1, 2)
    size, *gaps = rng.standard_exponential((1 + len(laws), *shape))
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
    for gap, (theta, log_scale) in zip(gaps, laws, strict=True):
        _to_q_exponential(gap, theta, log_scale)
    return size, *gaps


def _to_q_exponential(values: Floats, theta: float, log_scale: float) -> None:
    """Turn standard exponential values into those of the law, in place."""
    if theta:
        values *= theta
        np.minimum(values, 200, out=values)
        if abs(theta) < 0.01:
            np.expm1(values, out=values)
        else:
            np.exp(values, out=values)
            values -= 1
    values *= np.exp(log_scale) / (theta or 1)


def names_at_bound(coordinates: Floats, method: str) -> list[tuple[str, ...]]:
    """For each fit, the parameters that rest on a bound. alpha = 0 is no such case."""
    lower, upper = bounds_of(method, coordinates.shape[1])
    at_bound = (coordinates <= lower + 1e-6) | (coordinates >= upper - 1e-6)
    at_bound[:, 2] &= coordinates[:, 2] > 1
    names = ("log_n0", "q_m", "alpha", "q_t", "dt0", "q_d", "dd0")[: len(lower)]
    return [
        tuple(name for name, on in zip(names, row, strict=True) if on) for row in at_bound.tolist()
    ]
