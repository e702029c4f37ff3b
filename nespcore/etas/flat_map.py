"""The study region on a flat map, in km."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from .. import _checks
from .._checks import Floats, Mask
from .._errors import InputError
from ..catalog import (
    EARTH_RADIUS,
    KM_PER_DEGREE,
    Region,
    RegionLike,
    as_region,
    polygon,
    sphere,
    wrap_longitude,
)

PROJECTIONS = ("azimuthal", "equirectangular")

# This far from its centre the azimuthal map stretches distances by 11%.
_WIDEST_DEGREES = 45


@dataclass(frozen=True, eq=False)
class FlatMap:
    projection: str
    longitude: float
    latitude: float
    rings: tuple[Floats, ...] = ()

    @property
    def edges(self) -> Floats:
        return polygon.ring_edges(self.rings)

    def contains(self, x: Floats, y: Floats) -> Mask:
        return polygon.contains(self.edges, x, y)

    def region(self) -> Region:
        """The region's vertices back on the globe."""
        rings = [np.column_stack(self.to_globe(*ring.T)) for ring in self.rings]
        for ring in rings:
            ring[:, 0] = self.longitude + wrap_longitude(ring[:, 0] - self.longitude)
        return Region(tuple(rings))

    def to_map(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        if self.projection == "equirectangular":
            east = wrap_longitude(longitude - self.longitude) * np.cos(np.radians(self.latitude))
            return KM_PER_DEGREE * east, KM_PER_DEGREE * (latitude - self.latitude)
        east, north, up = np.einsum(
            "ij,nj->in", self._axes(), sphere.unit_vectors(longitude, latitude)
        )
        distance = EARTH_RADIUS * np.arctan2(np.hypot(east, north), up)
        bearing = np.arctan2(north, east)
        return distance * np.cos(bearing), distance * np.sin(bearing)

    def to_globe(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        if self.projection == "equirectangular":
            east = x / (KM_PER_DEGREE * np.cos(np.radians(self.latitude)))
            return wrap_longitude(self.longitude + east), self.latitude + y / KM_PER_DEGREE
        angle = np.hypot(x, y) / EARTH_RADIUS
        shrink = np.sinc(angle / np.pi) / EARTH_RADIUS
        local = np.array([x * shrink, y * shrink, np.cos(angle)])
        return sphere.coordinates(np.einsum("ij,in->nj", self._axes(), local))

    def _axes(self) -> Floats:
        """East, north and up at the centre."""
        lon, lat = self.longitude, self.latitude
        return sphere.unit_vectors([lon + 90, lon, lon], [0, lat + 90, lat])


def map_of_region(region: RegionLike, projection: str) -> FlatMap:
    rings = as_region(region).rings
    centre = polygon.centroid(polygon.ring_edges(rings))
    longitude, latitude = np.vstack(rings).T
    flat_map = _centred_map(projection, centre, longitude, latitude, "The region reaches")
    projected = [np.column_stack(flat_map.to_map(*ring.T)) for ring in rings]
    # Two vertices at a pole are one point on the map.
    steps = [np.hypot(*(ring - np.roll(ring, -1, axis=0)).T) for ring in projected]
    distinct = (ring[step > 1e-9] for ring, step in zip(projected, steps, strict=True))
    return replace(flat_map, rings=tuple(distinct))


def map_around(longitude: Floats, latitude: Floats, projection: str) -> FlatMap:
    """The hull of the epicentres, widened by 1% of its size and by at least 1 km."""
    points = sphere.unit_vectors(longitude, latitude)
    centre_lon, centre_lat = sphere.coordinates(points.min(axis=0) + points.max(axis=0))
    centre = float(centre_lon), float(centre_lat)
    flat_map = _centred_map(projection, centre, longitude, latitude, "The epicentres reach")
    corners = np.column_stack(flat_map.to_map(longitude, latitude))
    # Joggling lets qhull take epicentres that lie on a line, or on one spot.
    if len(corners := np.unique(corners, axis=0)) > 3:
        corners = corners[scipy.spatial.ConvexHull(corners, qhull_options="QJ").vertices]
    margin = max(0.01 * np.ptp(corners, axis=0).max(), 1.0)
    square = margin * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    widened = (corners[:, None] + square).reshape(-1, 2)
    return replace(flat_map, rings=(widened[scipy.spatial.ConvexHull(widened).vertices],))


def _centred_map(
    projection: str, centre: tuple[float, float], longitude: Floats, latitude: Floats, subject: str
) -> FlatMap:
    _checks.one_of(projection, "projection", PROJECTIONS)
    reach = sphere.arc_length(
        sphere.unit_vectors(longitude, latitude), sphere.unit_vectors(*centre)
    )
    if reach.max() > _WIDEST_DEGREES * KM_PER_DEGREE:
        raise InputError(
            f"{subject} {reach.max():.0f} km from the centre, which is too wide for the flat map "
            f"that ETAS needs ({_WIDEST_DEGREES * KM_PER_DEGREE:.0f} km at most). Give a smaller "
            "region, or decluster by windows (decluster_windows, or --decluster gardner-knopoff)."
        )
    return FlatMap(projection, *centre)
