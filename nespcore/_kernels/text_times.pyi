import numpy as np
from numpy.typing import NDArray

from .._checks import Integers

def times(
    data: bytes,
    spans: NDArray[np.uint32],
    with_date: bool,
    day_first: bool,
    out: Integers,
    flags: NDArray[np.uint8],
) -> None: ...
