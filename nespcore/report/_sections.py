"""The sections of a report: their words, tables and figures."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from .. import plot
from ..declustering import FULL
from ..study import Label, Study, q_t_text, text
from . import _figures
from ._figures import Sketch, View


@dataclass
class Section:
    title: str
    paragraphs: list[str]
    sketches: list[Sketch]
    tables: list[pd.DataFrame] = field(default_factory=list)


def sections(study: Study) -> Iterator[Section]:
    results, summary = study.results, study.summary.to_dict("records")
    views = [View(study, Label(row["layer"], row["sample"])) for row in summary]
    layers = [
        [view for view in views if view.label.layer == layer]
        for layer in dict.fromkeys(row["layer"] for row in summary)
    ]
    # Most figures show the full catalogue and the largest declustered one.
    full = [layer[0] for layer in layers]
    featured = [view for layer in layers for view in layer[:2]]

    yield Section(
        "Data",
        [text.data_sentence(results), *_sources(study)],
        [*_each(_figures.of_data, full), *_figures.of_completeness(View(study, Label()))],
    )
    yield Section(
        "Declustering",
        [text.etas_sentence(layer, fit) for layer, fit in results["etas"].items()],
        [
            sketch
            for layer in layers
            for sketch in _labelled(_figures.of_declustering(layer), layer[0].label)
        ],
    )
    yield Section(
        "Null tests",
        [
            "Each simulated catalogue goes through the same declustering, selection and fit as "
            "the real one."
        ],
        _each(_figures.of_nulls, views),
        _checks(study),
    )
    by_cut = Sketch(
        "q_t_by_probability",
        "Mean q_T against φ",
        "The bars are the spread over thresholds, not errors. A strict cut raises q_T by itself.",
        partial(plot.q_against_probability, study),
    )
    yield Section(
        "Magnitude and interevent time together",
        [
            "q_T is 1 for independent events, and grows with correlation. The table gives the "
            "mean, spread and range over the accepted fits by threshold."
        ],
        _each(_figures.of_fmt, featured)
        + _each(_figures.of_scans, featured)
        + [by_cut]
        * any(
            view.label.cut.is_graded and row["n_accepted"]
            for view, row in zip(views, summary, strict=True)
        )
        + _each(_figures.of_parameters, full),
        [pd.DataFrame(map(text.scan_cells, summary)), *_fits(study)],
    )
    yield Section(
        "One variable at a time",
        [],
        _each(_figures.of_magnitudes, full) + _each(_figures.of_intervals, featured),
        [pd.DataFrame(map(text.law_cells, summary))],
    )
    yield Section("Memory", [], _each(_figures.of_fluctuation, featured))


def _each(sketch: Callable[[View], Iterable[Sketch]], views: list[View]) -> list[Sketch]:
    return [each for view in views for each in _labelled(sketch(view), view.label)]


def _labelled(sketches: Iterable[Sketch], label: Label) -> list[Sketch]:
    if label == Label():
        return list(sketches)
    name = str(label).removesuffix(f", {FULL}")
    suffix = name.replace(">=", "").replace(", ", "_")
    return [
        replace(
            each,
            name=f"{each.name}_{suffix}",
            title=f"{each.title} ({label.symbol.removesuffix(f', {FULL}')})",
        )
        for each in sketches
    ]


def _sources(study: Study) -> list[str]:
    """Files that were read alike share a sentence."""
    alike: dict[str, list[dict[str, object]]] = {}
    for source in study.results["data"]["sources"]:
        used = "; ".join(
            f"{role}: {' + '.join(names)}" for role, names in source["columns"].items()
        )
        alike.setdefault(
            f"in the format “{source['format']}”, with the columns {used}. "
            f"{' '.join(source['notes'])}",
            [],
        ).append(source)
    return [
        "Read "
        + ", ".join(
            f"{source['file']} ({source['n_events']:,} events)"
            for source in (sources if len(sources) < 4 else sources[:2])
        )
        + (f" and {len(sources) - 2} more files" if len(sources) >= 4 else "")
        + f" {how}"
        for how, sources in alike.items()
    ]


def _fits(study: Study) -> list[pd.DataFrame]:
    rows = [
        {
            "catalogue": text.label_of(row),
            "fit at the threshold": row["fit"],
            "q_T": q_t_text(row),
            "q_M": text.cell(row, "{:.2f} ({:.2f} to {:.2f})", "q_m", "q_m_low", "q_m_high"),
            "δt, days": f"{row['time_step']:.3g}",
            "robust R²": f"{row['r2_robust']:.3f}",
            "on a bound": row["at_bound"],
        }
        for row in study.tables.get("fmt_fits", pd.DataFrame()).to_dict("records")
    ]
    return [pd.DataFrame(rows)] if rows else []


def _checks(study: Study) -> list[pd.DataFrame]:
    cells: dict[str, dict[str, str]] = {}
    for row in study.tables.get("checks", pd.DataFrame()).to_dict("records"):
        name = row["check"]
        cells.setdefault(name, {"p-value of the assumption": name})[text.label_of(row)] = (
            f"{row['pvalue']:.2g}" if row["pvalue"] >= 1e-4 else "< 0.0001"
        )
    return [pd.DataFrame(cells.values()).fillna("")] if cells else []
