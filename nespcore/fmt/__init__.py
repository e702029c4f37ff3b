"""The frequency–magnitude–interevent time (F-M-T) distribution, and its fit.

Start with fit.py. Scans and resampling fit many samples at once, through batch.py.
"""

from . import batch, model
from .appraisal import CLASSES, ResidualAppraisal, appraise_residuals, classify_q_t
from .batch import Samples, q_t_of
from .distribution import Binning, checked_binning, fmt_distribution
from .fit import FMT_METHODS, FmtFit, fit_fmt

__all__ = [
    "CLASSES", "FMT_METHODS", "Binning", "FmtFit", "ResidualAppraisal", "Samples",
    "appraise_residuals", "batch", "checked_binning", "classify_q_t", "fit_fmt", "fmt_distribution",
    "model", "q_t_of",
]  # fmt: skip
