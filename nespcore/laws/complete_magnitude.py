"""The magnitude of completeness."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _magnitudes, _parallel
from .._checks import Floats, Integers
from .._errors import TooFewEventsError
from .._result import Result
from ..catalog import flaws
from .magnitude_sample import checked_magnitudes

METHODS = ("maximum-curvature", "stability")

_STEP = 0.1
_CORRECTIONS = {"maximum-curvature": 0.2, "stability": 0.0}
_STABLE_RANGE = 0.5
_MIN_EVENTS_ABOVE = 10


@dataclass(frozen=True, repr=False)
class Completeness(Result):
    """The result of `completeness`. ``float(result)`` is its value.

    Attributes
    ----------
    value : float
        The lower edge of the first complete bin, with the correction.
    n_events : int
    method, correction, magnitude_step
        The settings.
    """

    value: float
    n_events: int
    method: str
    correction: float
    magnitude_step: float
    _magnitude: Floats = field(repr=False, compare=False)

    def __float__(self) -> float:
        return self.value


def completeness(
    magnitude: ArrayLike,
    *,
    method: str = "maximum-curvature",
    correction: float | None = None,
    magnitude_step: float = _STEP,
) -> Completeness:
    """The magnitude from which a catalogue holds every event.

    Parameters
    ----------
    magnitude : array_like
    method : {"maximum-curvature", "stability"}
        The fullest bin; or the first at which the b-value lies within its standard error of the
        mean b-value over the next half unit.
    correction : float, optional
        Added to the result. By default 0.2 for maximum curvature, which errs low, and else 0.
    magnitude_step : float
        The width of the bins, which start at its multiples.

    Returns
    -------
    Completeness

    See Also
    --------
    scan_completeness, b_value

    Notes
    -----
    One value hides the early years of a network and the days after a large event: see
    `scan_completeness`. On a catalogue that is already cut, maximum curvature gives the cut plus
    0.2.

    References
    ----------
    Wiemer & Wyss (2000), doi:10.1785/0119990114. Woessner & Wiemer (2005), doi:10.1785/0120040007.

    Examples
    --------
    >>> import nespcore as nc
    >>> nc.completeness([1.8, 1.9, 2.0, 2.0, 2.0, 2.1, 2.1, 2.5]).value
    2.2
    """
    values = checked_magnitudes(magnitude)
    _checks.one_of(method, "method", METHODS)
    step = _checks.number(magnitude_step, "magnitude_step", 0.001, 10)
    default = _CORRECTIONS[method]
    shift = default if correction is None else _checks.number(correction, "correction")
    if len(values) < 2:
        raise TooFewEventsError(f"Too few events: completeness cannot be told from {len(values)}.")
    flaws.warn_of_placeholders(values)
    index = _magnitudes.bin_index(values, 0, step)
    counts = np.bincount(index - index.min())
    first = int(np.argmax(counts)) if method == "maximum-curvature" else _first_stable(counts, step)
    value = float(_magnitudes.grid(shift, step, index.min() + first)) + 0.0
    return Completeness(value, len(values), method, shift, step, values.copy())


def resampled_completeness(
    magnitude: Floats, method: str, count: int, rng: np.random.Generator
) -> Floats:
    """Of bootstrap samples, with the default step and correction. NaN where none is stable."""
    n, index = len(magnitude), _magnitudes.bin_index(magnitude, 0, _STEP)
    lowest = index.min()
    index -= lowest
    width, found = index.max() + 1, []
    for chunk in _parallel.chunks(count, max(10**6 // n, 1)):
        rows = chunk.stop - chunk.start
        cells = index[rng.integers(n, size=(rows, n))] + width * np.arange(rows)[:, None]
        counts = np.bincount(cells.ravel(), minlength=rows * width).reshape(rows, width)
        is_curvature = method == "maximum-curvature"
        found.append(counts.argmax(axis=1) if is_curvature else list(map(_stable_or_nan, counts)))
    return _magnitudes.grid(_CORRECTIONS[method], _STEP, lowest + np.concatenate(found)) + 0.0


def _stable_or_nan(counts: Integers) -> float:
    filled = np.flatnonzero(counts)
    try:
        return int(filled[0]) + _first_stable(counts[filled[0] : filled[-1] + 1], _STEP)
    except TooFewEventsError:
        return np.nan


def _first_stable(counts: Integers, step: float) -> int:
    bins = np.arange(len(counts))
    n, total, squares = (np.cumsum((counts * bins**power)[::-1])[::-1] for power in (0.0, 1.0, 2.0))
    usable = (n >= _MIN_EVENTS_ABOVE) & (n > counts)
    n, mean, mean_square = n[usable], (total / n)[usable], (squares / n)[usable]
    b = np.log10(1 + 1 / (mean - bins[usable])) / step
    std = np.log(10) * b**2 * step * np.sqrt(np.maximum(mean_square - mean**2, 0) / (n - 1))
    width = max(round(_STABLE_RANGE / step), 2)
    for k in range(len(b) - width + 1):
        if counts[k] and abs(b[k : k + width].mean() - b[k]) <= std[k]:
            return k
    raise TooFewEventsError(
        f"The b-value of these {counts.sum()} magnitudes is stable above no threshold. "
        "Try method='maximum-curvature'."
    )
