"""The b-value."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _magnitudes
from .._checks import Floats
from .._errors import TooFewEventsError
from .._result import Result
from .magnitude_sample import MagnitudeSample, magnitude_sample

METHODS = ("mle", "robust", "positive")

_FEWEST_COUNTED = 5


@dataclass(frozen=True, repr=False)
class BValue(Result):
    """The result of `b_value`.

    Attributes
    ----------
    value, std : float
        The estimate, and its standard error for independent magnitudes.
    n_events : int
        The magnitudes used, or for b-positive their differences.
    min_magnitude, magnitude_step, method
        The settings; `magnitude_step` is the one that was used.
    """

    value: float
    std: float
    n_events: int
    min_magnitude: float
    magnitude_step: float
    method: str
    _min_difference: float = field(repr=False, compare=False)
    _sample: MagnitudeSample = field(repr=False, compare=False)


def b_value(
    magnitude: ArrayLike,
    *,
    min_magnitude: float,
    method: str = "mle",
    magnitude_step: float | None = None,
    min_difference: float | None = None,
) -> BValue:
    """The slope of the Gutenberg–Richter law.

    Parameters
    ----------
    magnitude : array_like
        In time order, for b-positive.
    min_magnitude : float
        The lowest magnitude kept, as it is written in the catalogue.
    method : {"mle", "robust", "positive"}
        The likelihood estimate for rounded magnitudes, log10(1 + δ/(mean − M0))/δ, with the error
        of Shi & Bolt; a line through the log cumulative counts of 5 or more, by bisquare least
        squares; or b-positive, the likelihood estimate on the rises from one magnitude to the next,
        which resists incompleteness after large events.
    magnitude_step : float, optional
        δ, to which the magnitudes are rounded, or 0. By default the coarsest that they all share.
        Magnitudes that are finer than δ count by their bins, which start at the threshold.
    min_difference : float, optional
        The smallest rise that b-positive uses; by default δ.

    Returns
    -------
    BValue

    Warns
    -----
    NespcoreWarning
        If δ is inferred from magnitudes of mixed precision. If they contradict a given δ, as
        quarters do 0.1; their own step is then used.

    See Also
    --------
    completeness, fit_magnitudes, confidence_intervals

    References
    ----------
    Shi & Bolt (1982), doi:10.1785/BSSA0720051677. van der Elst (2021), doi:10.1029/2020JB021027.

    Examples
    --------
    >>> import nespcore as nc
    >>> round(nc.b_value([2.0, 2.0, 2.1, 2.3, 2.6], min_magnitude=2.0).value, 6)
    1.760913
    """
    _checks.one_of(method, "method", METHODS)
    sample = magnitude_sample(magnitude, min_magnitude, magnitude_step, 2)
    least = (
        sample.step
        if min_difference is None
        else _checks.number(min_difference, "min_difference", 0)
    )
    return estimate(sample, method, least)


def estimate(sample: MagnitudeSample, method: str, min_difference: float) -> BValue:
    fitted = rises_of(sample, min_difference) if method == "positive" else sample
    excess = fitted.values - fitted.first_level
    value, std = _robust(sample) if method == "robust" else by_likelihood(excess, sample.step)
    return BValue(
        value=value,
        std=std,
        n_events=len(excess),
        min_magnitude=sample.threshold,
        magnitude_step=sample.step,
        method=method,
        _min_difference=min_difference,
        _sample=sample,
    )


def rises_of(sample: MagnitudeSample, least: float) -> MagnitudeSample:
    rises = np.diff(sample.values)
    rises = rises[_magnitudes.at_least(rises, least)]
    if len(rises) < 2:
        raise TooFewEventsError(
            f"Too few events for b-positive: {len(rises)} rises reach {least:g}."
        )
    return MagnitudeSample(
        rises, least, sample.step, _magnitudes.first_level(rises, least, sample.step)
    )


def by_likelihood(excess: Floats, step: float) -> tuple[float, float]:
    """b and its error, from the magnitudes less their lowest level."""
    mean = float(excess.mean())
    if mean <= 2 * _magnitudes.TOLERANCE:
        raise TooFewEventsError(
            "The b-value is infinite: the magnitudes are constant, at the threshold."
        )
    b = b_of_mean(np.array(mean), step)
    return float(b), float(np.log(10) * b**2 * excess.std(ddof=1) / np.sqrt(len(excess)))


def b_of_mean(mean: Floats, step: float) -> Floats:
    """From the mean of the magnitudes less their lowest level."""
    b: Floats = (np.log1p(step / mean) / step if step else 1 / mean) / np.log(10)
    return b


def _robust(sample: MagnitudeSample) -> tuple[float, float]:
    grid, share = sample.survival()
    if len(grid) < 3:
        raise TooFewEventsError(
            f"The magnitudes fill only {len(grid)} of the 3 bins that a line needs."
        )
    # The last counts are never 0, so they lie above the line and would flatten it.
    filled = max(int(np.sum(share * len(sample.values) > _FEWEST_COUNTED - 0.5)), 3)
    grid, share = grid[:filled], share[:filled]
    design, y = np.column_stack([np.ones(len(grid)), grid - grid[0]]), np.log10(share)
    root_weight = np.ones(len(grid))
    for _ in range(50):
        operator = np.linalg.pinv(design * root_weight[:, None]) * root_weight
        residual = y - design @ (operator @ y)
        cutoff = 4.685 * 1.4826 * np.median(np.abs(residual)) + 1e-12
        previous, root_weight = root_weight, np.maximum(1 - (residual / cutoff) ** 2, 0)
        if np.abs(root_weight - previous).max() < 1e-7:
            break
    # Cumulative counts are not independent: two of their logs share the variance of the first.
    variance = (1 / share - 1) / (len(sample.values) * np.log(10) ** 2)
    slope = operator[1]
    return float(-slope @ y), float(np.sqrt(slope @ np.minimum.outer(variance, variance) @ slope))
