"""The readers beside calls that were written for each file."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import nespcore as nc

from . import data
from .timing import best_times, peak_memory, show, speedup


def made_up(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "time": np.sort(rng.integers(10**12, size=count)).astype("datetime64[ms]"),
            "latitude": rng.uniform(32, 42, count).round(5),
            "longitude": rng.uniform(-125, -114, count).round(5),
            "depth": rng.gamma(3, 3, count).round(2),
            "magnitude": rng.exponential(0.43, count).round(2),
            "magnitude_type": rng.choice(["ml", "md", "mw"], count),
            "event_id": [f"ab{k}" for k in range(count)],
            "event_type": "earthquake",
        }
    )


def csv() -> None:
    with tempfile.TemporaryDirectory() as folder:
        nc.write_catalog(made_up(10**6), path := Path(folder, "quakes.csv"))
        ours, peer = best_times(
            lambda: nc.read_catalog(path),
            lambda: pd.read_csv(path, parse_dates=["time"], date_format="ISO8601"),
        )
    speedup("reading a CSV file of 10⁶ rows", ours, "pandas", peer)


def scsn() -> None:
    paths = sorted(data.path("catalogs/scsn").iterdir())

    # This is the least that pandas can do: it leaves the coordinates as text.
    def with_pandas() -> object:
        options = {"sep": r"\s+", "comment": "#", "header": None, "usecols": range(14)}
        table = pd.concat(pd.read_csv(path, **options) for path in paths)
        return pd.to_datetime(
            table[[0, 1, 2, 3, 4, 5]].set_axis(
                ["year", "month", "day", "hour", "minute", "second"], axis=1
            )
        )

    ours, peer = best_times(lambda: nc.read_catalog(paths), with_pandas)
    speedup(f"reading SCSN, {len(data.catalog('scsn')):,} events", ours, "pandas", peer)


def quakeml() -> None:
    with warnings.catch_warnings(action="ignore"):
        import obspy

    with tempfile.TemporaryDirectory() as folder:
        nc.write_catalog(made_up(5000), path := Path(folder, "quakes.xml"))
        ours, peer = best_times(
            lambda: nc.read_catalog(path), lambda: obspy.read_events(path, "QUAKEML")
        )
        speedup("reading QuakeML, 5,000 events", ours, "ObsPy", peer)
        nc.write_catalog(made_up(10**5), path)
        peak, size = (
            peak_memory(
                f"nc.read_catalog({str(path)!r})",
                "nc.read_catalog(__import__('io').StringIO('time,lat,lon,mag,a\\n2000.5,0,0,1,b'))",
            ),
            nc.read_catalog(path).memory_usage(deep=True).sum(),
        )
    show(
        "its memory at 100,000 events",
        f"{peak / 1e6:.0f} MB",
        f"the table {size / 1e6:.0f} MB",
        f"{peak / size:.1f} tables",
    )
