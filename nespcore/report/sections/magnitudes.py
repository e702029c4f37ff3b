"""Completeness, and the laws of magnitude."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ... import _magnitudes, plot
from ...laws import MagnitudeSample
from ...plot import _laws
from ...study import Label, Study, text
from .base import Row, Section, Sketch, View, for_each, full_views, records, text_table


def section(study: Study) -> Section:
    summary = records(study, "summary") if "b_values" in study.tables else []
    return Section(
        "Magnitudes",
        paragraphs=list(_remarks(study)),
        tables=[text_table(map(_cells, summary))],
        sketches=[
            *_completeness(View(study, Label())),
            *for_each(full_views(study), _law),
            *for_each(full_views(study), _scans),
        ],
        methods=list(_sentences(study)),
        dois={"Telesca 2011": "10.3390/e13071267"},
    )


def _remarks(study: Study) -> Iterator[str]:
    threshold = study.results["settings"]["min_magnitude"]
    stable = View(study, Label()).row("completeness", method="stability").get("value", threshold)
    if stable > threshold + 0.05:
        yield (
            f"The b-value becomes stable only from M {stable:g}, above the threshold of "
            f"{threshold:g}. Small events may be missed, or scales mixed, so b and q_M depend on "
            "the threshold."
        )
    if any(
        abs(row.get("b_q_mean", np.nan) - row.get("b_value", np.nan)) > 0.15
        for row in records(study, "summary")
    ):
        yield (
            "The F-M-T fits' b_q differs from this b-value. The likelihood is led by the many "
            "small "
            "events, and the F-M-T fit weighs the large ones as much. They part where the "
            "magnitudes do not follow one straight line."
        )


def _cells(row: Row) -> dict[str, str]:
    return {
        "catalogue": text.label_of(row),
        "b-value": text.cell(row, "{:.2f} ± {:.2f}", "b_value", "b_value_std"),
        "b-positive": text.cell(row, "{:.2f}", "b_positive"),
        "magnitude q": text.cell(row, "{:.2f}", "magnitude_q"),
    }


def _completeness(view: View) -> Iterator[Sketch]:
    if len(scan := view.rows("scan_completeness")) > 1:
        yield Sketch(
            "completeness",
            "Completeness",
            "The commonest magnitude in moving windows, plus 0.2. Where it lies above the "
            "threshold, small events were missed.",
            partial(
                plot.completeness_in_time,
                scan,
                threshold=view.setting("min_magnitude"),
                cut=view.rows("magnitude_counts")["magnitude"].min(),
            ),
        )


def _law(view: View) -> Iterator[Sketch]:
    if not (fit := view.row("magnitude_laws", model="telesca", method="mle")):
        return
    values = view.catalog["magnitude"].to_numpy()
    threshold, step = fit["min_magnitude"], fit["magnitude_step"]
    sample = MagnitudeSample(
        values, threshold, step, _magnitudes.first_level(values, threshold, step)
    )
    b = view.row("b_values", method="mle")["value"]
    yield Sketch(
        "magnitude_law",
        "The law of magnitudes",
        "The two laws differ only by a bend at small magnitudes, which incompleteness also makes.",
        partial(_laws.draw_magnitude_law, sample, fit, b),
    )
    yield Sketch(
        "energy_law",
        "The law of energies",
        "The same fit as a density. Its tail is a power law.",
        partial(_laws.draw_energy_law, sample, fit, b),
    )


def _scans(view: View) -> Iterator[Sketch]:
    for by in ("depth", "year"):
        if len(scan := view.rows(f"magnitude_law_by_{by}")) and scan["q"].nunique() > 1:
            yield Sketch(
                f"magnitude_q_by_{by}",
                f"q of magnitudes by {by}",
                "A larger q is a smaller b-value. Samples of a few hundred events scatter by "
                "several hundredths.",
                partial(plot.law_scan, scan),
            )


def _sentences(study: Study) -> Iterator[str]:
    if "magnitude_laws" in study.tables:
        yield "Magnitudes were fitted with the fragment–asperity law (Telesca 2011)."
