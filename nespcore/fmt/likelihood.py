"""The two factors of the F-M-T model by likelihood, through the laws of one variable."""

import numpy as np

from .. import _magnitudes
from .._checks import Floats
from ..laws import BY_LIKELIHOOD, MagnitudeSample, magnitude_fit


def solve(magnitude: Floats, time: Floats, threshold: float, magnitude_step: float) -> Floats:
    """The coordinates of the fit. A magnitude counts by its bin, as in the histogram."""
    step = _magnitudes.usable_step(magnitude, magnitude_step)
    centres = step * (_magnitudes.bin_index(magnitude, threshold, step) + 0.5)
    sample = MagnitudeSample(centres, 0, step, step / 2)
    b, v = magnitude_fit.by_likelihood(sample)
    theta, log_dt0 = BY_LIKELIHOOD["q-exponential"](np.sort(time) / time.mean(), 0)[0]
    return np.array([np.log10(len(time)), b, v, theta, log_dt0])
