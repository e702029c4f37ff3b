"""The table of methods, and the samples that each gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Mask
from .contract import Declusterer, Scope
from .neighbours import NeighbourThinning, NeighbourThreshold
from .reasenberg import Reasenberg
from .stochastic import Stochastic
from .windows import WINDOWS, Windows

FULL = "full"

_CUT = "phi>="


@dataclass(frozen=True)
class Method:
    title: str  # as in "declustered by …"
    source: str
    prepare: Callable[..., Declusterer]  # takes the real catalogue, a Scope, and options
    is_graded: bool = False  # it gives probabilities, which are then cut


def _plain(kind: Callable[..., Declusterer], catalog: object, scope: Scope, **options: Any) -> Any:
    return kind(**options)


METHODS = {
    "etas": Method("ETAS", "Zhuang et al. 2002", Stochastic.fitted, is_graded=True),
    **{
        name: Method(
            f"the {name.title()} windows",
            "van Stiphout et al. 2012",
            partial(_plain, partial(Windows, name)),
        )
        for name in WINDOWS
    },
    "reasenberg": Method("Reasenberg's rule", "Reasenberg 1985", Reasenberg.prepared),
    "nearest-neighbour": Method(
        "nearest neighbours", "Zaliapin & Ben-Zion 2013", partial(_plain, NeighbourThreshold)
    ),
    "nearest-neighbour-thinning": Method(
        "nearest-neighbour thinning", "Zaliapin & Ben-Zion 2020", partial(_plain, NeighbourThinning)
    ),
}


@dataclass(frozen=True)
class Cut:
    """The events that make a sample: all, a method's mainshocks, or those from a probability up.

    Its name is the label in a study's tables, and only this class reads that.
    """

    name: str

    @property
    def is_graded(self) -> bool:
        return self.name.startswith(_CUT)

    @property
    def method(self) -> str:
        return "etas" if self.is_graded else self.name

    @property
    def least(self) -> float:
        """The probability that an event needs."""
        return float(self.name.removeprefix(_CUT)) if self.is_graded else float(self.name != FULL)

    @property
    def symbol(self) -> str:
        return spelled_out(self.name)

    @property
    def title(self) -> str:
        if self.name == FULL:
            return "catalogue"
        if self.is_graded:
            return f"events with {self.symbol}"
        return f"mainshocks of {METHODS[self.name].title}"

    def keeps(self, marked: pd.DataFrame) -> Mask:
        """Which rows of a catalogue that the method has marked."""
        if self.name == FULL:
            return np.ones(len(marked), dtype=bool)
        column = marked["background_probability" if self.is_graded else "mainshock"]
        return column.to_numpy(dtype=float, na_value=0) >= self.least


def cuts_of(method: str, probabilities: Sequence[float]) -> list[Cut]:
    if not METHODS[method].is_graded:
        return [Cut(method)]
    return [Cut(_CUT + np.format_float_positional(each, trim="-")) for each in probabilities]


def spelled_out(text: str) -> str:
    """With the names of cuts as a reader would write them."""
    return text.replace(_CUT, "φ ≥ ")
