"""What a part of a study returns, and the tables that those rows make."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .labels import Label

SUMMARY = "summary"


class Rows(NamedTuple):
    table: str
    label: Label
    cells: pd.DataFrame | Sequence[Mapping[str, Any]]


def in_summary(label: Label, cells: Mapping[str, Any]) -> Rows:
    """More columns for a sample's one row of the summary."""
    return Rows(SUMMARY, label, [cells])


def tables_of(parts: Iterable[Rows]) -> dict[str, pd.DataFrame]:
    frames: dict[str, list[pd.DataFrame]] = {}
    summary: dict[Label, dict[str, Any]] = {}
    for table, label, cells in parts:
        if not isinstance(cells, pd.DataFrame) and table == SUMMARY:
            summary.setdefault(label, vars(label).copy()).update(cells[0])
        elif len(cells):
            frame = pd.DataFrame(cells).reset_index(drop=True)
            labels = pd.DataFrame(vars(label), frame.index)
            frames.setdefault(table, []).append(pd.concat([labels, frame], axis=1))
    tables = {name: pd.concat(each, ignore_index=True) for name, each in frames.items()}
    return tables | {SUMMARY: pd.DataFrame(list(summary.values()))}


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
