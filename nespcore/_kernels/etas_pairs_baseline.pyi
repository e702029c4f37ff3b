import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Integers

def pair_sums(
    sources: Floats,
    targets: Integers,
    n_earlier: Integers,
    c: float,
    p: float,
    q: float,
    out: Floats,
) -> None: ...
def strong_pairs(
    sources: Floats,
    targets: Integers,
    n_earlier: Integers,
    c: float,
    p: float,
    q: float,
    floor: Floats,
    pairs: Integers,
    weights: Floats,
) -> int: ...
def rough_sums(
    sources: NDArray[np.float32],
    start: int,
    n_earlier: Integers,
    c: float,
    p: float,
    q: float,
    out: Floats,
) -> None: ...
