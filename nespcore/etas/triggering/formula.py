"""The one owner of the ETAS formula: a source's productivity, its time law and its spatial law.

A source m magnitude units above the threshold adds, Δt days later and r km away, the rate::

    K·e^(α·m) · (Δt + c)^(−p) · (q − 1)/(π·σ)·(1 + r²/σ)^(−q),    σ = D·e^(γ·m)

With `Sequences`, each source also learns from its own aftershocks so far. The compiled sums take a
table of sources from here, and know only the power laws.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ..._checks import Floats, Mask
from ..domain.history import History
from .parameters import EtasParameters

# An aftershock draws its source's shape with the weight of its ρ less this.
LEAST_TEACHING = 0.01
TYPICAL_A, TYPICAL_ETA = 0.2, 1.0
SHAPE_Q = 3.0
# h is lowered to end at this many √s, so that its sums are local. This much of its mass is left.
SHAPE_REACH = 6.0
SHAPE_MASS = 1 - (1 + SHAPE_REACH**2) ** -2 - 2 * SHAPE_REACH**2 * (1 + SHAPE_REACH**2) ** -3

_CERTAIN = 1e12  # a prior that no aftershocks move
_MOST_LARGE, _FEWEST_LARGE, _LARGE_SHARE = 500, 5, 0.01


@dataclass(frozen=True, kw_only=True)
class Sequences:
    """How a source learns. ρ is the probability that it triggered a later target.

    Its productivity is multiplied by (a_i + Σρ)/(a_i + Λ), where a_i = a·e^(η·m) and Λ is the count
    that it expected in the region so far. That is the posterior mean of a gamma variable.

    Inside the region, a large source's spatial law f becomes (ν·f + Σ v·h)/(ν + Σ v). Each h is
    that law with q = 3 and σ = s, about an aftershock of weight v, and with f's mass inside.

    Its c is multiplied by e^(δ·m), as early aftershocks are missed for longer after larger events.
    """

    a: float = _CERTAIN
    eta: float = 0.0
    nu: float = 1.0
    s: float = 1.0  # km²
    delta: float = 0.0
    large: float = np.inf  # the least m of a large source
    # Days. If given, only the large events from then on learn at all.
    since: float | None = None

    def is_large(self, time: Floats, magnitude: Floats) -> Mask:
        is_new = True if self.since is None else time >= self.since
        return np.asarray(is_new & (magnitude >= self.large - 1e-6))

    def prior(self, time: Floats, magnitude: Floats) -> Floats:
        """a_i."""
        prior = np.clip(self.a * np.exp(self.eta * magnitude), 1e-4, _CERTAIN)
        if self.since is None:
            return prior
        return np.where(self.is_large(time, magnitude), prior, _CERTAIN)


PLAIN = Sequences()


def large_magnitude(history: History) -> float:
    """The least m of the largest hundredth of the targets: 5 to 500 of them, but for ties."""
    falling = -np.sort(-history.magnitude[history.is_target])
    count = int(np.clip(_LARGE_SHARE * len(falling), _FEWEST_LARGE, _MOST_LARGE))
    least = falling[min(count, len(falling)) - 1]
    if np.sum(falling >= least - 1e-6) <= 2 * count:
        return float(least)
    return float(falling[falling > least + 1e-6].min(initial=np.inf))


def typical(params: EtasParameters, large: float) -> Sequences:
    """What fits to great earthquakes give (a = 0.2, η = 1 and ν = 1.5), and an s to start from."""
    s = float(spread(params, np.array(min(large + 1, 3.0))))
    return Sequences(a=TYPICAL_A, eta=TYPICAL_ETA, nu=1.5, s=s, large=large)


def delay(params: EtasParameters, sequences: Sequences, magnitude: Floats) -> Floats:
    """Each source's c."""
    return params.c * np.exp(sequences.delta * magnitude)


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
    return radius(spread(params, magnitude), params.q, tail)


def radius(sigma: float | Floats, q: float, tail: float | Floats) -> Floats:
    return np.asarray(np.sqrt(sigma * np.expm1(np.minimum(tail / (q - 1), 200))))


def beyond(params: EtasParameters, magnitude: Floats, distance: Floats) -> tuple[Floats, Floats]:
    """The share of the aftershocks that lies beyond a distance, and their density at it."""
    sigma = spread(params, magnitude)
    tail = (1 + distance**2 / sigma) ** (1 - params.q)
    return tail, (params.q - 1) / np.pi * tail / (sigma + distance**2)


def expected_count(
    params: EtasParameters, sequences: Sequences, time: Floats, magnitude: Floats, end: float
) -> Floats:
    """A source's direct aftershocks in [0, end] over the whole plane, before it has learnt."""
    lags = log_lags(time, end, delay(params, sequences, magnitude))
    return productivity(params, magnitude) * omori_integral(*lags, params.p)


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


def log_lags(time: Floats, end: float | Floats, c: float | Floats) -> tuple[Floats, Floats]:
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
