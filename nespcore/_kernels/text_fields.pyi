import numpy as np
from numpy.typing import NDArray

from .._checks import Integers

def split(
    data: bytes,
    begin: int,
    first_line: int,
    separator: int,
    spans: NDArray[np.uint32],
    rows: NDArray[np.uint32],
) -> int: ...
def count_line_ends(data: bytes) -> int: ...
def first_bytes(data: bytes, spans: NDArray[np.uint32], out: NDArray[np.uint8]) -> None: ...
def pack(
    data: bytes, spans: NDArray[np.uint32], ends: Integers, out: NDArray[np.uint8]
) -> None: ...
def find(data: bytes, spans: NDArray[np.uint32], wanted: int, out: Integers) -> None: ...
def strings(data: bytes, spans: NDArray[np.uint32], out: NDArray[np.object_]) -> None: ...
