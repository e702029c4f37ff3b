"""Many studies from one plan.

Start with running.py. plan.py turns a plan into jobs, scheduling.py decides where each runs,
folder.py reads what an earlier run left, claims.py keeps a batch off what is not its own, and
tables.py gathers the results.
"""

from ..outcomes import BEYOND
from ..storage import SUMMARY, holds_batch
from .folder import saved_jobs, saved_study
from .running import run_batch
from .tables import ANSWERS, answer_rows, answers_table

__all__ = [
    "ANSWERS", "BEYOND", "SUMMARY", "answer_rows", "answers_table", "holds_batch", "run_batch",
    "saved_jobs", "saved_study",
]  # fmt: skip
