"""The frequency–magnitude–interevent time (F-M-T) distribution, and its fit.

Start with fit.py. Scans and resampling fit many samples at once, through batch.py.
trivariate.py adds interevent distance.
"""

from . import batch, model
from .appraisal import CLASSES, ResidualAppraisal, appraise_residuals, classify_q_t
from .batch import Samples, q_d_of, q_t_of
from .distribution import Binning, checked_binning, fmt_distribution
from .fit import FMT_METHODS, FmtFit, beside_model, fit_fmt
from .trivariate import FmtdFit, fit_fmtd

__all__ = [
    "CLASSES", "FMT_METHODS", "Binning", "FmtFit", "FmtdFit", "ResidualAppraisal", "Samples",
    "appraise_residuals", "batch", "beside_model", "checked_binning", "classify_q_t", "fit_fmt",
    "fit_fmtd", "fmt_distribution", "model", "q_d_of", "q_t_of",
]  # fmt: skip
