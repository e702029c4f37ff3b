"""Which sample a row of a study's tables is about, and which samples and tests come first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from ..declustering import FULL, Cut

WHOLE = "all"

Tables: TypeAlias = Mapping[str, pd.DataFrame]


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


def rows_of(tables: Tables, name: str, label: Label) -> pd.DataFrame:
    """One sample's rows of a study's table, which may be absent."""
    if name not in tables:
        return pd.DataFrame()
    table = tables[name]
    return table[(table["layer"] == label.layer) & (table["sample"] == label.sample)].reset_index(
        drop=True
    )


def labels_of(tables: Tables) -> list[Label]:
    return [Label(*pair) for pair in tables["summary"][["layer", "sample"]].to_numpy()]


def featured(labels: Sequence[Label]) -> list[Label]:
    """Each layer's full sample and its largest declustered one, which come first in it."""
    layers = dict.fromkeys(label.layer for label in labels)
    return [each for layer in layers for each in [x for x in labels if x.layer == layer][:2]]


def fairest_test(tables: Tables, label: Label, statistic: str) -> dict[Any, Any] | None:
    """A sample's row of ``null_tests``, against the null that best fits its question.

    That is ETAS for a declustered sample, and a changing rate for the full one.
    """
    nulls = ("varying-poisson", "etas") if label.sample == FULL else ("etas", "varying-poisson")
    rows = rows_of(tables, "null_tests", label).to_dict("records")
    tests = {row["null"]: row for row in rows if row["statistic"] == statistic}
    return next((tests[null] for null in (*nulls, "poisson") if null in tests), None)
