"""The answers on the first screen, and whether their null fits."""

from collections.abc import Iterator
from functools import partial

from ...plot import _tests
from ...study import Study, answer_parts
from .base import Card, Section, Sketch, View, for_each, full_views, records
from .wording import listed

_SUBJECTS = {"clustered": "Clustering", "beyond aftershocks": "Clustering beyond aftershocks"}
_NULLS = {
    "varying-poisson": "independent events at a slowly changing rate",
    "etas": "the fitted ETAS model",
}
_STATISTICS = {"q_t": "q_T", "short_intervals": "the mean logarithm of the interevent times"}


def section(study: Study) -> Section:
    return Section(
        "Does the null fit?",
        paragraphs=[
            "The second answer means something only if the ETAS model could have made the "
            "catalogue."
        ],
        sketches=for_each(full_views(study), _sizes),
        cards=[
            Card(*answer_parts(row), is_undecided=row["outcome"] == "undecided")
            for row in study.answers.to_dict("records")
        ],
        methods=list(_sentences(study)),
        dois={"Besag & Clifford 1991": "10.1093/biomet/78.2.301"},
    )


def _sizes(full: View) -> Iterator[Sketch]:
    if len(sizes := full.rows("etas_sizes")):
        real = full.study.results["etas"][full.label.layer]["n_targets"]
        drawn = sizes["n_events"].to_numpy().clip(None, 10 * real)
        yield Sketch(
            "etas_sizes",
            "The sizes of the ETAS simulations",
            "The line is the real catalogue. Half of the simulations should be within a quarter of "
            "its size. One that ran away is drawn at ten times that.",
            partial(_tests.draw_nulls, real, [({"null": "etas"}, drawn)], label="Events"),
        )


def _sentences(study: Study) -> Iterator[str]:
    if not (tests := records(study, "answer_tests")):
        return
    for question in dict.fromkeys(test["question"] for test in tests):
        nulls = listed(_NULLS[test["null"]] for test in tests if test["question"] == question)
        yield f"{_SUBJECTS[question]} was tested against {nulls}."
    statistics = listed(_STATISTICS.get(test["statistic"], test["statistic"]) for test in tests)
    yield (
        f"Each test took the most extreme of {statistics}, over all its catalogues, at the 5% "
        "level."
    )
    if study.results["settings"]["simulations"] is None:
        yield "Its simulations stopped once the answer was settled (Besag & Clifford 1991)."
