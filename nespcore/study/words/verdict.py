"""Is the seismicity correlated? A study's answer in plain sentences."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from ...declustering import FULL
from ...fmt import classify_q_t
from ...inference import TITLES, doubts, pvalue_text
from ...scans import sequence_caution
from ..labels import WHOLE, Label, fairest_test, labels_of, rows_of
from ..outcomes import BEYOND, CLUSTERED, LONG_RANGE, UNDECIDED, Answer, from_format_1
from ..stationarity import CHANGES

QUESTIONS = {
    CLUSTERED: "Is the {}catalogue clustered?",
    BEYOND: "Is the {}catalogue clustered beyond aftershocks?",
    LONG_RANGE: "Do distant {}events occur together?",
}

SCANS = {"scan_magnitude": "threshold", "scan_distance_widened": "distance", "scan_time": "time"}
_MOST_SPANS = 2
_NULLS = {
    "poisson": ("Independent events at a steady rate", "steady independence"),
    "varying-poisson": ("Independent events at a slowly changing rate", "independence"),
    "etas": ("ETAS catalogues, treated in the same way,", "ETAS alone"),
}


def answers_of(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    names = ["layer", "question", *(each.name for each in fields(Answer))]
    if "answers" in tables:
        table = tables["answers"].drop(columns="sample")
        return table.assign(**{name: np.nan for name in names if name not in table})
    if results["settings"].get("parts") is None:
        return from_format_1(tables["summary"])
    return pd.DataFrame(columns=names)


def all_answers(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """With that of long range as a third question."""
    parts = [answers_of(results, tables)]
    if "long_range" in tables:
        parts.append(tables["long_range"].drop(columns="sample").assign(question=LONG_RANGE))
    table = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    return table.astype({"n_simulations": "Int64"})


def headline(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Each layer's answers, and the cautions that bear on them."""
    lines = []
    for layer, rows in all_answers(results, tables).groupby("layer", sort=False):
        lines += [" ".join(answer_parts(row)) for row in rows.to_dict("records")]
        lines += cautions(str(layer), results, tables)
    return lines + flaw_cautions(tables)


def flaw_cautions(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """One for each kind of flaw, so that they do not crowd out the answers."""
    if "flaws" not in tables:
        return []
    lines = []
    for _, rows in tables["flaws"].groupby("kind", sort=False):
        first, *others = rows.to_dict("records")
        spans = [f"{row['start']:%Y-%m-%d} to {row['end']:%Y-%m-%d}" for row in others]
        if len(spans) > _MOST_SPANS:
            spans[_MOST_SPANS:] = [f'{len(spans) - _MOST_SPANS} more in the table "flaws"']
        also = f" Also {', '.join(spans)}." if spans else ""
        lines.append(f"Caution: {first['caution']}{also}")
    return lines


def answer_parts(row: Mapping[Any, Any]) -> tuple[str, str, str]:
    """The question, its outcome, and the reason."""
    question = QUESTIONS[row["question"]].format(
        "" if row["layer"] == WHOLE else f"{row['layer']} "
    )
    odds = "" if row["outcome"] == UNDECIDED else f" ({pvalue_text(row)})"
    return question, f"{row['outcome'].capitalize()}{odds}.", row["reason"]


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
    if changes := [check for check in warned if check in CHANGES]:
        periods = rows_of(tables, "etas_periods", Label(layer))
        listed = ", and ".join(CHANGES[check] for check in changes)
        followed = _followed(changes, periods) if fit and len(periods) else ""
        found.append(f"{listed}. That can raise q_T by itself.{followed}")
    found += sequence_caution(_selected(layer, tables["catalog"]))
    return [f"Caution{'' if layer == WHOLE else f' ({layer})'}: {text}" for text in found]


def _followed(changes: list[str], periods: pd.DataFrame) -> str:
    """What the ETAS model, and so its null, made of each change."""
    columns = {
        "steady background rate": ["background_rate"],
        "steady completeness": ["completeness", "magnitude_shift"],
    }
    nouns = {
        "steady background rate": ("rates", "one rate"),
        "steady completeness": ("levels of the magnitudes", "one completeness"),
    }
    counts = {check: len(periods.filter(columns[check]).drop_duplicates()) for check in changes}
    parts = (
        f"{n} {nouns[check][0]}" if n > 1 else f"{nouns[check][1]} throughout"
        for check, n in counts.items()
    )
    return f" The ETAS model and its simulations have {' and '.join(parts)}."


def _selected(layer: str, catalog: pd.DataFrame) -> pd.DataFrame:
    return catalog[catalog["selected"] & (layer == WHOLE or catalog["layer"] == layer)]


def verdict(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """A paragraph for each catalogue, with its single tests."""
    if not {"fmt_fits", "null_tests", "scan_summaries"} & tables.keys():
        return []
    paragraphs = [_paragraph(label, results, tables) for label in labels_of(tables)]
    if "null_tests" not in tables:
        paragraphs.append("No null test was run, and the papers' classes are labels, not tests.")
    return paragraphs


def q_t_text(fit: Mapping[Any, Any], interval: str = "") -> str:
    """q_T with its limits. `interval` introduces them."""
    low, high = fit.get("q_t_low", np.nan), fit.get("q_t_high", np.nan)
    notes = ["on its upper bound"] if fit["q_t"] >= 2 - 1e-6 else []
    if pd.notna(low):
        notes.append(f"at least {low:.2f}" if high >= 2 else f"{interval}{low:.2f} to {high:.2f}")
    return f"{fit['q_t']:.2f} ({'; '.join(notes)})" if notes else f"{fit['q_t']:.2f}"


def q_t_of(
    label: Label, tables: Mapping[str, pd.DataFrame], time_step: float | None
) -> dict[Any, Any]:
    """A sample's fit at the threshold, or just its q_T if only a test measured that."""
    kind = "unbinned" if time_step == 0 else "binned"
    fits = (
        row for row in rows_of(tables, "fmt_fits", label).to_dict("records") if row["fit"] == kind
    )
    test = fairest_test(tables, label, "q_t")
    return next(fits, {"q_t": test["q_t"] if test else np.nan})


def title_of(label: Label) -> str:
    layer = "" if label.layer == WHOLE else f"{label.layer} "
    return f"The {'full ' if label.sample == FULL else ''}{layer}{label.cut.title}"


def _paragraph(label: Label, results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> str:
    fit = q_t_of(label, tables, results["settings"]["time_step"])
    count = rows_of(tables, "summary", label)["n_events"].iloc[0]
    opening = f"{title_of(label)} ({count:,} events):"
    if np.isnan(fit["q_t"]):
        return f"{opening} too few or too uniform for an F-M-T fit."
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
    if scans := [own for name in SCANS if (own := fairest_test(tables, label, name))]:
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
