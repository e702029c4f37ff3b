import numpy as np
from numpy.typing import NDArray

from .._checks import Floats

def expand(moments: Floats, weights: Floats, out: Floats) -> None: ...
def add_sums(
    terms: Floats,
    weights: Floats,
    logit: float,
    log_background: Floats,
    is_target: NDArray[np.uint8],
    by_share: Floats,
    by_variance: Floats,
) -> float: ...
