"""The made-up events with their times in universal and in local time."""

import pandas as pd

from format_samples import TRUTH

UTC, LOCAL = "{u:%Y-%m-%d %H:%M:%S.%f}", "{l:%Y-%m-%d %H:%M:%S.%f}"
UD, UT, LD, LT = "{u:%Y-%m-%d}", "{u:%H:%M:%S.%f}", "{l:%Y-%m-%d}", "{l:%H:%M:%S.%f}"


def table(header, layout, separator=","):
    """Local time is ten hours ahead, which puts one event on the next day."""
    rows = [
        layout.format(u=e.time, l=e.time + pd.Timedelta(hours=10)) + "," + ",".join(map(str, e[1:]))
        for e in TRUTH.itertuples(index=False)
    ]
    return "\n".join([f"{header},lat,lon,depth,mag", *rows, ""]).replace(",", separator)
