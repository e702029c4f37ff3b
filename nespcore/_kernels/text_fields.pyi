import numpy as np
from numpy.typing import NDArray

from .._checks import Integers

def split(
    data: bytes,
    begin: int,
    first_line: int,
    separator: int,
    spans: NDArray[np.uint32],
    rows: Integers,
) -> int: ...
def find(data: bytes, spans: NDArray[np.uint32], wanted: int, out: Integers) -> None: ...
def strings(data: bytes, spans: NDArray[np.uint32], out: NDArray[np.object_]) -> None: ...
