"""The answers on the first screen, and whether their null fits."""

import math
from collections.abc import Iterator
from functools import partial

from ...plot import _tests
from ...study import Study, answer_parts, text
from .base import Card, Row, Section, Sketch, View, for_each, full_views, records, text_table
from .wording import listed

_SUBJECTS = {"clustered": "Clustering", "beyond aftershocks": "Clustering beyond aftershocks"}
_NULLS = {
    "varying-poisson": "independent events at a slowly changing rate",
    "etas": "the fitted ETAS model",
}
_STATISTICS = {
    "q_t": "q_T",
    "short_intervals": "the mean logarithm of the interevent times",
    "unevenness": "the unevenness of the intervals in runs of 25",
}


def section(study: Study) -> Section:
    return Section(
        "Does the null fit?",
        paragraphs=[
            "The second answer means something only if the ETAS model could have made the "
            "declustered events. The check sets these figures against the simulations, jointly, at "
            "the 5% level."
        ],
        tables=[text_table(map(_check_cells, records(study, "fit_check")))],
        sketches=for_each(full_views(study), _sizes),
        cards=[
            Card(*answer_parts(row), is_undecided=row["outcome"] == "undecided")
            for row in study.answers.to_dict("records")
        ],
        methods=list(_sentences(study)),
        dois={"Besag & Clifford 1991": "10.1093/biomet/78.2.301"},
    )


def _check_cells(row: Row) -> dict[str, str]:
    value, low, high = (math.exp(row[name]) for name in ("value", "low", "high"))
    digits = 0 if row["figure"].startswith("count") else 2
    return {
        "figure": row["figure"] + (", over chance" if digits else ""),
        "catalogue": text.label_of(row),
        "real": f"{value:,.{digits}f}",
        "simulated, 95%": f"{low:,.{digits}f} to {high:,.{digits}f}",
        "joint p": f"{row['joint_pvalue']:.2g}",
    }


def _sizes(full: View) -> Iterator[Sketch]:
    if len(sizes := full.rows("etas_sizes")):
        real = full.study.results["etas"][full.label.layer]["n_targets"]
        drawn = sizes["n_events"].to_numpy().clip(None, 10 * real)
        yield Sketch(
            "etas_sizes",
            "The sizes of the ETAS simulations",
            "The line is the real catalogue. One that ran away is drawn at ten times its size.",
            partial(_tests.draw_nulls, real, [({"null": "etas"}, drawn)], label="Events"),
        )


def _sentences(study: Study) -> Iterator[str]:
    if not (tests := records(study, "answer_tests")):
        return
    for question in dict.fromkeys(test["question"] for test in tests):
        nulls = listed(_NULLS[test["null"]] for test in tests if test["question"] == question)
        names = [
            _STATISTICS.get(test["statistic"], test["statistic"])
            for test in tests
            if test["question"] == question
        ]
        statistic = f"the most extreme of {listed(names)}" if len(set(names)) > 1 else names[0]
        yield f"{_SUBJECTS[question]} was tested against {nulls}, by {statistic}, at the 5% level."
    if "fit_check" in study.tables:
        yield (
            "The longest interval was replaced by the median in real and simulated catalogues "
            "alike. The ETAS simulations kept the real largest 1% of the events."
        )
    if "background_q" in study.tables:
        yield "The background's q_T and its limit came from inverting that test."
    if study.results["settings"]["simulations"] is None:
        yield "Simulations stopped once each answer was settled (Besag & Clifford 1991)."
