import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Integers

def count(
    time: Floats,
    weight: Floats,
    cell: NDArray[np.int32],
    band: NDArray[np.uint8],
    shortest: float,
    longest: float,
    in_cell: Floats,
    out: Floats,
) -> None: ...
def count_near(
    centres: Floats, radius: Floats, points: Floats, start: Integers, stop: Integers, out: Floats
) -> None: ...
