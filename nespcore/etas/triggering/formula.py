"""The one owner of the ETAS formula: a source's productivity, its time law and its spatial law.

A source m magnitude units above the threshold adds, Δt days later and r km away, the rate::

    K·e^(α·m) · (Δt + c)^(−p) · (q − 1)/(π·σ)·(1 + r²/σ)^(−q),    σ = D·e^(γ·m)

The compiled sums take `source_table`, and know only the two power laws.
"""

import numpy as np
import scipy

from ..._checks import Floats
from ..domain.history import History
from .parameters import EtasParameters


def log_size(params: EtasParameters, magnitude: Floats) -> Floats:
    """The log of the productivity at K = 1."""
    return params.alpha * magnitude


def productivity(params: EtasParameters, magnitude: Floats) -> Floats:
    return params.K * np.exp(log_size(params, magnitude))


def log_spread(params: EtasParameters, magnitude: Floats) -> Floats:
    """ln σ."""
    return np.asarray(np.log(params.D) + params.gamma * magnitude)


def spread(params: EtasParameters, magnitude: Floats) -> Floats:
    """σ, in km²."""
    return np.exp(log_spread(params, magnitude))


def far_slope(params: EtasParameters) -> float:
    """How the log of the rate far from a source grows with its magnitude."""
    return params.alpha + params.gamma * (params.q - 1)


def reach(params: EtasParameters, magnitude: Floats, tail: float | Floats) -> Floats:
    """The distance in km beyond which the share e^(−tail) of the aftershocks lies."""
    return np.sqrt(spread(params, magnitude) * np.expm1(np.minimum(tail / (params.q - 1), 200)))


def beyond(params: EtasParameters, magnitude: Floats, distance: Floats) -> tuple[Floats, Floats]:
    """The share of the aftershocks that lies beyond a distance, and their density at it."""
    sigma = spread(params, magnitude)
    tail = (1 + distance**2 / sigma) ** (1 - params.q)
    return tail, (params.q - 1) / np.pi * tail / (sigma + distance**2)


def source_scales(params: EtasParameters, magnitude: Floats) -> tuple[Floats, Floats]:
    """1/σ, and the log of the factor before the two power laws, at K = 1."""
    log_sigma = log_spread(params, magnitude)
    peak = np.log((params.q - 1) / np.pi) - log_sigma
    return np.exp(-log_sigma), log_size(params, magnitude) + peak


def source_table(params: EtasParameters, history: History) -> Floats:
    places = history.time, history.x, history.y, history.magnitude
    return np.array([*places, *source_scales(params, history.magnitude)])


def laws(params: EtasParameters) -> dict[str, float]:
    """What the compiled sums need beside that table."""
    return {"c": params.c, "p": params.p, "q": params.q}


def log_lags(time: Floats, end: float | Floats, c: float) -> tuple[Floats, Floats]:
    """L = ln(Δt + c) when an event starts to count in [0, end], and how much it then grows."""
    first = np.maximum(-time, 0) + c
    return np.log(first), np.log1p(np.maximum(end - np.maximum(time, 0), 0) / first)


def omori_integral(first: Floats, width: Floats, p: float) -> Floats:
    """∫(Δt + c)^(−p) dΔt over the range from `log_lags`, accurate at p = 1."""
    integral: Floats = np.exp((1 - p) * first) * width * scipy.special.exprel((1 - p) * width)
    return integral


def omori_quantile(first: Floats, width: Floats, p: float, share: Floats) -> Floats:
    """The days after the start of that range by which this share of the integral is reached."""
    decay = 1 - p
    growth = np.log1p(share * np.expm1(decay * width)) / decay if decay else share * width
    return np.exp(first) * np.expm1(growth)
