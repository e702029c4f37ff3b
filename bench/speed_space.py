"""A map beside a scan by time of as many fits."""

from functools import partial

import nespcore as nc

from . import data
from .timing import best_times, seconds, show


def space() -> None:
    catalog = data.catalog("norcal_m3_1968_2011.csv").round({"magnitude": 1})
    in_space = partial(nc.scan_space, catalog, min_magnitude=3, spacing=12, workers=1)
    n_nodes = len(in_space())
    step = (len(catalog) - 600) // n_nodes
    in_time = partial(nc.scan_time, catalog, min_magnitude=3, step=step, workers=1)
    ours, peer = best_times(in_space, in_time)
    peer *= n_nodes / len(in_time())
    show(
        f"a map of {n_nodes:,} nodes of 600 events, one thread",
        seconds(ours),
        f"as many windows of scan_time {seconds(peer)}",
        f"{ours / peer:.2g}× as long",
    )
