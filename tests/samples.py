"""Simulated and made-up data for the tests."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from scipy import stats

import nespcore as nc

BOX = [(20, 36), (24, 36), (24, 40), (20, 40)]
PARAMS = nc.EtasParameters(K=0.02, alpha=1.2, c=0.01, p=1.2, D=1.0, q=1.8, gamma=1.0)
EPOCH = pd.Timestamp("2000-01-01")

seeds = st.integers(0, 2**32 - 1)
# Around the widths of the vectors, and the kernels' block of 256.
edge_sizes = st.sampled_from([1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 255, 256, 257, 513])


def fmt_rows(n, q_t=1.3, b=1.0, rng=0, threshold=3.0):
    """Independent magnitudes and interevent times from the F-M-T model, with Δt0 = 1."""
    rng = np.random.default_rng(rng)
    magnitude = threshold + rng.exponential(1 / (b * np.log(10)), n)
    return magnitude, stats.genpareto.rvs(q_t - 1, size=n, random_state=rng)


def fmtd_rows(n, q_d=0.7, q_t=1.3, rng=0):
    """As `fmt_rows`, with independent distances whose Δd0 is 50."""
    rng = np.random.default_rng(rng)
    rows = fmt_rows(n, q_t, rng=rng)
    return *rows, stats.genpareto.rvs(q_d - 1, scale=50, size=n, random_state=rng)


def catalog_of(days, magnitude, longitude=22.0, latitude=38.0, depth=10.0, **others):
    time = EPOCH + pd.to_timedelta(np.round(np.asarray(days, dtype=float) * 86400e6), "us")
    columns = {"latitude": latitude, "longitude": longitude, "depth": depth, "magnitude": magnitude}
    return pd.DataFrame({"time": time, **columns, **others})


def renewal_catalog(n, q_t=1.0, rng=0):
    """Uniform in BOX, and Poissonian at q_t = 1."""
    rng = np.random.default_rng(rng)
    magnitude, gaps = fmt_rows(n, q_t, rng=rng)
    return catalog_of(np.cumsum(gaps), magnitude, rng.uniform(20, 24, n), rng.uniform(36, 40, n))


def omori_catalog(n, p=1.1, c=0.02, background=0.0, rng=0, days=300):
    """An M 7 at the epoch, and n independent events. That share of them has a steady rate."""
    rng = np.random.default_rng(rng)
    first, last = c ** (1 - p), (days + c) ** (1 - p)
    decaying = (first + rng.random(n) * (last - first)) ** (1 / (1 - p)) - c
    time = np.where(rng.random(n) < background, rng.uniform(0, days, n), decaying)
    magnitude = fmt_rows(n, rng=rng, threshold=2.95)[0].round(1).clip(3, 6.9)
    return catalog_of(np.append(0, np.sort(time)), np.append(7, magnitude))


def etas_catalog(years=10, rng=0, params=PARAMS, rate=0.2, region=BOX):
    return nc.simulate_etas(
        params,
        region=region,
        start="2000",
        end=str(2000 + years),
        min_magnitude=3,
        background_rate=rate,
        rng=rng,
    )


def shuffled(catalog, rng=0):
    """The same events in another order, under another index."""
    rng = np.random.default_rng(rng)
    return catalog.take(rng.permutation(len(catalog))).set_axis(rng.permutation(len(catalog)) + 7)


def awkward_arrays(values):
    """The same numbers as a list, read-only, strided, byte-swapped and in a Series."""
    values = np.asarray(values, dtype=float)
    frozen = values.copy()
    frozen.flags.writeable = False
    series = pd.Series(values, index=np.arange(len(values))[::-1])
    return [values.tolist(), frozen, np.repeat(values, 2)[::2], values.astype(">f8"), series]
