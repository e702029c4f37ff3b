"""A scan that was run, as a statistic of other catalogues."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from .._checks import Floats
from ..catalog import Events, interevent_distances
from ..fmt import Binning, Samples, q_t_of
from .fmt_scans import row_samples, threshold_samples


def repeated(scan: pd.DataFrame, real: Events, binning: Binning) -> Callable[[Events], Floats]:
    """The function that gives q_T in each of these rows of a scan of the real events.

    Bands hold the same shares of the rows as the real ones, and windows end at the same natural
    times, so that the samples have the real sizes.
    """
    levels = scan["min_magnitude"].to_numpy(dtype=float)
    samples: Callable[[Events], Samples] = partial(threshold_samples, levels=levels)
    if "natural_time" in scan:
        window = int(scan["n_events"].max())
        samples = partial(_windows, levels[0], window, scan["natural_time"].to_numpy())
    elif "min_distance" in scan:
        edges = scan[["min_distance", "max_distance"]].to_numpy().T
        ranks = np.searchsorted(np.sort(interevent_distances(real)), edges)
        samples = partial(_bands, levels[0], ranks / (len(real) - 1))
    return partial(_q_t, samples, binning)


def _q_t(samples: Callable[[Events], Samples], binning: Binning, events: Events) -> Floats:
    return q_t_of(samples(events), binning)


def _windows(threshold: float, window: int, ends: Floats, events: Events) -> Samples:
    count = max(len(events) - 1, 0)
    stop = np.rint(ends * count).astype(np.int64).clip(window, None)
    return row_samples(events, threshold, stop - window, np.minimum(stop, count))


def _bands(threshold: float, shares: Floats, events: Events) -> Samples:
    order = np.argsort(interevent_distances(events), kind="stable")
    first, stop = np.rint(shares * len(order)).astype(np.int64)
    return row_samples(events, threshold, first, stop, order)
