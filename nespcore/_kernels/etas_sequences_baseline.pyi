import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Integers

N_LANES: int
TREE_ROWS: int
NODE_BYTES: int
VISIT_BYTES: int

_Numbers = NDArray[np.int32]
_Singles = NDArray[np.float32]

class Sweep:
    n_links: int
    def __init__(
        self, events: Floats, n_earlier: Integers, p: float, q: float, integrates: bool
    ) -> None: ...
    def set_shapes(
        self,
        rows: Floats,
        n_large: Integers,
        latest: _Numbers,
        cell: float,
        square: float,
        reach: float,
        s: float,
        nu: float,
        least: float,
    ) -> None: ...
    def add_tree(
        self,
        nodes: NDArray[np.uint8],
        visits: NDArray[np.uint8],
        time: Floats,
        rows: _Singles,
        numbers: _Numbers,
        order: Integers,
        scale: float,
        share: float,
        span: float,
    ) -> None: ...
    def set_links(
        self, least: float, large_position: Integers, pairs: Integers, probability: Floats
    ) -> None: ...
    def run_double(
        self,
        sources: Floats,
        large: Floats,
        work: Floats,
        places: Floats,
        squares: _Numbers,
        bundles: _Numbers,
        first: int,
        stop: int,
    ) -> int: ...
    def run_single(
        self,
        sources: _Singles,
        large: _Singles,
        work: _Singles,
        places: _Singles,
        squares: _Numbers,
        bundles: _Numbers,
        first: int,
        stop: int,
    ) -> int: ...

def hilbert_keys(
    column: NDArray[np.uint32], row: NDArray[np.uint32], bits: int, out: Integers
) -> None: ...
