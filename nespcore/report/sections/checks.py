"""The assumptions of the models, and the residuals of ETAS."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ...inference import doubts, is_at_floor
from ...plot import _tests
from ...study import Study, text
from .base import Row, Section, Sketch, View, for_each, full_views, records, text_table

_CONSEQUENCES = {
    "magnitude independent of interevent time": (
        "The F-M-T law is only approximate. Small events missed after large ones do this."
    ),
    "magnitudes follow Telesca's law": "q_M and the b-value depend on the threshold.",
    "interevent times are q-exponential": (
        "q_T is a summary, and depends on how it is fitted. The null tests still hold."
    ),
    "ETAS residuals are uniform": (
        "The model misses long spells of all events. The answers rest on the declustered ones."
    ),
    "their steps are exponential": "ETAS misses some of the clustering at short times.",
    "steady background rate": "q_T is raised. Only a null that follows the rate is fair.",
    "steady completeness": "q_T is raised, and q_M and the b-value are biased.",
    "complete from the threshold": "q_M and the b-value are wrong. Raise the threshold.",
}
# These give a caution only if the change is also large enough to matter.
_BY_WARNING = list(_CONSEQUENCES)[-3:]


def section(study: Study) -> Section:
    sketches = for_each(full_views(study), _residuals)
    return Section(
        "Assumptions",
        paragraphs=[
            f"Each is rejected at p ≤ {doubts.LEVEL}, so one row in twenty is by chance. A large "
            "catalogue rejects even a slight departure."
        ],
        tables=[_assumptions(study)],
        sketches=sketches,
        methods=["The ETAS model was checked by its residuals (Ogata 1988)."] if sketches else [],
        dois={"Ogata 1988": "10.1080/01621459.1988.10478560"},
    )


def _residuals(full: View) -> Iterator[Sketch]:
    if len(saved := full.rows("etas_residuals")):
        count, tau = saved["count"].to_numpy(), saved["transformed_time"].to_numpy()
        yield Sketch(
            "etas_residuals",
            "ETAS residuals",
            "Where the line climbs there are more events than ETAS expects. A line that leaves "
            "the band rejects uniform residuals, as in the table.",
            partial(_tests.draw_etas_residuals, count, tau),
        )


def _assumptions(study: Study) -> pd.DataFrame:
    by_check: dict[str, list[Row]] = {}
    for row in records(study, "checks"):
        by_check.setdefault(row["check"], []).append(row)
    return text_table(_cells(check, rows) for check, rows in by_check.items())


def _cells(check: str, rows: list[Row]) -> dict[str, str]:
    rejected = [row for row in rows if row["pvalue"] <= doubts.LEVEL]
    follows = _CONSEQUENCES.get(check, "") if rejected else ""
    if rejected and check in _BY_WARNING and not any(row["warned"] for row in rejected):
        follows = "The change is too slight, or too unsure, for a caution."
    listed = ", ".join(f"{text.label_of(row)} ({_odds(row)})" for row in rejected)
    return {
        "assumption": check.replace("their steps", "steps of the residuals"),
        "outcome": f"rejected for {listed}" if rejected else "not rejected",
        "what follows": follows,
    }


def _odds(row: Row) -> str:
    count = row.get("n_simulations")
    is_bound = row["pvalue"] < 1e-4 or (pd.notna(count) and is_at_floor(row["pvalue"], count))
    return f"p {'≤' if is_bound else '='} {max(row['pvalue'], 1e-4):.2g}"
