"""Laws of one variable: of magnitudes, and of the times or distances between events.

Start with magnitude_fit.py or interval_fit.py.
"""

from . import gutenberg_richter, interval_fit, magnitude_fit
from .broken_line import fit_broken_line
from .complete_magnitude import METHODS, Completeness, completeness, resampled_completeness
from .gutenberg_richter import BValue, b_of_mean, b_value
from .interval_fit import IntervalFit, compare_interval_laws, fit_intervals, fit_row
from .interval_laws import LAWS, TruncatedLaw
from .interval_likelihood import BY_LIKELIHOOD
from .interval_squares import BINS_PER_DECADE, binned_density
from .magnitude_fit import MODELS, Law, MagnitudeFit, fit_magnitudes
from .magnitude_sample import MagnitudeSample
from .omori import OmoriLaw
from .q_functions import QLogarithm, q_logarithm
from .tsallis import exp_q, log_q, tsallis_entropy

__all__ = [
    "BINS_PER_DECADE", "BY_LIKELIHOOD", "LAWS", "METHODS", "MODELS", "BValue", "Completeness",
    "IntervalFit", "Law", "MagnitudeFit", "MagnitudeSample", "OmoriLaw", "QLogarithm",
    "TruncatedLaw",
    "b_of_mean", "b_value", "binned_density", "compare_interval_laws", "completeness", "exp_q",
    "fit_broken_line", "fit_intervals", "fit_magnitudes", "fit_row", "gutenberg_richter",
    "interval_fit", "log_q", "magnitude_fit", "q_logarithm", "resampled_completeness",
    "tsallis_entropy",
]  # fmt: skip
