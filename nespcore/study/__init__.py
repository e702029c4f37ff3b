"""A whole analysis, batches of them, saving and loading.

Start with analysis.py. Each *_tables.py adds the tables of one method.
"""

from . import text
from .analysis import analyze
from .batch import SUMMARY, run_batch
from .findings import WHOLE, Label, rows_of
from .interval_tables import positive_intervals
from .overview import overview, overview_table
from .result import Study, load_study
from .samples import etas_json
from .settings import DECLUSTERINGS, DEFAULTS, ETAS_OPTIONS
from .storage import REPORT, RESULTS
from .text import etas_sentence
from .verdict import SCANS, answer_parts, cautions, pvalue_text, q_t_text

__all__ = [
    "DECLUSTERINGS", "DEFAULTS", "ETAS_OPTIONS", "REPORT", "RESULTS", "SCANS", "SUMMARY", "WHOLE",
    "Label", "Study", "analyze", "answer_parts", "cautions", "etas_json", "etas_sentence",
    "load_study", "overview", "overview_table", "positive_intervals", "pvalue_text", "q_t_text",
    "rows_of", "run_batch", "text",
]  # fmt: skip
