"""A grid of nearly square cells on the sphere, which has no seam at 180° and reaches the poles."""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats, Integers
from ..catalog import KM_PER_DEGREE, Events, sphere

_ROUND_SPACINGS = np.outer(10.0 ** np.arange(-3, 4), [1, 1.5, 2, 3, 4, 5, 7]).ravel().round(4)
_EVENTS_PER_NODE, _FEWEST_NODES, _MOST_NODES = 20, 50, 2000
_MOST_ACROSS = 150  # cells; smaller ones could not be seen
# The number of cells in a row changes by this factor or not at all, so that columns line up.
_ROW_FACTOR = 1.2


@dataclass(frozen=True)
class Grid:
    spacing: float  # km

    @classmethod
    def chosen_for(cls, events: Events) -> "Grid":
        """The finest of round spacing that does not have too many nodes."""
        points = sphere.unit_vectors(events.longitude, events.latitude)
        centre = sphere.unit_vectors(*sphere.coordinates(points.mean(axis=0)))
        reach = sphere.arc_length(points, centre)
        most = np.quantile(reach, 0.95)  # a few strays do not set the scale
        across = 2 * (most if np.ptp(reach[reach <= most]) else reach.max())
        wanted = np.clip(len(events) // _EVENTS_PER_NODE, _FEWEST_NODES, _MOST_NODES)
        grids = [cls(float(km)) for km in _ROUND_SPACINGS if km >= across / _MOST_ACROSS]
        return next(grid for grid in grids if len(grid.nodes(events)[0]) <= wanted)

    @property
    def height(self) -> float:
        """Of a cell, in degrees. The rows fill the way from pole to pole."""
        return 180 / self._n_rows

    def width(self, latitude: Floats) -> Floats:
        """Of the cells whose nodes have these latitudes, in degrees."""
        ideal = 360 * np.cos(np.radians(latitude)) / self.height
        count = _ROW_FACTOR ** np.rint(np.log(ideal) / np.log(_ROW_FACTOR))
        width: Floats = 360 / np.rint(count)
        return width

    def nodes(self, events: Events) -> tuple[Floats, Floats]:
        """The longitudes and latitudes of the middles of the cells that hold an event."""
        row = np.minimum((events.latitude + 90) // self.height, self._n_rows - 1).astype(np.int64)
        column = ((events.longitude + 180) % 360 // self.width(self._latitude(row))).astype(
            np.int64
        )
        row, column = np.divmod(np.unique(row << 32 | column), 2**32)
        latitude = self._latitude(row)
        return (column + 0.5) * self.width(latitude) - 180, latitude

    @property
    def _n_rows(self) -> int:
        return max(round(180 * float(KM_PER_DEGREE) / self.spacing), 1)

    def _latitude(self, row: Integers) -> Floats:
        return (row + 0.5) * self.height - 90
