"""A batch's two tables: the summaries of its studies, and their answers."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..._checks import Floats
from ..outcomes import BEYOND, CLUSTERED, UNDECIDED
from ..result import Study
from ..words.verdict import all_answers

ANSWERS = "answers.csv"
DONE, FAILED = "done", "failed"

Outcome: TypeAlias = Study | str  # of a job: its study, or why it has none
Row: TypeAlias = dict[Any, Any]

_LEADING = ("layer", "question", "outcome", "pvalue", "pvalue_holm", "pvalue_bh", "min_magnitude")


def summary_rows(labels: Mapping[str, str], outcome: Outcome) -> list[Row]:
    if isinstance(outcome, str):
        return [{**labels, "status": FAILED, "error": outcome}]
    return [
        {**labels, "status": DONE, "error": "", **row} for row in outcome.summary.to_dict("records")
    ]


def answer_rows(labels: Mapping[str, str], outcome: Outcome) -> list[Row]:
    if isinstance(outcome, str):
        # Under each question, so that a reader who picks one still sees the failure.
        return [
            {**labels, "question": question, "outcome": FAILED, "reason": outcome}
            for question in (CLUSTERED, BEYOND)
        ]
    rows = all_answers(outcome.results, outcome.tables).to_dict("records")
    threshold = outcome.results["settings"]["min_magnitude"]
    return [{**labels, "min_magnitude": threshold, **row} for row in rows]


def answers_table(rows: Sequence[Row], label_names: Sequence[str]) -> pd.DataFrame:
    """The rows of all jobs, with p-values that allow for asking each question so many times."""
    names = [*label_names, *_LEADING, "reason", *(name for row in rows for name in row)]
    table = pd.DataFrame(rows, columns=list(dict.fromkeys(names)))
    for name in table:
        # The gaps of failed jobs would turn counts into floats.
        if pd.api.types.infer_dtype([row[name] for row in rows if name in row]) == "integer":
            table[name] = table[name].astype("Int64")
    pvalues = table["pvalue"].astype(float).where(table["outcome"] != UNDECIDED).dropna()
    families = pvalues.groupby(table["question"])
    for name, adjusted in ("pvalue_holm", holm), ("pvalue_bh", _benjamini_hochberg):
        # Rounded, so that a value of exactly 0.05 does not end up a last digit above it.
        table[name] = families.transform(lambda family, f: f(family.to_numpy()), adjusted).round(15)
    return table


def _benjamini_hochberg(pvalues: Floats) -> Floats:
    """As SciPy's `false_discovery_control`, whose import would take longer than a small job."""
    order = np.argsort(-pvalues)
    adjusted = np.empty(len(pvalues))
    shares = np.arange(len(pvalues), 0, -1) / len(pvalues)
    adjusted[order] = np.minimum.accumulate(pvalues[order] / shares)
    return adjusted


def holm(pvalues: Floats) -> Floats:
    """Holm (1979): the k-th smallest of n is multiplied by n − k + 1, and the order is kept."""
    order = np.argsort(pvalues)
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(pvalues), 0, -1))
    return np.minimum(adjusted, 1)
