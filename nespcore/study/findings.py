"""What a study gathers as it runs."""

import dataclasses
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, collected_warnings
from .._progress import Reporter, labelled
from ..declustering import FULL, Cut
from ..fmt import FmtFit
from ..inference import Runner, confidence_intervals
from .settings import Settings

WHOLE = "all"


@dataclass(frozen=True)
class Label:
    """A layer (all, crustal or subcrustal), and the full or a declustered catalogue of it."""

    layer: str = WHOLE
    sample: str = FULL

    def __str__(self) -> str:
        return self.sample if self.layer == WHOLE else f"{self.layer}, {self.sample}"

    @property
    def cut(self) -> Cut:
        return Cut(self.sample)

    @property
    def symbol(self) -> str:
        return str(Label(self.layer, self.cut.symbol))


@dataclass
class Findings:
    settings: Settings
    seed: int
    workers: int
    report: Reporter
    executor: Executor | None
    parts: dict[str, list[pd.DataFrame]] = field(default_factory=dict)
    etas: dict[str, Any] = field(default_factory=dict)
    skipped: list[dict[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _limits: dict[Label, pd.DataFrame] = field(default_factory=dict)
    _warned: set[tuple[str, str]] = field(default_factory=set)

    def add(
        self, table: str, label: Label, rows: pd.DataFrame | Sequence[Mapping[str, Any]]
    ) -> None:
        frame = pd.DataFrame(rows).reset_index(drop=True)
        labels = pd.DataFrame(vars(label), frame.index)
        if len(frame):
            self.parts.setdefault(table, []).append(pd.concat([labels, frame], axis=1))

    def part(self, table: str, label: Label) -> pd.DataFrame:
        """What one call of `add` gave, or an empty table."""
        own = (part for part in self.parts.get(table, []) if Label(*part.iloc[0, :2]) == label)
        return next(own, pd.DataFrame())

    def fmt_limits(self, fit: FmtFit, label: Label) -> pd.DataFrame:
        """The intervals of a sample's fit at the threshold, which several tables show."""
        if label not in self._limits:
            self._limits[label] = confidence_intervals(
                fit,
                n_resamples=max(self.settings.simulations, 79),
                rng=self.random("F-M-T", label),
                executor=self.executor,
                workers=self.workers,
                progress=self.progress(label),
            )
        return self._limits[label]

    def runner(self, purpose: str, label: Label) -> Runner:
        return Runner(
            self.random(purpose, label), self.workers, self.executor, self.progress(label)
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: pd.concat(parts, ignore_index=True) for name, parts in self.parts.items()}

    def skip(self, method: str, label: Label, reason: str) -> None:
        self.skipped.append({**vars(label), "method": method, "reason": reason})

    @contextmanager
    def attempt(self, method: str, label: Label) -> Iterator[None]:
        """A method that does not apply is left out with its reason."""
        with self.noting(label):
            try:
                yield
            except InputError as error:
                self.skip(method, label, str(error))

    @contextmanager
    def noting(self, label: Label) -> Iterator[None]:
        """Keep warnings for the results. One that differs only in its figures is a repeat."""
        with collected_warnings() as messages:
            yield
        for message in messages:
            if (kind := (label.layer, re.sub(r"[\d.]+", "", message))) not in self._warned:
                self._warned.add(kind)
                self.warnings.append(message if label == Label() else f"{label}: {message}")

    def progress(self, label: Label) -> Reporter:
        return labelled(self.report, str(label))

    def random(self, purpose: str, label: Label) -> np.random.Generator:
        """A stream of its own, so that no analysis changes another's draws."""
        return np.random.default_rng([self.seed, zlib.crc32(f"{label}/{purpose}".encode())])


def rows_of(tables: Mapping[str, pd.DataFrame], name: str, label: Label) -> pd.DataFrame:
    """One sample's rows of a study's table, which may be absent."""
    if name not in tables:
        return pd.DataFrame()
    table = tables[name]
    return table[(table["layer"] == label.layer) & (table["sample"] == label.sample)].reset_index(
        drop=True
    )


def row_of(result: Any) -> dict[str, Any]:
    """A result's public fields that fit in a table's cells."""
    fields = {
        f.name: getattr(result, f.name) for f in dataclasses.fields(result) if f.name[0] != "_"
    }
    return {
        name: " ".join(value) if isinstance(value, tuple) else value
        for name, value in fields.items()
        if not isinstance(value, np.ndarray | Mapping)
    }
