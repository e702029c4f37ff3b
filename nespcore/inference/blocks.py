"""Resampling a series in blocks, which keeps the dependence between neighbours."""

import numpy as np
import scipy

from .._checks import Floats, Integers


def block_length(*series: Floats) -> int:
    """The longest that any of the series needs; 1 if none has a significant autocorrelation.

    It is the rule of Politis & White (2004), doi:10.1081/ETC-120028836, on normal scores, so that
    a few extreme values do not decide it.
    """
    return max(_length(values) for values in series)


def block_indices(rng: np.random.Generator, n: int, length: int, count: int) -> Integers:
    """`count` rows of n positions, in blocks that wrap round the end."""
    starts = rng.integers(n, size=(count, -(-n // length), 1))
    return (
        starts[..., 0]
        if length == 1
        else (starts + np.arange(length)).reshape(count, -1)[:, :n] % n
    )


def _length(values: Floats) -> int:
    n = len(values)
    if n < 30 or not np.ptp(values):
        return 1
    _, level, ties = np.unique(values, return_inverse=True, return_counts=True)
    rank = np.cumsum(ties) - (ties - 1) / 2
    scores = scipy.special.ndtri(rank / (n + 1))[level]
    most = int(np.sqrt(n)) + 5
    size = scipy.fft.next_fast_len(n + 2 * most + 10)
    covariance = scipy.fft.irfft(np.abs(scipy.fft.rfft(scores - scores.mean(), size)) ** 2, size)[
        : 2 * most + 6
    ]
    correlation = covariance / covariance[0]
    small = np.abs(correlation[1:]) < 2 * np.sqrt(np.log10(n) / n)
    is_quiet = np.lib.stride_tricks.sliding_window_view(small, 5)[:most].all(axis=1)
    reach = int(is_quiet.argmax()) if is_quiet.any() else most
    if not reach:
        return 1
    lags = np.arange(1, 2 * reach + 1)
    tapered = np.minimum(2 - lags / reach, 1) * correlation[lags]
    ratio = 2 * np.sum(lags * tapered) / max(1 + 2 * tapered.sum(), 0.1)
    return int(np.clip(np.ceil((1.5 * ratio**2 * n) ** (1 / 3)), 1, min(3 * np.sqrt(n), n / 5)))
