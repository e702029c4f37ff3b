"""Confidence intervals, null tests and checks of models.

Start with experiment.py for the tests, and confidence.py for the intervals.
"""

from .confidence import checked_effort, confidence_intervals
from .experiment import Experiment
from .fmt_resampling import Design, fmt_limits
from .model_checks import Checkable, goodness_of_fit, independence_test
from .null import null_test, q_t_at_threshold
from .nulls import EtasNull, Null, PoissonNull
from .repetition import Runner
from .significance import NullTest, compare

__all__ = [
    "Checkable", "Design", "EtasNull", "Experiment", "Null", "NullTest", "PoissonNull", "Runner",
    "checked_effort", "compare", "confidence_intervals", "fmt_limits", "goodness_of_fit",
    "independence_test", "null_test", "q_t_at_threshold",
]  # fmt: skip
