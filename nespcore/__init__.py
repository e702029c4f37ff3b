"""Non-extensive (Tsallis) statistics of earthquake catalogues.

The public interface is what this namespace holds, with `nespcore.plot` and `nespcore.report`.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._errors import InputError, NespcoreWarning, TooFewEventsError
from ._version import __version__
from .catalog.conversion import MagnitudeRelation, convert_magnitudes, fit_magnitude_relation
from .catalog.interevent import intervals
from .catalog.matching import match_events
from .catalog.moho import split_at_moho
from .catalog.selection import select
from .catalog.table import as_catalog
from .etas.example import example_catalog
from .etas.fit import fit_etas
from .etas.parameters import EtasParameters
from .etas.residuals import EtasResiduals, etas_residuals
from .etas.result import EtasFit
from .etas.simulation import simulate_etas
from .fluctuation.crossover import Crossover, dfa_crossover
from .fluctuation.detrended import DfaResult, dfa
from .fluctuation.multifractal import MultifractalResult, multifractal_dfa
from .fluctuation.surrogates import DfaSurrogates, dfa_surrogates
from .fmt.appraisal import ResidualAppraisal, appraise_residuals, classify_q_t
from .fmt.distribution import fmt_distribution
from .fmt.fit import FmtFit, fit_fmt
from .inference.confidence import confidence_intervals
from .inference.law_scans import scan_completeness, scan_interval_law, scan_magnitude_law
from .inference.model_checks import goodness_of_fit, independence_test
from .inference.null import null_test
from .inference.recurrence import Recurrence, mean_recurrence
from .inference.scan_summary import summarize_scan
from .inference.scans import scan_distance, scan_magnitude, scan_time
from .inference.significance import NullTest
from .io.reading import read_catalog
from .io.writing import write_catalog
from .laws.completeness import Completeness, completeness
from .laws.gutenberg_richter import BValue, b_value
from .laws.interval_fit import IntervalFit, compare_interval_laws, fit_intervals
from .laws.magnitude_fit import MagnitudeFit, fit_magnitudes
from .laws.q_logarithm import QLogarithm, q_logarithm
from .laws.tsallis import exp_q, log_q, tsallis_entropy
from .study.analysis import analyze
from .study.batch import run_batch
from .study.result import Study, load_study
from .windows import decluster_windows, window_size

__all__ = [
    "BValue",
    "Completeness",
    "Crossover",
    "DfaResult",
    "DfaSurrogates",
    "EtasFit",
    "EtasParameters",
    "EtasResiduals",
    "FmtFit",
    "InputError",
    "IntervalFit",
    "MagnitudeFit",
    "MagnitudeRelation",
    "MultifractalResult",
    "NespcoreWarning",
    "NullTest",
    "QLogarithm",
    "Recurrence",
    "ResidualAppraisal",
    "Study",
    "TooFewEventsError",
    "__version__",
    "analyze",
    "appraise_residuals",
    "as_catalog",
    "b_value",
    "classify_q_t",
    "compare_interval_laws",
    "completeness",
    "confidence_intervals",
    "convert_magnitudes",
    "decluster_windows",
    "dfa",
    "dfa_crossover",
    "dfa_surrogates",
    "etas_residuals",
    "example_catalog",
    "exp_q",
    "fit_etas",
    "fit_fmt",
    "fit_intervals",
    "fit_magnitude_relation",
    "fit_magnitudes",
    "fmt_distribution",
    "goodness_of_fit",
    "independence_test",
    "intervals",
    "load_study",
    "log_q",
    "match_events",
    "mean_recurrence",
    "multifractal_dfa",
    "null_test",
    "q_logarithm",
    "read_catalog",
    "run_batch",
    "scan_completeness",
    "scan_distance",
    "scan_interval_law",
    "scan_magnitude",
    "scan_magnitude_law",
    "scan_time",
    "select",
    "simulate_etas",
    "split_at_moho",
    "summarize_scan",
    "tsallis_entropy",
    "window_size",
    "write_catalog",
]


if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # These need matplotlib, so they load on first use.
        if name in ("plot", "report"):
            return _import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
