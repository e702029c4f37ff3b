"""Declustering beside its peers."""

import numpy as np
import pandas as pd

import nespcore as nc

from . import data
from .timing import best_times, peak_memory, seconds, show, speedup


def _scsn() -> pd.DataFrame:
    return nc.select(data.catalog("scsn"), min_magnitude=1).sort_values("time", kind="stable")


def neighbours() -> None:
    catalog, fewer = _scsn()[-100_000:], 20_000
    data.for_bruces(catalog[:100]).time_space_distances()  # compiles it
    ours, peer = best_times(
        lambda: nc.nearest_neighbours(catalog),
        data.for_bruces(catalog[-fewer:]).time_space_distances,
        rounds=2,
    )
    name = f"bruces (on {fewer:,} events, scaled by the pairs)"
    peer *= (len(catalog) / fewer) ** 2
    speedup("Nearest neighbours, 100,000 events", ours, name, peer)


def scsn_neighbours() -> None:
    catalog = _scsn()
    years = ((catalog.time - catalog.time.iloc[0]) / pd.Timedelta(days=365.25)).to_numpy()
    lon, lat = np.radians(catalog[["longitude", "latitude"]].to_numpy().T)
    x, y, z = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    weight = 10 ** -catalog.magnitude.to_numpy()
    sample = np.linspace(0, len(catalog) - 1, 102).astype(int)[1:-1]

    def pair_sum() -> list[float]:
        least = []
        for j in sample:
            k = np.searchsorted(years, years[j])
            chord = np.sqrt((x[:k] - x[j]) ** 2 + (y[:k] - y[j]) ** 2 + (z[:k] - z[j]) ** 2)
            r = np.maximum(2 * 6371 * np.arcsin(chord / 2), 0.001)
            least.append(np.min((years[j] - years[:k]) * r**1.6 * weight[:k]))
        return least

    found = nc.nearest_neighbours(catalog).log10_eta.to_numpy()
    np.testing.assert_allclose(found[sample], np.log10(pair_sum()), atol=1e-5)
    ours, peer = best_times(lambda: nc.nearest_neighbours(catalog, workers=1), pair_sum, rounds=2)
    peer *= len(catalog) / len(sample)
    memory = peak_memory(
        "nc.nearest_neighbours(catalog)",
        "from bench.speed_declustering import _scsn; catalog = _scsn()",
    )
    show(
        f"Nearest neighbours, {len(catalog):,} events, one thread",
        f"{seconds(ours)}, {memory / len(catalog):.0f} bytes an event",
        f"NumPy over all pairs (for {len(sample)} events, scaled) {seconds(peer)}",
        f"{ours / peer:.2g} of the time",
    )
