"""The sections of a report: their words, tables and figures."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from .. import plot
from ..declustering import FULL
from ..study import Label, Study, text
from . import _figures, _tables
from ._figures import Sketch, View
from ._fmtd import fmtd_table, of_fmtd
from ._maps import of_maps
from ._privacy import file_name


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
        _sources(study),
        [*_each(_figures.of_data, full), *_figures.of_completeness(View(study, Label()))],
    )
    by_method = Sketch(
        "methods",
        "q_T by method of declustering",
        "The events kept are in brackets. Each method leaves holes of its own, so a q_T above 1 "
        "here is no evidence of correlation.",
        partial(plot.declustering_methods, study),
    )
    yield Section(
        "Declustering",
        [
            "Declustering takes out the aftershocks. A result that matters should not "
            "depend on the method."
        ]
        * ("methods" in study.tables),
        [by_method] * ("methods" in study.tables)
        + [
            sketch
            for layer in layers
            for sketch in _labelled(_figures.of_declustering(layer), layer[0].label)
        ],
        _tables.methods(study),
    )
    yield Section(
        "Does the null fit?",
        [
            "The second answer means something only if the ETAS model could have made "
            "the catalogue.",
            *(text.etas_sentence(layer, fit) for layer, fit in results["etas"].items()),
        ],
        [*_figures.of_periods(study), *_each(_figures.of_etas_fit, full)],
    )
    yield Section(
        "Single tests and assumptions",
        [
            "Each simulated catalogue goes through the same declustering, selection and fit as "
            "the real one. One test in twenty rejects by chance, and a steady rate is rejected by "
            "any change of rate, so only the two answers above are conclusions."
        ],
        _each(_figures.of_nulls, views),
        [*_tables.null_tests(study), *_tables.assumptions(study)],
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
        [
            pd.DataFrame(map(text.scan_cells, summary)),
            *_tables.fits(study),
            *_tables.scan_tests(study),
        ],
    )
    of_distance = fmtd_table(study)
    yield Section(
        "Space",
        [
            "q_D is to the distance between successive events what q_T is to the time between "
            "them. But 1 is not its value for independent events: the layout of the epicentres "
            "sets that, so q_D means something only beside the same events in random order."
        ]
        * (not of_distance.empty),
        _each(of_fmtd, featured) + _each(of_maps, featured),
        [of_distance] * (not of_distance.empty),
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
            f"{file_name(source['file'])} ({source['n_events']:,} events)"
            for source in (sources if len(sources) < 4 else sources[:2])
        )
        + (f" and {len(sources) - 2} more files" if len(sources) >= 4 else "")
        + f" {how}"
        for how, sources in alike.items()
    ]
