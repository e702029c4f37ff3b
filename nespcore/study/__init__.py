"""A whole analysis, batches of them, saving and loading.

Start with analysis.py. Each *_tables.py adds the tables of one method.
"""

from . import text
from .analysis import analyze
from .batch import SUMMARY, run_batch
from .findings import WHOLE, Label, rows_of
from .interval_tables import positive_intervals
from .result import Study, load_study
from .samples import etas_json
from .settings import DECLUSTERINGS, DEFAULTS, ETAS_OPTIONS
from .storage import REPORT, RESULTS
from .text import etas_sentence
from .verdict import headline, q_t_text, verdict

__all__ = [
    "DECLUSTERINGS", "DEFAULTS", "ETAS_OPTIONS", "REPORT", "RESULTS", "SUMMARY", "WHOLE", "Label",
    "Study", "analyze", "etas_json", "etas_sentence", "headline", "load_study",
    "positive_intervals", "q_t_text", "rows_of", "run_batch", "text", "verdict",
]  # fmt: skip
