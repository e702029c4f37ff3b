"""Non-extensive (Tsallis) statistics of earthquake catalogues.

The public interface is what this namespace holds, with `nespcore.plot` and `nespcore.report`.
"""

import typing as _typing
from importlib import import_module as _import_module

from ._errors import InputError, NespcoreWarning, TooFewEventsError
from ._version import __version__
from .catalog import (
    MagnitudeRelation,
    as_catalog,
    check_catalog,
    convert_magnitudes,
    fit_magnitude_relation,
    intervals,
    match_events,
    select,
    split_at_moho,
)
from .declustering import decluster, decluster_windows, nearest_neighbours, window_size
from .etas import (
    AdaptiveModel,
    EtasFit,
    EtasParameters,
    EtasResiduals,
    EtasScore,
    etas_residuals,
    example_catalog,
    fit_etas,
    simulate_etas,
)
from .fluctuation import (
    Crossover,
    DfaResult,
    DfaSurrogates,
    MultifractalResult,
    dfa,
    dfa_crossover,
    dfa_surrogates,
    multifractal_dfa,
)
from .fmt import (
    FmtdFit,
    FmtFit,
    ResidualAppraisal,
    appraise_residuals,
    classify_q_t,
    fit_fmt,
    fit_fmtd,
    fmt_distribution,
)
from .inference import (
    BackgroundQ,
    LongRangeTest,
    NullTest,
    background_q,
    confidence_intervals,
    goodness_of_fit,
    independence_test,
    long_range_test,
    null_test,
)
from .io import download_catalog, read_catalog, write_catalog
from .laws import (
    BValue,
    Completeness,
    IntervalFit,
    MagnitudeFit,
    QLogarithm,
    b_value,
    compare_interval_laws,
    completeness,
    exp_q,
    fit_intervals,
    fit_magnitudes,
    log_q,
    q_logarithm,
    tsallis_entropy,
)
from .scans import (
    Recurrence,
    mean_recurrence,
    scan_completeness,
    scan_distance,
    scan_interval_law,
    scan_magnitude,
    scan_magnitude_law,
    scan_sequences,
    scan_space,
    scan_time,
    summarize_scan,
)
from .study import Study, analyze, compare_studies, load_study, run_batch

__all__ = [
    "AdaptiveModel",
    "BValue",
    "BackgroundQ",
    "Completeness",
    "Crossover",
    "DfaResult",
    "DfaSurrogates",
    "EtasFit",
    "EtasParameters",
    "EtasResiduals",
    "EtasScore",
    "FmtFit",
    "FmtdFit",
    "InputError",
    "IntervalFit",
    "LongRangeTest",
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
    "background_q",
    "check_catalog",
    "classify_q_t",
    "compare_interval_laws",
    "compare_studies",
    "completeness",
    "confidence_intervals",
    "convert_magnitudes",
    "decluster",
    "decluster_windows",
    "dfa",
    "dfa_crossover",
    "dfa_surrogates",
    "download_catalog",
    "etas_residuals",
    "example_catalog",
    "exp_q",
    "fit_etas",
    "fit_fmt",
    "fit_fmtd",
    "fit_intervals",
    "fit_magnitude_relation",
    "fit_magnitudes",
    "fmt_distribution",
    "goodness_of_fit",
    "independence_test",
    "intervals",
    "load_study",
    "log_q",
    "long_range_test",
    "match_events",
    "mean_recurrence",
    "multifractal_dfa",
    "nearest_neighbours",
    "null_test",
    "q_logarithm",
    "read_catalog",
    "run_batch",
    "scan_completeness",
    "scan_distance",
    "scan_interval_law",
    "scan_magnitude",
    "scan_magnitude_law",
    "scan_sequences",
    "scan_space",
    "scan_time",
    "select",
    "simulate_etas",
    "split_at_moho",
    "summarize_scan",
    "tsallis_entropy",
    "window_size",
    "write_catalog",
]  # fmt: skip


# Type checkers know this constant only by its own name.
if _typing.TYPE_CHECKING:
    from . import plot as plot
    from . import report as report
else:

    def __getattr__(name: str) -> object:
        # These need matplotlib, so they load on first use.
        if name in ("plot", "report"):
            return _import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
