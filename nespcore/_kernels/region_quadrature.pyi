import numpy as np
from numpy.typing import NDArray

from .._checks import Floats

def radial_weights(
    x: Floats,
    y: Floats,
    edges: Floats,
    log_radii: Floats,
    lanes: int,
    runs: NDArray[np.int32],
    weights: Floats,
) -> int: ...
