"""The one owner of magnitude comparison and binning.

Magnitudes are decimal numbers held in binary: 2.3 is stored a little below 2.3, and as float32
further still. Every edge is therefore lowered by a tolerance.
"""

import numpy as np

from ._checks import Floats, Integers, Mask
from ._errors import TooFewEventsError, warn

TOLERANCE = 1e-6
# Fewer magnitudes than this may share a coarse step by chance.
_ENOUGH_FOR_A_STEP = 30
# To mistake the step by so little moves b by a quarter of a percent.
_NEGLIGIBLE_STEP = 0.002


def lower_edge(threshold: float) -> float:
    """The smallest stored value that counts as reaching the threshold."""
    return threshold - TOLERANCE


def at_least(magnitude: Floats, threshold: float) -> Mask:
    """Which magnitudes reach the threshold. A missing one does not."""
    return magnitude >= lower_edge(threshold)


def some_at_least(magnitude: Floats, threshold: float) -> Mask:
    """As `at_least`, but none at all is an error."""
    kept = at_least(magnitude, threshold)
    if not kept.any():
        known = magnitude[~np.isnan(magnitude)]
        cause = (
            f"the largest magnitude is {known.max():g}" if len(known) else "none has a magnitude"
        )
        cause = cause if len(magnitude) else "there are none to begin with"
        raise TooFewEventsError(f"min_magnitude={threshold} leaves no events: {cause}.")
    return kept


def bin_index(magnitude: Floats, origin: float, step: float) -> Integers:
    """The i for which origin + i·step ≤ M < origin + (i + 1)·step."""
    return np.floor((magnitude - lower_edge(origin)) / step).astype(np.int64)


def grid(origin: float, step: float, index: Integers) -> Floats:
    """The lower edges of bins, free of binary noise such as 3.3000000000000003."""
    return np.round(origin + step * index.astype(np.float64), 9)


def grid_up_to(origin: float, step: float, largest: float) -> Floats:
    """The edges origin, origin + step, … that `largest` reaches."""
    return grid(origin, step, np.arange(bin_index(np.array([largest]), origin, step)[0] + 1))


def shared_step(magnitude: Floats) -> float:
    """The coarsest step that all the magnitudes share, or 0 if it is finer than 0.001."""
    excess = magnitude - magnitude.min()
    if _is_multiple(excess, 0.001).all():
        return int(np.gcd.reduce(np.rint(1000 * excess).astype(np.int64))) / 1000
    # A conversion between scales turns a step of 0.1 into one such as 0.0997.
    levels = np.unique(excess[:: len(excess) // 1000 + 1])
    if len(levels) < 4 or (gap := np.diff(levels).min()) < _NEGLIGIBLE_STEP:
        return 0.0
    step = float(excess.max() / np.rint(excess.max() / gap))
    return round(step, 12) if _is_multiple(excess, step).all() else 0.0


def usable_step(magnitude: Floats, step: float) -> float:
    """`step`, if each bin of that width holds equally many of the magnitudes' levels; else theirs.

    Bins of 0.1 suit hundredths, but not quarters, which leave some of them empty.
    """
    own = shared_step(magnitude)
    if own <= _NEGLIGIBLE_STEP or len(magnitude) < _ENOUGH_FOR_A_STEP:
        return step
    return step if step and _is_multiple(np.array([step]), own)[0] else own


def on_levels(magnitude: Floats, threshold: float, step: float) -> Floats:
    """Magnitudes that are finer than the step, each moved to one level within its bin.

    The bins start at the threshold. Rounding would leave the lowest one half empty.
    """
    if not step or _is_multiple(magnitude - magnitude.min(), step).all():
        return magnitude
    index = bin_index(magnitude, threshold, step)
    offset = np.quantile(magnitude - grid(threshold, step, index), 0.5, method="lower")
    return grid(threshold + round(float(offset), 6), step, index)


def warn_of_mixed_precision(magnitude: Floats, step: float) -> None:
    """Warn if far more magnitudes lie on a coarser grid than chance puts there."""
    for coarse in (0.1, 0.01):
        if step <= coarse / 2:
            share, chance = _is_multiple(magnitude, coarse).mean(), step / coarse
            if share > 1.15 * chance + 0.03 + 4 * np.sqrt(max(chance, 0.05) / len(magnitude)):
                warn(
                    f"The magnitudes have mixed precision: {share:.0%} are multiples of {coarse}, "
                    f"but the step that all share is {step:g}. That raises the b-value; compare "
                    f"with all of them rounded to {coarse}."
                )
                return


def first_level(magnitude: Floats, threshold: float, step: float) -> float:
    """The lowest value that rounded magnitudes could take from the threshold up."""
    lowest = np.array([magnitude.min()])
    if not step or not _is_multiple(magnitude - lowest, step).all():
        return threshold
    return float(np.round(lowest[0] - step * bin_index(lowest, threshold, step)[0], 6))


def _is_multiple(values: Floats, step: float) -> Mask:
    close: Mask = np.abs(values - step * np.rint(values / step)) <= 2 * TOLERANCE
    return close
