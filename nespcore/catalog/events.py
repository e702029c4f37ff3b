"""A catalogue's events as plain arrays, in an order that does not depend on its rows'."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import _checks, _magnitudes
from .._checks import Floats, Integers, Mask
from .table import COLUMNS, CatalogLike, as_catalog


@dataclass(frozen=True)
class Events:
    row: Integers  # position in the catalogue
    time: Integers  # microseconds from 1970
    latitude: Floats
    longitude: Floats
    depth: Floats
    magnitude: Floats

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, which: Mask | Integers | slice) -> "Events":
        if isinstance(which, np.ndarray) and which.dtype == bool and len(which) == len(self):
            if which.all():
                return self
            which = np.flatnonzero(which)  # once, where a mask would be searched for each column
        return Events(**{name: values[which] for name, values in vars(self).items()})

    def joined(self, other: "Events") -> "Events":
        return Events(
            **{name: np.append(values, getattr(other, name)) for name, values in vars(self).items()}
        )

    def same_as(self, other: "Events") -> bool:
        names = ("time", "latitude", "longitude", "magnitude")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)

    def above(self, threshold: float) -> "Events":
        return self[_magnitudes.at_least(self.magnitude, threshold)]

    def time_resolution(self) -> int:
        """The coarsest step, in microseconds, that all the times share."""
        gaps = np.diff(self.time)
        # A few gaps nearly always give it, and checking the rest is quicker than Euclid's steps.
        step = int(np.gcd.reduce(gaps[:: len(gaps) // 100 + 1]))
        rest = gaps - gaps // step * step if step else gaps  # NumPy divides faster than it takes %
        return max(int(np.gcd.reduce(rest[rest != 0], initial=step)), 1)

    def rounded_like(self, real: "Events") -> "Events":
        """In order, with times as coarse as those of real events, and so with as many ties."""
        step, origin = real.time_resolution(), real.time[0]
        return replace(self, time=origin + (self.time - origin) // step * step).in_order()

    def in_order(self) -> "Events":
        """By time; equal times by falling magnitude, then latitude, longitude and depth."""
        order = np.argsort(self.time)
        repeats = np.diff(self.time[order]) == 0
        if repeats.any():
            is_tied = np.append(repeats, False) | np.append(False, repeats)
            tied = self[position := order[is_tied]]
            keys = (position, tied.depth, tied.longitude, tied.latitude, -tied.magnitude, tied.time)
            order[is_tied] = position[np.lexsort(keys)]
        return self[order]

    def frame(self) -> pd.DataFrame:
        columns = {name: getattr(self, name) for name in COLUMNS}
        return pd.DataFrame(columns | {"time": self.time.view("datetime64[us]")})


def all_events(catalog: pd.DataFrame) -> Events:
    """Every row of a catalogue that `as_catalog` has checked, in the rows' order."""
    time = catalog["time"].to_numpy().view(np.int64)
    numbers = (catalog[name].to_numpy() for name in COLUMNS[1:])
    return Events(np.arange(len(catalog)), time, *numbers)


def ordered_events(table: CatalogLike, min_magnitude: float | None) -> tuple[pd.DataFrame, Events]:
    """The checked catalogue, and those of its events whose magnitude reaches the threshold."""
    catalog = as_catalog(table)
    events = all_events(catalog)
    if min_magnitude is None:
        kept = ~np.isnan(events.magnitude)
    else:
        threshold = _checks.number(min_magnitude, "min_magnitude")
        kept = _magnitudes.some_at_least(events.magnitude, threshold)
    return catalog, events[kept].in_order()
