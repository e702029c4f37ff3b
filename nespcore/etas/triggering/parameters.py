"""The parameters of triggering, and their bounds and start values in a fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TypeAlias

import numpy as np

from ... import _checks
from ..._checks import Floats
from ..._errors import InputError
from ..._result import Result
from ...catalog import KM_PER_DEGREE, Events
from ..domain.history import History


@dataclass(frozen=True, repr=False, kw_only=True)
class EtasParameters(Result):
    """How earthquakes trigger others.

    An event m magnitude units above the threshold adds, Δt days later and r km away, the rate::

        K·exp(alpha·m) · (Δt + c)^(−p) · (q − 1)/(π·σ)·(1 + r²/σ)^(−q),    σ = D·exp(gamma·m)

    `c` is in days and `D` in km². `p` may be 1 or less.

    Examples
    --------
    >>> import nespcore as nc
    >>> nc.EtasParameters(K=0.02, alpha=1.2, c=0.01, p=1.5, D=1, q=1.8, gamma=1).A
    0.4
    """

    K: float
    alpha: float
    c: float
    p: float
    D: float
    q: float
    gamma: float

    @property
    def A(self) -> float:
        """The mean number of direct aftershocks at the threshold; infinite unless p > 1."""
        return float(self.K * self.c ** (1 - self.p) / (self.p - 1)) if self.p > 1 else math.inf


ParametersLike: TypeAlias = EtasParameters | Mapping[str, float]
NAMES = tuple(field.name for field in fields(EtasParameters))

# The fit's coordinates: (alpha, ln c, p, ln(D/q), ln(q − 1), gamma). K only scales the rate.
# Whatever q is, the spatial law's peak falls off as exp(−r²·q/D), so D/q is what rounding limits.
SHAPE_NAMES = NAMES[1:]


def checked_parameters(params: ParametersLike) -> EtasParameters:
    values = vars(params) if isinstance(params, EtasParameters) else params
    if not isinstance(values, Mapping) or not set(NAMES) <= set(values):
        raise InputError(f"params must give {', '.join(NAMES)}, but is {params!r}.")
    limits = {
        "K": (0, math.inf), "alpha": (-10, 10), "c": (1e-12, 1e6), "p": (0, 20),
        "D": (1e-12, 1e9), "q": (1 + 1e-9, 100), "gamma": (-10, 10),
    }  # fmt: skip
    if _checks.number(values["q"], "q") <= 1:
        raise InputError(f"q must be above 1, not {values['q']}.")
    return EtasParameters(
        **{name: _checks.number(values[name], name, *limits[name]) for name in NAMES}
    )


def from_shape(shape: Floats, productivity: float = 1.0) -> EtasParameters:
    alpha, log_c, p, log_width, log_excess, gamma = shape.tolist()
    c, q = math.exp(log_c), 1 + math.exp(log_excess)
    return EtasParameters(
        K=productivity, alpha=alpha, c=c, p=p, D=q * math.exp(log_width), q=q, gamma=gamma
    )


def to_shape(params: EtasParameters) -> Floats:
    log_c, log_width, log_excess = np.log([params.c, params.D / params.q, params.q - 1])
    return np.array([params.alpha, log_c, params.p, log_width, log_excess, params.gamma])


# Usual roundings of coordinates in degrees, coarsest first: decimals, and fractions of minutes.
_STEPS = (
    1,
    0.5,
    0.25,
    0.1,
    0.05,
    1 / 60,
    0.01,
    1 / 600,
    1e-3,
    1 / 3600,
    1 / 6000,
    1e-4,
    1e-5,
    1e-6,
)


def smallness(history: History) -> float:
    """The factor on least lengths: under 1 for a catalogue within 8 km, such as a mine's."""
    places = np.array([history.x, history.y])[:, history.is_target]
    width = np.hypot(*np.diff(np.quantile(places, [0.05, 0.95], axis=1), axis=0)[0])
    return float(2 ** np.clip(np.ceil(np.log2(width / 16 + 1e-300)), -14, 0)) if width else 1.0


def bounds(events: Events, duration: float, scale: float = 1.0) -> tuple[Floats, Floats]:
    """Of the fit's coordinates.

    Repeated epicentres make the likelihood grow without limit as D → 0. A law narrower than the
    rounding sums to more than 1 over its grid, which would pass for triggering. So D/q stops at
    half a cell's area, or at 1 m² times the square of the `smallness`.
    """
    cell = (epicentre_step(events) * KM_PER_DEGREE) ** 2 * np.cos(
        np.radians(events.latitude)
    ).mean()
    longest_c = max(duration, 1e-6)
    lower = [0, np.log(1e-9), 0.2, np.log(max(cell / 2, 1e-6 * scale**2)), np.log(0.01), 0]
    upper = [6, np.log(longest_c), 5, np.log(1e6), np.log(19), 5]
    return np.array(lower), np.array(upper)


def start_values(history: History) -> Floats:
    """The exponents vary little between regions. The scales c and D come from close pairs."""
    lag = np.diff(history.time)
    squared = np.diff(history.x) ** 2 + np.diff(history.y) ** 2
    usable = (lag > 0) & (squared > 0)
    c, d = 0.01, 1.0
    if usable.any():
        lag, squared = lag[usable], squared[usable]
        # Successive events that are close in both time and space are mostly parent and child.
        close = lag * squared <= np.quantile(lag * squared, 0.2)
        c, d = np.quantile(lag[close], 0.3), np.median(squared[close]) / 5
    return np.array([1.2, np.log(c), 1.1, np.log(d), np.log(0.6), 1.0])


def epicentre_step(events: Events) -> float:
    """The coarsest step, in degrees, to which half of the epicentres are rounded."""
    for step in _STEPS:
        off_grid = [
            np.abs(values / step - np.round(values / step)) * step
            for values in (events.latitude, events.longitude)
        ]
        # Epicentres that all lie within a hair of one node are close together, not rounded.
        is_finer = np.maximum(*off_grid) > 1e-9
        nodes = np.round(events.latitude / step) + 1j * np.round(events.longitude / step)
        if is_finer.mean() > 0.5 and np.all(nodes == nodes[0]):
            continue
        if np.mean(np.maximum(*off_grid) < min(step / 50, 6e-5)) >= 0.5:
            return step
    return 0.0
