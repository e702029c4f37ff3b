"""The parameters of triggering."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TypeAlias

from .. import _checks
from .._checks import Floats
from .._errors import InputError
from .._result import Result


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
# Whatever q is, the kernel's peak falls off as exp(−r²·q/D), so D/q is what rounding limits.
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
