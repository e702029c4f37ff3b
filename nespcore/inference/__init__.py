"""Confidence intervals, null tests and checks of models.

Start with experiment.py for the tests, and confidence.py for the intervals.
"""

from . import doubts, stopping
from .choices import as_for_the_real
from .confidence import checked_effort, confidence_intervals
from .experiment import Experiment, Trials, poisson_null
from .fit_check import FIGURES, FitCheck
from .fmt_resampling import Design, fmt_limits
from .model_checks import Checkable, goodness_of_fit, independence_test
from .null import null_test
from .nulls import TITLES, EtasNull, Null
from .repetition import Runner, Series
from .significance import NullTest, compare, is_at_floor, pvalue_text
from .statistics import STATISTICS, Statistic

__all__ = [
    "FIGURES", "STATISTICS", "TITLES", "Checkable", "Design", "EtasNull", "Experiment", "FitCheck",
    "Null", "NullTest", "Runner", "Series", "Statistic", "Trials", "as_for_the_real",
    "checked_effort", "compare", "confidence_intervals", "doubts", "fmt_limits", "goodness_of_fit",
    "independence_test", "is_at_floor", "null_test", "poisson_null", "pvalue_text", "stopping",
]  # fmt: skip
