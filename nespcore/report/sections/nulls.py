"""The single tests against each null, those behind the answers included."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from ...declustering import Cut
from ...inference import TITLES
from ...plot import _tests
from ...study import SCANS, Study, fairest_test, labels_of, pvalue_text, text
from .base import Row, Section, Sketch, View, all_views, for_each, records, text_table
from .wording import FMT_DOIS, fmt_sentences, listed, span


def section(study: Study) -> Section:
    tests = [row for row in records(study, "null_tests") if row["statistic"] == "q_t"]
    return Section(
        "Single tests",
        paragraphs=[
            "Each simulated catalogue is fitted as the real one is. One test in twenty rejects by "
            "chance, and a steady rate is rejected by any change of rate, so no single test is a "
            "conclusion."
        ],
        tables=[_of_q_t(tests), _of_scans(study)],
        sketches=for_each(all_views(study), _distributions),
        methods=[*fmt_sentences(study, tests), *_sentences(study)],
        dois=FMT_DOIS,
    )


def _of_q_t(tests: Sequence[Row]) -> pd.DataFrame:
    cells: dict[str, dict[str, str]] = {}
    for row in tests:
        own = cells.setdefault(text.label_of(row), {"q_T of": text.label_of(row)})
        own[f"against the {TITLES[row['null']]}"] = pvalue_text(row)
    return text_table(cells.values())


def _of_scans(study: Study) -> pd.DataFrame:
    cells: dict[str, dict[str, str]] = {}
    for label in labels_of(study.tables):
        for scan, by in SCANS.items():
            if test := fairest_test(study.tables, label, scan):
                own = cells.setdefault(str(label), {"whole scans of": str(label)})
                own |= {"against the": TITLES[test["null"]], f"by {by}": pvalue_text(test)}
    return text_table(cells.values())


def _distributions(view: View) -> Iterator[Sketch]:
    if len(simulated := view.rows("null_distributions")):
        nulls = [
            (view.row("null_tests", null=null, statistic="q_t"), rows["q_t"].to_numpy())
            for null, rows in simulated.groupby("null", sort=False)
        ]
        observed = view.row("null_tests", statistic="q_t")["q_t"]
        yield Sketch(
            "null",
            "q_T under the nulls",
            "The line is the catalogue's value. A null is rejected if few of its simulations lie "
            "to the right of it.",
            partial(_tests.draw_nulls, observed, nulls, label="$q_T$"),
        )


def _sentences(study: Study) -> Iterator[str]:
    tests = records(study, "null_tests")
    for subject, statistics in {"q_T was": ["q_t"], "Whole scans were": list(SCANS)}.items():
        counts: dict[str, list[int]] = {}
        for test in tests:
            if test["statistic"] in statistics:
                counts.setdefault(test["null"], []).append(test["n_simulations"])
        if counts:
            nulls = listed(f"{span(own)} of the {TITLES[null]}" for null, own in counts.items())
            yield f"{subject} compared with simulated catalogues: {nulls}."
    if tests:
        yield "Each simulation was fitted as the data were."
    for test in tests:
        if not (cut := Cut(test["sample"])).least:
            continue
        if test["null"] == "etas":
            yield "ETAS simulations were declustered as the data were."
        elif cut.is_graded:
            yield (
                "For a cut on the background probability, Poisson simulations were drawn from the "
                "events kept, and were not declustered."
            )
        else:
            yield "For mainshocks, Poisson simulations were declustered as the data were."
