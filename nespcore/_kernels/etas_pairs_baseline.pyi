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
def search(
    sources: Floats,
    position: Integers,
    boxes: Floats,
    targets: Integers,
    n_earlier: Integers,
    c: float,
    p: float,
    q: float,
    floor: Floats,
    only_strongest: bool,
    pairs: Integers,
    rates: Floats,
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
