"""What a section is made of, and how it reads a study."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ...catalog import Gaps
from ...declustering import FULL
from ...study import WHOLE, Label, Study, featured, labels_of, rows_of

Row = Mapping[Any, Any]


@dataclass(frozen=True)
class Sketch:
    name: str
    title: str
    advice: str
    draw: Callable[..., object]  # takes ax=
    is_3d: bool = False


@dataclass(frozen=True)
class Card:
    """An answer on the first screen."""

    question: str
    answer: str
    reason: str
    is_undecided: bool = False


@dataclass(frozen=True)
class Section:
    """It is shown if it has a figure or a table with rows. Its cards and methods count anyway."""

    title: str
    paragraphs: list[str] = field(default_factory=list)
    tables: list[pd.DataFrame] = field(default_factory=list)
    sketches: list[Sketch] = field(default_factory=list)
    cards: list[Card] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)  # sentences on what ran
    dois: Mapping[str, str] = field(default_factory=dict)  # of the sources that those may cite
    is_verbatim: bool = False  # the paragraphs quote a user's names, which get no symbols
    is_open: bool = False  # its figures carry an answer, and are not folded away


@dataclass(frozen=True)
class View:
    """One catalogue of a study."""

    study: Study
    label: Label

    def rows(self, table: str) -> pd.DataFrame:
        return rows_of(self.study.tables, table, self.label)

    def row(self, table: str, **cells: object) -> Row:
        """The first that has these cells. It is empty if there is none."""
        rows = self.rows(table).to_dict("records")
        return next((row for row in rows if cells.items() <= row.items()), {})

    def setting(self, name: str) -> Any:
        return self.study.results["settings"][name]

    @cached_property
    def catalog(self) -> pd.DataFrame:
        events, layer = self.study.catalog, self.label.layer
        kept = events["selected"] & (True if layer == WHOLE else events["layer"] == layer)
        return events[kept.to_numpy() & self.label.cut.keeps(events)]

    @property
    def spliced(self) -> pd.DataFrame:
        """Without the time that was not observed, as the study took its intervals."""
        return Gaps.of(self.study.results["settings"].get("gaps")).spliced_frame(self.catalog)


def all_views(study: Study) -> list[View]:
    return [View(study, label) for label in labels_of(study.tables)]


def full_views(study: Study) -> list[View]:
    return [view for view in all_views(study) if view.label.sample == FULL]


def featured_views(study: Study) -> list[View]:
    return [View(study, label) for label in featured(labels_of(study.tables))]


def records(study: Study, table: str) -> list[dict[Any, Any]]:
    """The rows of a table, which may be absent."""
    return study.tables.get(table, pd.DataFrame()).to_dict("records")


def text_table(rows: Iterable[Mapping[str, str]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows)).fillna("")


def for_each(views: list[View], sketches: Callable[[View], Iterable[Sketch]]) -> list[Sketch]:
    """The figures of several catalogues, each named after its own."""
    return [_labelled(sketch, view.label) for view in views for sketch in sketches(view)]


def _labelled(sketch: Sketch, label: Label) -> Sketch:
    if label == Label():
        return sketch
    suffix = str(label).removesuffix(f", {FULL}").replace(">=", "").replace(", ", "_")
    symbol = label.symbol.removesuffix(f", {FULL}")
    return replace(sketch, name=f"{sketch.name}_{suffix}", title=f"{sketch.title} ({symbol})")
