"""The assumptions of the models, and the residuals of ETAS."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ...plot import _tests
from ...study import Study, text
from .base import Row, Section, Sketch, View, for_each, full_views, records, text_table

_FAILS_BELOW = 0.01
_CONSEQUENCES = {
    "magnitude independent of interevent time": (
        "The F-M-T law is only approximate. Small events missed after large ones do this."
    ),
    "magnitudes follow Telesca's law": "q_M and the b-value depend on the threshold.",
    "interevent times are q-exponential": (
        "q_T is a summary, and depends on how it is fitted. The null tests still hold."
    ),
    "ETAS residuals are uniform": (
        "The model misses long spells, so it cannot tell what lies beyond aftershocks."
    ),
    "their steps are exponential": "ETAS misses some of the clustering at short times.",
    "steady background rate": "q_T is raised. Only a null that follows the rate is fair.",
    "steady completeness": "q_T is raised, and q_M and the b-value are biased.",
    "complete from the threshold": "q_M and the b-value are wrong. Raise the threshold.",
}
# These fail only if the change is also large enough to matter.
_BY_WARNING = list(_CONSEQUENCES)[-3:]
_BY_SIMULATION = list(_CONSEQUENCES)[1:3]
_MOST_SIMULATIONS = 39  # in the releases that did not save the number


def section(study: Study) -> Section:
    sketches = for_each(full_views(study), _residuals)
    return Section(
        "Assumptions",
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
            "Where the line climbs there are more events than ETAS expects. Outside the band, "
            "the model fails over long spells.",
            partial(_tests.draw_etas_residuals, count, tau),
        )


def _assumptions(study: Study) -> pd.DataFrame:
    failures: dict[str, list[str]] = {}
    for row in records(study, "checks"):
        failed, pvalue = failures.setdefault(row["check"], []), row["pvalue"]
        # Goodness of fit has few simulations, so its floor has to count as failing.
        at_floor = row["check"] in _BY_SIMULATION and pvalue <= min(_floor(study, row), 0.05) + 1e-9
        if row["warned"] if row["check"] in _BY_WARNING else at_floor or pvalue < _FAILS_BELOW:
            odds = f"≤ {max(pvalue, 1e-4):.2g}" if at_floor or pvalue < 2e-4 else f"= {pvalue:.2g}"
            failed.append(f"{text.label_of(row)} (p {odds})")
    return text_table(
        {
            "assumption": check.replace("their steps", "steps of the residuals"),
            "outcome": f"fails for {', '.join(failed)}" if failed else "not rejected",
            "what follows": _CONSEQUENCES.get(check, "") if failed else "",
        }
        for check, failed in failures.items()
    )


def _floor(study: Study, row: Row) -> float:
    """The least p-value that a check's simulations can give."""
    count = row.get("n_simulations")
    if count is None:
        count = min(study.results["settings"]["simulations"], _MOST_SIMULATIONS)
    return 1 / (1 + float(count))
