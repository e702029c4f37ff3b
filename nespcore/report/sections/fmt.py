"""The F-M-T fits, and their scans."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from ... import plot
from ...catalog import intervals
from ...fmt import Binning, beside_model
from ...plot import _fmt
from ...study import SCANS, Study, fairest_test, q_t_text, text
from .base import (
    Row,
    Section,
    Sketch,
    View,
    all_views,
    featured_views,
    for_each,
    full_views,
    records,
    text_table,
)
from .wording import FMT_DOIS, fmt_sentences, listed

_ADVICE = {
    "scan_magnitude": "The samples are nested, so neighbouring points move together.",
    "scan_distance_widened": (
        "Aftershocks raise the near bands. High values far away would mean long-range correlation."
    ),
    "scan_time": (
        "Each window of 600 events is dated by its last. Windows overlap, so chance alone draws "
        "smooth peaks."
    ),
}
_BY_THRESHOLD = {
    "q_m": ("q_M", "1.5 corresponds to b = 1. A drift suggests incompleteness or mixed scales."),
    "dt0": ("The q-relaxation time", "It grows about exponentially, as events become rarer."),
    "alpha": ("The energy scale", "0 is the pure Gutenberg–Richter law."),
    "r2_robust": ("Goodness of fit", "The papers accept a fit above 0.97."),
    "n_bins": ("The number of points", "These are the populated bins of the histogram."),
}


def section(study: Study) -> Section:
    fits, featured = records(study, "fmt_fits"), featured_views(study)
    scanned = records(study, "summary") if "scan_magnitude" in study.tables else []
    return Section(
        "Magnitude and interevent time together",
        paragraphs=[
            "q_T is 1 for independent events, and grows with correlation. The table gives the "
            "mean, spread and range over the accepted fits by threshold."
        ],
        tables=[text_table(map(text.scan_cells, scanned)), text_table(map(_cells, fits))],
        sketches=[
            *for_each(featured, _fit),
            *for_each(featured, _scans),
            *_by_cut(study),
            *for_each(full_views(study), _parameters),
        ],
        methods=[*fmt_sentences(study, fits), *_scan_sentences(study)],
        dois=FMT_DOIS,
    )


def _cells(row: Row) -> dict[str, str]:
    return {
        "catalogue": text.label_of(row),
        "fit at the threshold": row["fit"],
        "q_T": q_t_text(row),
        "q_M": text.cell(row, "{:.2f} ({:.2f} to {:.2f})", "q_m", "q_m_low", "q_m_high"),
        "time bin, days": f"{row['time_step']:.3g}",
        "robust R²": f"{row['r2_robust']:.3f}",
        "on a bound": row["at_bound"],
    }


def _fit(view: View) -> Iterator[Sketch]:
    kind = "unbinned" if view.setting("time_step") == 0 else "binned"
    if not (fit := view.row("fmt_fits", fit=kind)):
        return
    rows = intervals(view.spliced)[["magnitude", "interevent_time"]]
    binning = Binning(fit["magnitude_step"], fit["time_step"])
    bins = beside_model(fit, binning, *(rows[name].to_numpy() for name in rows))
    yield Sketch(
        "fmt",
        "The F-M-T distribution",
        "N counts the events at least as large and at least as late. The dots should lie on the "
        "fitted mesh; the longest intervals scatter most.",
        partial(_fmt.draw_surface, bins, fit),
        is_3d=True,
    )
    student_t = None
    if "residual_scale" in fit:  # a study may hold only the degrees of freedom
        student_t = {name: fit[f"residual_{name}"] for name in ("df", "loc", "scale")}
    yield Sketch(
        "fmt_residuals",
        "Its residuals",
        "Normal residuals lie on a straight line. Heavy tails are the reason for fitting "
        "absolute residuals.",
        partial(_fmt.draw_residuals, np.sort(bins["residual"]), student_t),
    )


def _has_fits(scan: pd.DataFrame) -> bool:
    return len(scan) > 1 and scan["q_t"].count() > 1


def _scans(view: View) -> Iterator[Sketch]:
    for name, by in SCANS.items():
        if _has_fits(scan := view.rows(name)):
            draw = partial(plot.scan, scan, null=_envelope(view, name), events=view.catalog)
            yield Sketch(f"q_t_by_{by}", f"q_T by {by}", _ADVICE[name], draw)


def _envelope(view: View, scan: str) -> pd.DataFrame | None:
    if not (test := fairest_test(view.study.tables, view.label, scan)):
        return None
    rows = view.rows("null_envelopes")
    own: pd.DataFrame = rows[(rows["scan"] == scan) & (rows["null"] == test["null"])]
    return own.set_index("row")


def _by_cut(study: Study) -> Iterator[Sketch]:
    graded = (view.row("summary") for view in all_views(study) if view.label.cut.is_graded)
    if any(row.get("n_accepted", 0) > 0 for row in graded):
        yield Sketch(
            "q_t_by_probability",
            "Mean q_T against φ",
            "The bars are the spread over thresholds, not errors. A strict cut raises q_T by "
            "itself.",
            partial(plot.q_against_probability, study),
        )


def _parameters(view: View) -> Iterator[Sketch]:
    if _has_fits(scan := view.rows("scan_magnitude")):
        for name, (title, advice) in _BY_THRESHOLD.items():
            yield Sketch(
                f"{name}_by_threshold",
                f"{title} by threshold",
                advice,
                partial(plot.scan, scan, parameter=name),
            )


def _scan_sentences(study: Study) -> Iterator[str]:
    views = all_views(study)
    if scanned := [by for name, by in SCANS.items() if any(_has_fits(v.rows(name)) for v in views)]:
        yield f"The F-M-T fit was repeated by {listed(scanned)}."
