"""Confidence intervals, null tests and checks of models.

Start with experiment.py for the tests, and confidence.py for the intervals.
"""

from . import doubts, effect_size, long_range, stopping
from .blocks import block_indices, block_length
from .choices import as_for_the_real
from .confidence import checked_effort, confidence_intervals
from .effect_size import BackgroundQ, background_q
from .experiment import Experiment, Trials, poisson_null
from .fit_check import FIGURES, FitCheck
from .fmt_resampling import Design, fmt_limits
from .long_range import LongRangeTest, long_range_test
from .model_checks import Checkable, goodness_of_fit, independence_test
from .null import null_test
from .nulls import TITLES, EtasNull, Null, OmoriNull
from .repetition import Runner, Series
from .significance import NullTest, compare, is_at_floor, pvalue_text
from .statistics import SIZED_BY, STATISTICS, Statistic

__all__ = [
    "FIGURES",
    "SIZED_BY",
    "STATISTICS",
    "TITLES",
    "BackgroundQ",
    "Checkable",
    "Design",
    "EtasNull",
    "Experiment",
    "FitCheck",
    "LongRangeTest",
    "Null",
    "NullTest",
    "OmoriNull",
    "Runner",
    "Series",
    "Statistic",
    "Trials",
    "as_for_the_real",
    "background_q",
    "block_indices",
    "block_length",
    "checked_effort",
    "compare",
    "confidence_intervals",
    "doubts",
    "effect_size",
    "fmt_limits",
    "goodness_of_fit",
    "independence_test",
    "is_at_floor",
    "long_range",
    "long_range_test",
    "null_test",
    "poisson_null",
    "pvalue_text",
    "stopping",
]  # fmt: skip
