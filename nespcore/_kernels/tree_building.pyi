import numpy as np
from numpy.typing import NDArray

from .._checks import Floats

NODE_BYTES: int
BOTTOM_BLOCK: int
N_POINTS: int

def build(
    events: Floats,
    block: int,
    offset: int,
    gamma: float,
    slope: float,
    nodes: NDArray[np.uint8],
    points: Floats,
    roots: NDArray[np.int32],
) -> int: ...
