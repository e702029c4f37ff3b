import numpy as np
from numpy.typing import NDArray

from .._checks import Floats

def numbers(
    data: bytes,
    spans: NDArray[np.uint32],
    comma: bool,
    stop_at_text: bool,
    out: Floats,
    kinds: NDArray[np.uint8],
) -> bool: ...
