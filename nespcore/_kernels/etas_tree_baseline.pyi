import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Integers

def tree_sums(
    events: Floats,
    nodes: NDArray[np.uint8],
    points: Floats,
    order: NDArray[np.int32],
    roots: NDArray[np.int32],
    targets: Integers,
    n_earlier: Integers,
    log_allowed: Floats,
    opening: Floats,
    c: float,
    p: float,
    q: float,
    out: Floats,
) -> int: ...
