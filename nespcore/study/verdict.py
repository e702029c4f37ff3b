"""Is the seismicity correlated? A study's answer in plain sentences."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..declustering import FULL
from ..fmt import classify_q_t
from ..inference import TITLES, doubts
from .answers import BEYOND, CLUSTERED, UNDECIDED, from_format_1, is_at_floor
from .findings import WHOLE, Label, rows_of
from .stationarity import CHANGES

QUESTIONS = {
    CLUSTERED: "Is the {}catalogue clustered?",
    BEYOND: "Is the {}catalogue clustered beyond aftershocks?",
}

SCANS = {"scan_magnitude": "threshold", "scan_distance_widened": "distance", "scan_time": "time"}
_NULLS = {
    "poisson": ("Independent events at a steady rate", "steady independence"),
    "varying-poisson": ("Independent events at a slowly changing rate", "independence"),
    "etas": ("ETAS catalogues, treated in the same way,", "ETAS alone"),
}


def answers_of(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    if "answers" not in tables:
        return from_format_1(tables["summary"])
    return tables["answers"].drop(columns="sample")


def headline(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Each layer's two answers, and the cautions that bear on them."""
    lines = []
    for layer, rows in answers_of(tables).groupby("layer", sort=False):
        lines += [" ".join(answer_parts(row)) for row in rows.to_dict("records")]
        lines += cautions(str(layer), results, tables)
    return lines


def answer_parts(row: Mapping[Any, Any]) -> tuple[str, str, str]:
    """The question, its outcome, and the reason."""
    question = QUESTIONS[row["question"]].format(
        "" if row["layer"] == WHOLE else f"{row['layer']} "
    )
    odds = "" if row["outcome"] == UNDECIDED else f" ({pvalue_text(row)})"
    return question, f"{row['outcome'].capitalize()}{odds}.", row["reason"]


def pvalue_text(test: Mapping[Any, Any]) -> str:
    at_floor = is_at_floor(test["pvalue"], test["n_simulations"])
    return f"p {'≤' if at_floor else '='} {test['pvalue']:.2g}"


def cautions(
    layer: str, results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]
) -> list[str]:
    checks = rows_of(tables, "checks", Label(layer)).to_dict("records")
    warned, fit = [row["check"] for row in checks if row["warned"]], results["etas"].get(layer, {})
    found = []
    if "complete from the threshold" in warned:
        found.append(
            "the catalogue is incomplete at the threshold. Missed events change the intervals, and "
            "q_M is wrong. Raise the threshold."
        )
    if changes := [CHANGES[check] for check in warned if check in CHANGES]:
        allowed = (
            "The answers allow"
            if fit.get("model") == "adaptive"
            else "Only the first answer allows"
        )
        found.append(
            f"{', and '.join(changes)}. That raises q_T by itself."
            + f" {allowed} for it." * ("answers" in tables)
        )
    return [f"Caution{'' if layer == WHOLE else f' ({layer})'}: {text}" for text in found]


def verdict(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """A paragraph for each catalogue, with its single tests."""
    labels = [Label(*pair) for pair in tables["summary"][["layer", "sample"]].to_numpy()]
    paragraphs = [_paragraph(label, results, tables) for label in labels]
    if "null_tests" not in tables:
        paragraphs.append("No null test was run, and the papers' classes are labels, not tests.")
    return paragraphs


def q_t_text(fit: Mapping[Any, Any], interval: str = "") -> str:
    """q_T with its limits. `interval` introduces them."""
    low, high = fit.get("q_t_low", np.nan), fit.get("q_t_high", np.nan)
    notes = ["on its upper bound"] * (fit["q_t"] >= 2 - 1e-6)
    if pd.notna(low):
        notes.append(f"at least {low:.2f}" if high >= 2 else f"{interval}{low:.2f} to {high:.2f}")
    return f"{fit['q_t']:.2f}" + f" ({'; '.join(notes)})" * bool(notes)


def title_of(label: Label) -> str:
    layer = "" if label.layer == WHOLE else f"{label.layer} "
    return f"The {'full ' * (label.sample == FULL)}{layer}{label.cut.title}"


def _paragraph(label: Label, results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> str:
    kind = "unbinned" if results["settings"]["time_step"] == 0 else "binned"
    fits = [
        row for row in rows_of(tables, "fmt_fits", label).to_dict("records") if row["fit"] == kind
    ]
    count = rows_of(tables, "summary", label)["n_events"].iloc[0]
    opening = f"{title_of(label)} ({count:,} events):"
    if not fits:
        return f"{opening} too few or too uniform for an F-M-T fit."
    fit = fits[0]
    sentences = [
        f"{opening} q_T = {q_t_text(fit, '95% interval ')}, which the papers class as "
        f"{classify_q_t(fit['q_t'])} correlation."
    ]
    if count <= results["settings"]["min_events"]:
        sentences.append("So few events say little.")
    tests = rows_of(tables, "null_tests", label).to_dict("records")
    for test in tests:
        if test["statistic"] == "q_t":
            sentences.append(_test_sentence(test, label))
    # The scans are put to the last null that tested them, which is the fairest.
    scans = [test for test in tests if test["statistic"] in SCANS]
    if scans := [test for test in scans if test["null"] == scans[-1]["null"]]:
        listed = ", ".join(f"by {SCANS[test['statistic']]} {pvalue_text(test)}" for test in scans)
        sentences.append(
            f"Against the {TITLES[scans[0]['null']]}, the scans as a whole give: {listed}."
        )
    return " ".join(sentences)


def _test_sentence(test: Mapping[Any, Any], label: Label) -> str:
    rejected, (subject, claim) = test["pvalue"] <= doubts.LEVEL, _NULLS[test["null"]]
    outcome = f"so {claim} is {'' if rejected else 'not '}rejected"
    if rejected and label.cut.is_graded and test["null"] != "etas":
        outcome += ", though the cut at φ can do that by itself"
    if 1 / (1 + test["n_simulations"]) > doubts.LEVEL:
        outcome = "from too few simulations to reject anything"
    span = f"{test['median']:.2f} ({test['low']:.2f} to {test['high']:.2f})"
    return f"{subject} give {span}: {pvalue_text(test)}, {outcome}."
