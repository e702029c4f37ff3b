"""Detrended fluctuation analysis of the interevent times."""

from collections.abc import Iterator
from functools import partial

from ...plot import _fluctuation
from ...study import Label, Study, fairest_test, pvalue_text, text
from .base import Row, Section, Sketch, View, featured_views, for_each, records, text_table


def section(study: Study) -> Section:
    fits = [row for row in records(study, "dfa_exponents") if row["order"] == 1]
    cells = (_cells(study, fit) for fit in fits)
    sentence = "Memory was measured by detrended fluctuation analysis (Peng et al. 1994)."
    return Section(
        "Memory",
        paragraphs=[
            "A changing rate and the holes that declustering leaves both raise the exponent above "
            "that of shuffled intervals. Only ETAS catalogues, treated alike, are a fair null."
        ],
        tables=[text_table(cells)],
        sketches=for_each(featured_views(study), _sketches),
        methods=[sentence] if fits else [],
        dois={"Peng et al. 1994": "10.1103/PhysRevE.49.1685"},
    )


def _cells(study: Study, fit: Row) -> dict[str, str]:
    cells = {
        "catalogue": text.label_of(fit),
        "DFA exponent": text.cell(fit, "{:.2f}", "exponent"),
        "shuffled": text.cell(fit, "{:.2f} ± {:.2f}", "shuffled_mean", "shuffled_std"),
    }
    if test := fairest_test(study.tables, Label(fit["layer"], fit["sample"]), "dfa_exponent"):
        cells["ETAS null, 95%"] = f"{test['low']:.2f} to {test['high']:.2f}"
        cells["this test alone"] = pvalue_text(test)
    return cells


def _sketches(view: View) -> Iterator[Sketch]:
    if fit := view.row("dfa_exponents", order=1):
        curves = view.rows("dfa")
        curve = curves[curves["order"] == 1]
        yield Sketch(
            "dfa",
            "Fluctuation of interevent times, in days",
            "Without memory the slope is 0.5, and the dots lie in the band. Two lines always fit "
            "better than one.",
            partial(_fluctuation.draw_fluctuation, curve, fit, band=curve),
        )
    if len(saved := view.rows("multifractal")):
        singularity, spectrum = saved["singularity"].to_numpy(), saved["spectrum"].to_numpy()
        yield Sketch(
            "multifractal",
            "Multifractal spectrum",
            "It is wide if small and large fluctuations scale differently, which a broad law of "
            "intervals causes too.",
            partial(_fluctuation.draw_spectrum, singularity, spectrum),
        )
