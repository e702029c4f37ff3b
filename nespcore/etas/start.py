"""Start values and bounds of the ETAS fit, from the data."""

import numpy as np

from .._checks import Floats
from ..catalog.events import Events
from ..catalog.sphere import KM_PER_DEGREE
from .history import History

# Usual roundings of coordinates in degrees, coarsest first: decimals, and fractions of minutes.
_STEPS = (1, 0.5, 0.25, 0.1, 0.05, 1 / 60, 0.01, 1 / 600, 1e-3, 1 / 3600, 1 / 6000, 1e-4)


def bounds(events: Events, duration: float) -> tuple[Floats, Floats]:
    """Of the fit's coordinates.

    Repeated epicentres make the likelihood grow without limit as D → 0. A kernel narrower than the
    rounding sums to more than 1 over its grid, which would pass for triggering. So D/q stops at
    half a cell's area, or at 1 m².
    """
    cell = (_resolution(events) * KM_PER_DEGREE) ** 2 * np.cos(np.radians(events.latitude)).mean()
    longest_c = max(duration, 1e-6)
    lower = [0, np.log(1e-9), 0.2, np.log(max(cell / 2, 1e-6)), np.log(0.01), 0]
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


def _resolution(events: Events) -> float:
    """The coarsest step, in degrees, to which half of the epicentres are rounded."""
    for step in _STEPS:
        off_grid = [
            np.abs(values / step - np.round(values / step)) * step
            for values in (events.latitude, events.longitude)
        ]
        if np.mean(np.maximum(*off_grid) < min(step / 50, 6e-5)) >= 0.5:
            return step
    return 0.0
