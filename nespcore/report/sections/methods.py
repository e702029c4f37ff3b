"""The methods of declustering, side by side."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ... import plot
from ...declustering import METHODS
from ...plot import _proximities
from ...study import Label, Study, labels_of, q_t_text, text
from .base import Row, Section, Sketch, View, for_each, full_views, records, text_table
from .wording import FMT_DOIS, fmt_sentences


def section(study: Study) -> Section:
    rows = records(study, "methods")
    return Section(
        "Other methods of declustering",
        paragraphs=[
            "Declustering takes out the aftershocks. A result that matters should not depend on "
            "the method."
        ],
        tables=[text_table(map(_cells, rows))],
        sketches=[*_q_t(study), *for_each(full_views(study), _neighbours)],
        methods=[*_sentences(study), *fmt_sentences(study, rows)],
        dois=FMT_DOIS,
    )


def _cells(row: Row) -> dict[str, str]:
    return {
        "catalogue": text.label_of(row),
        "events kept": f"{row['n_events']:,}",
        "b-value": text.cell(row, "{:.2f}", "b_value"),
        "q_T (95% interval)": q_t_text(row) if pd.notna(row["q_t"]) else "-",
    }


def _q_t(study: Study) -> Iterator[Sketch]:
    if any(pd.notna(row["q_t"]) for row in records(study, "methods")):
        yield Sketch(
            "methods",
            "q_T by method of declustering",
            "The events kept are in brackets. Each method leaves holes of its own, so a q_T above "
            "1 here is no evidence of correlation.",
            partial(plot.declustering_methods, study),
        )


def _neighbours(full: View) -> Iterator[Sketch]:
    if len(links := full.rows("proximities")):
        yield Sketch(
            "proximities",
            "Nearest neighbours",
            "Each event's time and distance from its nearest earlier one. Clustered events lie "
            "below the line, and independent ones above it.",
            partial(
                _proximities.draw_proximities,
                links["log10_time"].to_numpy(),
                links["log10_distance"].to_numpy(),
                links["threshold"].iloc[0],
                has_two_modes=links["has_two_modes"].iloc[0],
            ),
        )


def _sentences(study: Study) -> Iterator[str]:
    own = labels_of(study.tables)
    sources = dict.fromkeys(
        METHODS[row["sample"]].source
        for row in records(study, "methods")
        if row["sample"] in METHODS and Label(row["layer"], row["sample"]) not in own
    )
    if sources:
        yield f"Other methods of declustering were compared ({'; '.join(sources)})."
