"""Detrended fluctuation analysis of the interevent times."""

from collections.abc import Iterator
from functools import partial

from ...plot import _fluctuation
from ...study import Study, text
from .base import Section, Sketch, View, featured_views, for_each, records, text_table


def section(study: Study) -> Section:
    fits = [row for row in records(study, "dfa_exponents") if row["order"] == 1]
    cells = (
        {"catalogue": text.label_of(fit), "DFA exponent": text.cell(fit, "{:.2f}", "exponent")}
        for fit in fits
    )
    sentence = "Memory was measured by detrended fluctuation analysis (Peng et al. 1994)."
    return Section(
        "Memory",
        tables=[text_table(cells)],
        sketches=for_each(featured_views(study), _sketches),
        methods=[sentence] if fits else [],
        dois={"Peng et al. 1994": "10.1103/PhysRevE.49.1685"},
    )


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
