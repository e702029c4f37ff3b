import numpy as np


def segment_variances(x, scale, order):
    """Of the segments from the start, then of those from the end."""
    x = np.asarray(x, dtype=np.longdouble)
    profile, used = np.cumsum(x - x.mean()), len(x) // scale * scale
    segments = np.concatenate([profile[:used], profile[len(x) - used :]]).reshape(-1, scale)
    segments = (segments - segments.mean(axis=1, keepdims=True)).astype(float)
    basis = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, scale), order))[0]
    return np.mean((segments - segments @ basis @ basis.T) ** 2, axis=1)


def fluctuation(x, scales, order):
    return np.sqrt([segment_variances(x, scale, order).mean() for scale in scales])
