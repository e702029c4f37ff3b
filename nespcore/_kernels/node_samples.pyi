import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Integers

def fill(
    points: Floats,
    time: Integers,
    magnitude: Floats,
    centres: Floats,
    reach: float,
    time_unit: float,
    nodes: NDArray[np.int32],
    lists: NDArray[np.int32],
    scratch: Floats,
    magnitudes: Floats,
    gaps: Floats,
    counts: Integers,
    chords: Floats,
) -> None: ...
