"""The laws of interevent time and distance, hazard and recurrence."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ... import plot
from ..._checks import Floats
from ...laws import BINS_PER_DECADE, LAWS, TruncatedLaw, binned_density, interval_fit, q_logarithm
from ...plot import _laws
from ...study import Study, positive_intervals, text
from .base import (
    Row,
    Section,
    Sketch,
    View,
    featured_views,
    for_each,
    full_views,
    records,
    text_table,
)
from .wording import listed

_ADVICE = {
    "time": (
        "All are fitted by likelihood. Clustering adds short intervals, and bends the density "
        "away from the exponential."
    ),
    "distance": "The shape of the faults and of the region limits how well any law can fit.",
}
_FEWEST_EVENTS = 50  # at a threshold that counts for the line of `mean_recurrence`


def section(study: Study) -> Section:
    summary = records(study, "summary") if "interval_laws" in study.tables else []
    full = full_views(study)
    return Section(
        "Intervals",
        paragraphs=[
            "This q is of the same law as q_T, but fitted by likelihood. The many short "
            "intervals of "
            "aftershocks then lead it, so it can lie far above q_T, and above 2. Compare only like "
            "with like."
        ],
        tables=[text_table(map(_cells, summary))],
        sketches=[
            *for_each(featured_views(study), partial(_densities, "time")),
            *for_each(full, partial(_densities, "distance")),
            *for_each(full, _q_exponential),
            *for_each(full, _recurrence),
        ],
        methods=list(_sentences(study)),
        dois={
            "Antonopoulos et al. 2014": "10.1016/j.physa.2014.04.042",
            "Michas et al. 2013": "10.5194/npg-20-713-2013",
        },
    )


def _cells(row: Row) -> dict[str, str]:
    return {
        "catalogue": text.label_of(row),
        "q of the times, by likelihood": text.cell(row, "{:.2f}", "time_q"),
        "best time law": text.cell(row, "{}", "time_law"),
    }


def _values(view: View, fit: Row) -> Floats:
    """Those that were fitted."""
    values = positive_intervals(view.spliced, fit["variable"])
    return interval_fit.above_cutoff(values, fit["cutoff"], keep_zeros=False)[0]


def _densities(variable: str, view: View) -> Iterator[Sketch]:
    rows = (view.row("interval_laws", variable=variable, method="mle", model=law) for law in LAWS)
    if fits := [row for row in rows if row]:
        x, observed = binned_density(_values(view, fits[0]), fits[0]["cutoff"], BINS_PER_DECADE)
        yield Sketch(
            f"{variable}_laws",
            f"Laws of interevent {variable}",
            _ADVICE[variable],
            partial(_laws.draw_interval_laws, x, observed, fits, variable=variable),
        )


def _q_exponential(view: View) -> Iterator[Sketch]:
    fit_by = partial(view.row, "interval_laws", variable="time", model="q-exponential")
    if fit := fit_by(method="survival"):
        yield Sketch(
            "q_logarithm",
            "The q-logarithm plot",
            "It is straight if interevent times are q-exponential. The correlation is no test, as "
            "any falling curve has one near −1.",
            partial(plot.q_logarithm, q_logarithm(_values(view, fit), q=min(fit["q"], 10))),
        )
    if fit := fit_by(method="mle"):
        yield Sketch(
            "hazard",
            "Hazard of the q-exponential law",
            "For a Poisson process the curves are level. With clustering they fall as the last "
            "event recedes.",
            partial(_laws.draw_hazard, TruncatedLaw.of(fit), _values(view, fit).mean()),
        )


def _recurrence(view: View) -> Iterator[Sketch]:
    summary, scan = view.row("summary"), view.rows("interval_law_by_threshold")
    if len(scan) and pd.notna(summary.get("recurrence_slope")):
        scan = scan[(scan["n_events"] >= _FEWEST_EVENTS) & (scan["mean"] > 0)]
        yield Sketch(
            "recurrence",
            "Mean recurrence time",
            "The slope should be about 2.3 times the b-value.",
            partial(
                _laws.draw_recurrence,
                scan["min_magnitude"].to_numpy(),
                scan["mean"].to_numpy(),
                summary["recurrence_slope"],
                summary["recurrence_intercept"],
            ),
        )


def _sentences(study: Study) -> Iterator[str]:
    if fits := records(study, "interval_laws"):
        variables = listed(f"{fit['variable']}s" for fit in fits)
        yield (
            f"Interevent {variables} were fitted with q-exponential and related laws (Michas et "
            "al. 2013; Antonopoulos et al. 2014)."
        )
