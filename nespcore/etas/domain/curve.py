"""An order of points that keeps neighbours together."""

import numpy as np

from ... import _kernels
from ..._checks import Floats, Integers

_BITS = 20


def curve_order(x: Floats, y: Floats) -> Integers:
    keys = np.empty(len(x), np.int64)
    unit = (2**_BITS - 1) / max(np.ptp(x), np.ptp(y), 1e-300)
    column, row = (((each - each.min()) * unit).astype(np.uint32) for each in (x, y))
    _kernels.etas_sequences.hilbert_keys(column, row, _BITS, keys)
    # The positions break ties, so that any sort gives the same order.
    return np.argsort(keys * 2**23 + np.arange(len(x)) % 2**23).astype(np.int64)
