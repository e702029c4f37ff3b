"""A study in named parts, batches of studies, saving and loading.

Start with analysis.py, and then parts/contract.py.
"""

from ..inference import pvalue_text
from . import batch
from .analysis import analyze
from .batch import run_batch
from .comparison import compare_studies
from .labels import WHOLE, Label, fairest_test, featured, labels_of, rows_of
from .layer import etas_json
from .parts import PARTS
from .parts.intervals import positive_intervals
from .result import Study, load_study
from .settings import DECLUSTERINGS, DEFAULTS, ETAS_OPTIONS
from .storage import REPORT, RESULTS, check_not_a_batch
from .words import text
from .words.overview import overview, overview_table
from .words.text import etas_sentence
from .words.verdict import SCANS, all_answers, answer_parts, cautions, flaw_cautions, q_t_text

__all__ = [
    "DECLUSTERINGS",
    "DEFAULTS",
    "ETAS_OPTIONS",
    "PARTS",
    "REPORT",
    "RESULTS",
    "SCANS",
    "WHOLE",
    "Label",
    "Study",
    "all_answers",
    "analyze",
    "answer_parts",
    "batch",
    "cautions",
    "check_not_a_batch",
    "compare_studies",
    "etas_json",
    "etas_sentence",
    "fairest_test",
    "featured",
    "flaw_cautions",
    "labels_of",
    "load_study",
    "overview",
    "overview_table",
    "positive_intervals",
    "pvalue_text",
    "q_t_text",
    "rows_of",
    "run_batch",
    "text",
]  # fmt: skip
