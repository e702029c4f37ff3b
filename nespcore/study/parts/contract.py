"""What every part of a study offers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from ..layer import Layer
from ..rows import Rows
from ..run import Run
from ..simulations import Simulations


@dataclass(frozen=True)
class Part:
    name: str
    tables: Callable[[Layer, Simulations], Iterable[Rows]]
    cost: float  # roughly, in percent of a whole study's time
    needs: tuple[str, ...] = ()  # other parts, whose tables its own point into
    needs_etas: bool = False  # for its simulations, whatever declusters
    # Registers its statistics.
    register: Callable[[Layer, Simulations], None] | None = None
    # Tables of the selected events of every size, before the threshold.
    of_all_sizes: Callable[[pd.DataFrame, Run], Iterable[Rows]] | None = None
