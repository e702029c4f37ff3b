"""Is the seismicity correlated? A study's answer in plain sentences."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..declustering import FULL
from ..fmt import classify_q_t
from .findings import WHOLE, Label, rows_of

LEVEL = 0.05

_SCANS = {"scan_magnitude": "threshold", "scan_distance_widened": "distance", "scan_time": "time"}
_CAUTIONS = {
    "steady background rate": "the rate of background events changes over the period",
    "steady completeness": "the completeness or the magnitude scale changes over the period",
    "complete from the threshold": "the catalogue is incomplete at the threshold",
}


def headline(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """The short answer for each layer, from q_T at the threshold."""
    answers = []
    for layer, rows in tables["summary"].groupby("layer", sort=False):
        pvalues = rows.reindex(columns=["poisson_pvalue", "etas_pvalue"]).to_numpy(float)
        if np.isnan(pvalues[0, 0]) or 1 / (1 + results["settings"]["simulations"]) > LEVEL:
            continue
        answer = f"In short{'' if layer == WHOLE else f' ({layer})'}: the full catalogue " + (
            "is not Poissonian."
            if pvalues[0, 0] <= LEVEL
            else "cannot be told from a Poissonian one."
        )
        # A cut at φ fails the Poisson null by itself, so only the ETAS null can speak for it.
        by_etas = bool(results["etas"].get(layer, {}).get("params", {}).get("K"))
        declustered = pvalues[1:, int(by_etas)]
        if len(declustered := declustered[~np.isnan(declustered)]):
            null = "ETAS aftershocks alone give" if by_etas else "chance gives"
            count = int(np.sum(declustered <= LEVEL))
            at_cuts = (
                f", at {count} of {len(declustered)} cuts" if count and len(declustered) > 1 else ""
            )
            negation = "" if count else "not "
            answer += f" Once declustered, its q_T is {negation}beyond what {null}{at_cuts}."
        answers.append(answer)
    return answers


def verdict(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """A paragraph for each catalogue, and then the cautions."""
    labels = [Label(*pair) for pair in tables["summary"][["layer", "sample"]].to_numpy()]
    paragraphs = [_paragraph(label, results, tables) for label in labels]
    for label in labels:
        checks = rows_of(tables, "checks", label).to_dict("records")
        if doubts := [
            _CAUTIONS[row["check"]] for row in checks if row["check"] in _CAUTIONS and row["warned"]
        ]:
            where = "" if label.layer == WHOLE else f" ({label.layer})"
            paragraphs.append(
                f"Caution{where}: {', and '.join(doubts)}. That can reject either null without "
                "any correlation."
            )
    if "null_tests" not in tables:
        paragraphs.append("No null test was run, and the papers' classes are labels, not tests.")
    return paragraphs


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
    interval = (
        f" (95% interval {fit['q_t_low']:.2f} to {fit['q_t_high']:.2f})"
        if pd.notna(fit.get("q_t_low"))
        else ""
    )
    sentences = [
        f"{opening} q_T = {fit['q_t']:.2f}{interval}, which the papers class as "
        f"{classify_q_t(fit['q_t'])} correlation."
    ]
    if count <= results["settings"]["min_events"]:
        sentences.append("So few events say little.")
    tests = rows_of(tables, "null_tests", label).to_dict("records")
    for test in tests:
        if test["statistic"] == "q_t":
            sentences.append(_test_sentence(test, label))
    # The scans are put to the last null, which is the fairest.
    scans = [
        test for test in tests if test["statistic"] != "q_t" and test["null"] == tests[-1]["null"]
    ]
    if scans:
        listed = ", ".join(f"{_SCANS[test['statistic']]} {test['pvalue']:.2g}" for test in scans)
        sentences.append(
            f"Against the same null, the scans as a whole have the p-values: by {listed}."
        )
    return " ".join(sentences)


def _test_sentence(test: Mapping[Any, Any], label: Label) -> str:
    rejected = test["pvalue"] <= LEVEL
    if test["null"] == "etas":
        subject = "ETAS catalogues, treated in the same way,"
        outcome = "so ETAS alone is rejected" if rejected else "so ETAS alone is not rejected"
    else:
        subject = "Poissonian catalogues"
        outcome = "so independence is rejected" if rejected else "so independence is not rejected"
        outcome += (
            ", though the cut at φ can do that by itself"
            if rejected and label.cut.is_graded
            else ""
        )
    if 1 / (1 + test["n_simulations"]) > LEVEL:
        outcome = "from too few simulations to reject anything"
    span = f"{test['median']:.2f} ({test['low']:.2f} to {test['high']:.2f})"
    return f"{subject} give {span}: p = {test['pvalue']:.2g}, {outcome}."
