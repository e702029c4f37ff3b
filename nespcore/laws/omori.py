"""The rate of aftershocks, μ + K·(t + c)^(−p): Omori's law over a steady background.

Given their number, independent events at that rate are a sample from a mixture of two laws, one
uniform and one decaying. The fit is that mixture's likelihood, after Ogata (1983),
doi:10.4294/jpe1952.31.115.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from .._checks import Floats
from .._errors import TooFewEventsError

FEWEST_AFTERSHOCKS = 10

# Of the background's share, ln(c/duration) and p.
_BOUNDS = ((0.0, 1 - 1e-9), (-25.0, 0.0), (0.2, 5.0))
_STARTS = ((0.05, -10.0, 1.1), (0.3, -5.0, 1.3))


@dataclass(frozen=True)
class OmoriLaw:
    """Times are in days from the mainshock."""

    n_events: int
    duration: float
    background_share: float
    c: float
    p: float

    @classmethod
    def fitted(cls, days: Floats, duration: float) -> "OmoriLaw":
        if len(days) < FEWEST_AFTERSHOCKS:
            raise TooFewEventsError(
                f"Too few events for Omori's law: {len(days)} follow the mainshock, and "
                f"{FEWEST_AFTERSHOCKS} are needed."
            )
        fits = (
            scipy.optimize.minimize(
                _cost, start, (days / duration,), method="L-BFGS-B", jac=True, bounds=_BOUNDS
            )
            for start in _STARTS
        )
        share, log_c, p = min(fits, key=lambda fit: fit.fun).x.tolist()
        return cls(len(days), duration, share, duration * float(np.exp(log_c)), p)

    @property
    def background_rate(self) -> float:
        return self.n_events * self.background_share / self.duration

    @property
    def productivity(self) -> float:
        """K."""
        count = self.n_events * (1 - self.background_share)
        return count / _integral(self.c, self.p, self.duration)

    @property
    def at_bound(self) -> list[str]:
        """A second large event does this. c near 0 is an ordinary result."""
        is_on = {"c": self.c > 0.999 * self.duration, "p": self.p in _BOUNDS[2]}
        return [name for name, on in is_on.items() if on]

    def draw(self, rng: np.random.Generator) -> Floats:
        """As many independent times as were fitted, in no order."""
        share, reach = rng.random(self.n_events), np.log1p(self.duration / self.c)
        power = (1 - self.p) or 1e-12
        decaying = self.c * np.expm1(np.log1p(share * np.expm1(power * reach)) / power)
        is_steady = rng.random(self.n_events) < self.background_share
        return np.where(is_steady, share * self.duration, decaying)


def _integral(c: float, p: float, duration: float) -> float:
    """Of (t + c)^(−p) from 0, in a form that holds at p = 1 too."""
    reach = np.log1p(duration / c)
    return float(c ** (1 - p) * reach * scipy.special.exprel((1 - p) * reach))


def _cost(point: Floats, time: Floats) -> tuple[float, Floats]:
    """Minus the log-likelihood of times in 0..1, and its gradient."""
    share, c, p = point[0], np.exp(point[1]), point[2]
    total, log_lag = _integral(c, p, 1), np.log(time + c)
    decaying = np.exp(-p * log_lag) / total
    density = share + (1 - share) * decaying
    weight = (1 - share) * decaying / density
    total_by_c = ((1 + c) ** -p - c**-p) / total
    total_by_p = np.log(_integral(c, p + 1e-5, 1) / _integral(c, p - 1e-5, 1)) / 2e-5
    gradient = [
        np.sum((decaying - 1) / density),
        c * np.sum(weight * (p / (time + c) + total_by_c)),
        np.sum(weight * (log_lag + total_by_p)),
    ]
    return -float(np.log(density).sum()), np.array(gradient)
