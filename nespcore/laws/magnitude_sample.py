"""Magnitudes above a threshold, with the step that they were rounded to."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _magnitudes
from .._checks import Floats
from .._errors import TooFewEventsError, warn
from ..catalog import flaws

GRID_STEP = 0.1


@dataclass(frozen=True, eq=False)
class MagnitudeSample:
    values: Floats  # in the order given
    threshold: float
    step: float
    first_level: float  # the threshold, or the first multiple of the step above it

    def survival(self) -> tuple[Floats, Floats]:
        """The grid M0, M0 + 0.1, … up to the largest magnitude, and the share that reaches each."""
        reached = np.bincount(
            _magnitudes.bin_index(self.values, self.first_level, GRID_STEP).clip(0)
        )
        grid = _magnitudes.grid(self.first_level, GRID_STEP, np.arange(len(reached)))
        return grid, np.cumsum(reached[::-1])[::-1] / len(self.values)


def checked_magnitudes(magnitude: ArrayLike) -> Floats:
    values = _checks.finite_vector(magnitude, "magnitude")
    rule = "no magnitude lies outside -20..20. Does the catalogue mark missing values with it?"
    _checks.refuse(values, np.abs(values) > 20, "magnitude", rule)
    return values


def _refuse_constant(values: Floats) -> None:
    if np.ptp(values) <= 2 * _magnitudes.TOLERANCE:
        raise TooFewEventsError(f"The magnitudes are constant: every one is {values[0]:g}.")


def magnitude_sample(
    magnitude: ArrayLike, min_magnitude: float, step: float | None, least: int
) -> MagnitudeSample:
    values = checked_magnitudes(magnitude)
    threshold = _checks.number(min_magnitude, "min_magnitude", -20)
    # One just below the threshold may have set it, by way of `completeness`.
    flaws.warn_of_placeholders(values, threshold - 0.3)
    values = values[_magnitudes.some_at_least(values, threshold)]
    if len(values) < least:
        raise TooFewEventsError(
            f"Too few events: {len(values)} reach M {threshold:g}, and {least} are needed."
        )
    _refuse_constant(values)
    if step is None:
        step = _magnitudes.shared_step(values)
        _magnitudes.warn_of_mixed_precision(values, step)
    else:
        given = _checks.number(step, "magnitude_step", 0, 40)
        given = given if given > 10 * _magnitudes.TOLERANCE else 0.0
        if (step := _magnitudes.usable_step(values, given)) != given:
            warn(
                f"magnitude_step={given:g} does not fit the magnitudes, which come in steps of "
                f"{step:g}. That step was used instead."
            )
        values = _magnitudes.on_levels(values, threshold, step)
        _refuse_constant(values)
    # At b = 1, chance leaves so wide a gap less than once in a million samples.
    if values.min() - threshold - step > max(6 / len(values), 0.1):
        warn(
            f"min_magnitude={threshold:g} lies well below the smallest magnitude, "
            f"{values.min():g}. The fit takes the gap as real; raise the threshold."
        )
    return MagnitudeSample(
        values, threshold, step, _magnitudes.first_level(values, threshold, step)
    )
