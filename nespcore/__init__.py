"""Non-extensive (Tsallis) statistics of earthquake catalogues.

The public interface is what this namespace holds, with `nespcore.plot` and `nespcore.report`.
"""

from ._errors import InputError, NespcoreWarning, TooFewEventsError
from ._version import __version__
from .catalog.interevent import intervals
from .catalog.selection import select
from .catalog.table import as_catalog
from .etas.example import example_catalog
from .etas.fit import fit_etas
from .etas.parameters import EtasParameters
from .etas.result import EtasFit
from .etas.simulation import simulate_etas
from .fluctuation.detrended import DfaResult, dfa
from .fmt.distribution import fmt_distribution
from .fmt.fit import FmtFit, fit_fmt
from .inference.scan_summary import summarize_scan
from .inference.scans import scan_distance, scan_magnitude, scan_time
from .io.reading import read_catalog
from .study.analysis import analyze
from .study.result import Study, load_study

__all__ = [
    "DfaResult",
    "EtasFit",
    "EtasParameters",
    "FmtFit",
    "InputError",
    "NespcoreWarning",
    "Study",
    "TooFewEventsError",
    "__version__",
    "analyze",
    "as_catalog",
    "dfa",
    "example_catalog",
    "fit_etas",
    "fit_fmt",
    "fmt_distribution",
    "intervals",
    "load_study",
    "read_catalog",
    "scan_distance",
    "scan_magnitude",
    "scan_time",
    "select",
    "simulate_etas",
    "summarize_scan",
]
