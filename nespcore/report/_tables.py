"""The tables of a report, as text. Each function gives one, or none if the study lacks its data."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ..inference import TITLES
from ..study import SCANS, Study, pvalue_text, q_t_text, text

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
        "The model misses long spells, so the second answer is undecided."
    ),
    "their steps are exponential": "ETAS misses some of the clustering at short times.",
    "steady background rate": "q_T is raised. Only a null that follows the rate is fair.",
    "steady completeness": "q_T is raised, and q_M and the b-value are biased.",
    "complete from the threshold": "q_M and the b-value are wrong. Raise the threshold.",
}
# These fail only if the change is also large enough to matter.
_BY_WARNING = list(_CONSEQUENCES)[-3:]


def _rows(study: Study, name: str) -> list[dict[Any, Any]]:
    return study.tables.get(name, pd.DataFrame()).to_dict("records")


def _table(cells: Iterable[Mapping[str, str]]) -> list[pd.DataFrame]:
    table = pd.DataFrame(list(cells)).fillna("")
    return [table] if len(table) else []


def fits(study: Study) -> list[pd.DataFrame]:
    return _table(
        {
            "catalogue": text.label_of(row),
            "fit at the threshold": row["fit"],
            "q_T": q_t_text(row),
            "q_M": text.cell(row, "{:.2f} ({:.2f} to {:.2f})", "q_m", "q_m_low", "q_m_high"),
            "time bin, days": f"{row['time_step']:.3g}",
            "robust R²": f"{row['r2_robust']:.3f}",
            "on a bound": row["at_bound"],
        }
        for row in _rows(study, "fmt_fits")
    )


def methods(study: Study) -> list[pd.DataFrame]:
    return _table(
        {
            "catalogue": text.label_of(row),
            "events kept": f"{row['n_events']:,}",
            "b-value": text.cell(row, "{:.2f}", "b_value"),
            "q_T (95% interval)": q_t_text(row) if pd.notna(row["q_t"]) else "-",
        }
        for row in _rows(study, "methods")
    )


def null_tests(study: Study) -> list[pd.DataFrame]:
    cells: dict[str, dict[str, str]] = {}
    for row in _rows(study, "null_tests"):
        if row["statistic"] == "q_t":
            own = cells.setdefault(text.label_of(row), {"q_T of": text.label_of(row)})
            own[f"against the {TITLES[row['null']]}"] = pvalue_text(row)
    return _table(cells.values())


def scan_tests(study: Study) -> list[pd.DataFrame]:
    """Against the last null that tested them, which is the fairest."""
    cells: dict[str, dict[str, str]] = {}
    for row in _rows(study, "null_tests"):
        if row["statistic"] in SCANS:
            own = cells.setdefault(text.label_of(row), {"whole scans of": text.label_of(row)})
            own |= {
                "against the": TITLES[row["null"]],
                f"by {SCANS[row['statistic']]}": pvalue_text(row),
            }
    return _table(cells.values())


def assumptions(study: Study) -> list[pd.DataFrame]:
    failures: dict[str, list[str]] = {}
    floor = 1 / (1 + min(study.results["settings"]["simulations"] or 39, 39))
    for row in _rows(study, "checks"):
        failed = failures.setdefault(row["check"], [])
        # Goodness of fit has at most 39 simulations, so its floor has to count as failing.
        at_floor = (
            row["check"] in list(_CONSEQUENCES)[1:3] and row["pvalue"] <= min(floor, 0.05) + 1e-9
        )
        if (
            row["warned"]
            if row["check"] in _BY_WARNING
            else at_floor or row["pvalue"] < _FAILS_BELOW
        ):
            odds = (
                f"≤ {max(row['pvalue'], 1e-4):.2g}"
                if at_floor or row["pvalue"] < 2e-4
                else f"= {row['pvalue']:.2g}"
            )
            failed.append(f"{text.label_of(row)} (p {odds})")
    return _table(
        {
            "assumption": check.replace("their steps", "steps of the residuals"),
            "outcome": f"fails for {', '.join(failed)}" if failed else "not rejected",
            "what follows": _CONSEQUENCES.get(check, "") if failed else "",
        }
        for check, failed in failures.items()
    )
