"""The five laws of intervals, as SciPy's distributions.

The fits work on a vector of coordinates whose last is the log of the scale.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import scipy

from .._checks import Floats

LOG_SCALE = (-40.0, 40.0)
LOG_SHAPE = (-6.0, 6.0)
LARGEST_EXCESS = 100.0
SMALLEST_TAIL = 1e-5


@dataclass(frozen=True)
class Law:
    scipy_name: str
    names: tuple[str, ...]  # the parameter that each coordinate stands for
    bounds: tuple[tuple[float, float], ...]  # of all but the scale
    arguments: Callable[[Floats], tuple[float, ...]]  # SciPy's shapes, location and scale
    params: Callable[[Floats], dict[str, float]]
    point: Callable[[Mapping[Any, Any]], list[float]]  # the inverse of `params`
    holds_zero: bool  # whether the density at 0 is finite and positive

    @property
    def family(self) -> Any:
        return getattr(scipy.stats, self.scipy_name)

    def log_of(self, function: str, x: Floats, arguments: tuple[float, ...]) -> Floats:
        """SciPy's "logpdf" or "logsf". Its checks cost many times these formulas."""
        *shapes, _, scale = arguments
        z = x / scale
        is_plain = z.size and z.min() >= 0 and z.max() < 1e200
        if is_plain and self.scipy_name == "genpareto" and shapes[0] > 1e-100:
            log_sf = np.log1p(shapes[0] * z) / -shapes[0]
            value = log_sf if function == "logsf" else (1 + shapes[0]) * log_sf - np.log(scale)
        elif is_plain and self.scipy_name == "betaprime" and function == "logpdf" and z.all():
            gamma, beta = shapes
            log_norm = scipy.special.betaln(gamma, beta) + np.log(scale)
            value = (gamma - 1) * np.log(z) - (gamma + beta) * np.log1p(z) - log_norm
        else:
            value = getattr(self.family, function)(x, *arguments)
        return cast(Floats, value)


def _q_exponential(x: Floats) -> dict[str, float]:
    q, scale = 1 + x[0], np.exp(x[1])
    return {"q": q, "scale": scale, "q_density": 2 - 1 / q if q else -np.inf, "rate": q / scale}


def beta_prime(x: Floats) -> tuple[float, float, float, float]:
    """The q-gamma law's coordinates are (ln γ, 1/β, ln θ), where the tail falls as τ^(−β)."""
    gamma, beta = np.exp(x[0]), 1 / x[1]
    return gamma, beta, 0, np.exp(x[2]) * (gamma + beta)


def _q_gamma(x: Floats) -> dict[str, float]:
    gamma, beta, _, scale = beta_prime(x)
    with np.errstate(over="ignore"):
        constant = np.exp(-gamma * np.log(scale) - scipy.special.betaln(gamma, beta))
    return {"gamma": gamma, "q": 1 + 1 / (gamma + beta), "theta": np.exp(x[2]), "C": constant}


def _shape_and_scale(scipy_name: str) -> Law:
    return Law(
        scipy_name,
        ("shape", "scale"),
        (LOG_SHAPE,),
        lambda x: (np.exp(x[0]), 0, np.exp(x[1])),
        lambda x: {"shape": np.exp(x[0]), "scale": np.exp(x[1])},
        lambda p: [np.log(p["shape"]), np.log(p["scale"])],
        holds_zero=False,
    )


LAWS = {
    "exponential": Law(
        "expon",
        ("scale",),
        (),
        lambda x: (0, np.exp(x[0])),
        lambda x: {"scale": np.exp(x[0])},
        lambda p: [np.log(p["scale"])],
        holds_zero=True,
    ),
    "q-exponential": Law(
        "genpareto",
        ("q", "scale"),
        ((0, LARGEST_EXCESS),),
        lambda x: (x[0], 0, np.exp(x[1])),
        _q_exponential,
        lambda p: [p["q"] - 1, np.log(p["scale"])],
        holds_zero=True,
    ),
    "gamma": _shape_and_scale("gamma"),
    "weibull": _shape_and_scale("weibull_min"),
    "q-gamma": Law(
        "betaprime",
        ("gamma", "q", "theta"),
        (LOG_SHAPE, (SMALLEST_TAIL, LARGEST_EXCESS)),
        beta_prime,
        _q_gamma,
        lambda p: [np.log(p["gamma"]), 1 / (1 / (p["q"] - 1) - p["gamma"]), np.log(p["theta"])],
        holds_zero=False,
    ),
}


@dataclass(frozen=True)
class TruncatedLaw:
    """One of `LAWS` at given parameters, for the values above a cut-off."""

    model: str
    arguments: tuple[float, ...]
    cutoff: float

    @classmethod
    def of(cls, row: Mapping[Any, Any]) -> "TruncatedLaw":
        """From the ``model``, its parameters by name, and the ``cutoff``."""
        law = LAWS[row["model"]]
        return cls(row["model"], law.arguments(np.array(law.point(row))), row["cutoff"])

    def log(self, function: str, x: Floats) -> Floats:
        log_of = LAWS[self.model].log_of
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            above = log_of("logsf", np.asarray(self.cutoff), self.arguments)
            return log_of(function, x, self.arguments) - above

    def sf(self, x: Floats) -> Floats:
        return np.exp(self.log("logsf", np.maximum(x, self.cutoff)))

    def pdf(self, x: Floats) -> Floats:
        return np.where(x < self.cutoff, 0, np.exp(self.log("logpdf", x)))[()]

    def hazard(self, elapsed: Floats, horizon: Floats | float) -> Floats:
        ends = np.maximum([elapsed, elapsed + horizon], self.cutoff)
        with np.errstate(invalid="ignore"):
            by_sf, by_pdf = (
                np.diff(self.log(kind, ends), axis=0)[0] for kind in ("logsf", "logpdf")
            )
        # Where the survival underflows, it falls as the density does. Past its end, nothing is
        # left.
        drop = np.where(np.isfinite(by_sf), by_sf, np.nan_to_num(by_pdf, nan=-np.inf))
        chance: Floats = 0 - np.expm1(drop)
        return chance
