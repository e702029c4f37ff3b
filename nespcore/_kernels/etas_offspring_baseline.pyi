import numpy as np
from numpy.typing import NDArray

from .._checks import Floats

def tails(
    weights: Floats,
    runs: NDArray[np.int32],
    squared_radii: Floats,
    scale: Floats,
    excess: float,
    out: Floats,
) -> None: ...
def add_lag_integrals(
    time: Floats, first: Floats, end: float, height: float, rate: float, out: Floats
) -> None: ...
def decay(gaps: Floats, size: Floats, rates: Floats, weights: Floats, out: Floats) -> None: ...
