import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Integers

BLOCK_SIZE: int
FAN_OUT: int
VISIT_BYTES: int
NODE_FIELDS: int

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
        latest: NDArray[np.int32],
        cell: float,
        s: float,
        nu: float,
        least: float,
    ) -> None: ...
    def set_bundles(self, bundles: NDArray[np.uint8]) -> None: ...
    def set_tree(
        self,
        nodes: _Singles,
        visits: NDArray[np.uint8],
        time: Floats,
        rows: _Singles,
        gain: _Singles,
        place: Integers,
        scale: float,
        share: float,
        span: float,
        batch: int,
    ) -> None: ...
    def set_links(
        self,
        least: float,
        large_position: Integers,
        leaf_position: Integers,
        pairs: Integers,
        probability: Floats,
    ) -> None: ...
    def run_double(
        self, sources: Floats, large: Floats, work: Floats, first: int, stop: int
    ) -> int: ...
    def run_single(
        self, sources: _Singles, large: _Singles, work: _Singles, first: int, stop: int
    ) -> int: ...

def hilbert_keys(
    column: NDArray[np.uint32], row: NDArray[np.uint32], bits: int, out: Integers
) -> None: ...
