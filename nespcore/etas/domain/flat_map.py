"""The study region on a flat map, in km."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from ... import _checks
from ..._checks import Floats, Integers, Mask
from ..._errors import InputError
from ...catalog import (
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

# The outline on the map may stray from the region's by this share of area / perimeter, which
# keeps the area right to the same share, but it need not be finer than _FINEST_KM.
_AREA_ERROR = 1e-3
_FINEST_KM = 1e-5

_CELLS, _INSIDE, _NEAR_EDGE = 128, 1, 2  # of the raster that most points are looked up in


@dataclass(frozen=True, eq=False)
class _Projection:
    """A flat map about a centre."""

    projection: str
    longitude: float
    latitude: float

    def to_map(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        if self.projection == "equirectangular":
            east = wrap_longitude(longitude - self.longitude) * np.cos(np.radians(self.latitude))
            return KM_PER_DEGREE * east, KM_PER_DEGREE * (latitude - self.latitude)
        east, north, up = np.einsum(
            "ij,nj->in", self._axes, sphere.unit_vectors(longitude, latitude)
        )
        # The tiny number gives the centre a direction, and the antipode its distance.
        east += 1e-100
        sine = np.sqrt(east * east + north * north)
        stretch = EARTH_RADIUS * np.arctan2(sine, up) / sine
        return stretch * east, stretch * north

    def to_globe(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        if self.projection == "equirectangular":
            east = x / (KM_PER_DEGREE * np.cos(np.radians(self.latitude)))
            return wrap_longitude(self.longitude + east), self.latitude + y / KM_PER_DEGREE
        angle = np.sqrt(x * x + y * y) / EARTH_RADIUS
        shrink = np.sinc(angle / np.pi) / EARTH_RADIUS
        local = np.array([x * shrink, y * shrink, np.cos(angle)])
        return sphere.coordinates(np.einsum("ij,in->nj", self._axes, local))

    def edges_to_map(self, edges: Floats) -> Floats:
        return np.column_stack([*self.to_map(*edges.T[:2]), *self.to_map(*edges.T[2:])])

    def bend(self, edges: Floats) -> Floats:
        """How far, in km, edges that are straight in degrees stray from their chords on the map."""
        chords = self.edges_to_map(edges)
        start, step = chords[:, :2], chords[:, 2:] - chords[:, :2]
        squared_length = np.maximum(np.sum(step**2, axis=1), 1e-18)
        bend = np.zeros(len(edges))
        # The middle alone would miss an S-shaped edge across the equator.
        for share in (0.25, 0.5, 0.75):
            point = np.column_stack(self.to_map(*polygon.along(edges, share).T))
            nearest = np.clip(np.sum((point - start) * step, axis=1) / squared_length, 0, 1)
            bend = np.maximum(bend, np.hypot(*(point - polygon.along(chords, nearest)).T))
        return bend

    @cached_property
    def _axes(self) -> Floats:
        """East, north and up at the centre."""
        lon, lat = self.longitude, self.latitude
        return sphere.unit_vectors([lon + 90, lon, lon], [0, lat + 90, lat])


@dataclass(frozen=True, eq=False)
class FlatMap(_Projection):
    """The region alone decides what is inside. Its `edges` on the map serve the integrals."""

    region: Region

    def holds(self, longitude: Floats, latitude: Floats) -> Mask:
        return self.region.contains(longitude, latitude)

    def contains(self, x: Floats, y: Floats, globe: tuple[Floats, Floats] | None = None) -> Mask:
        """Only points near the edge are put to the region, by their `globe` coordinates if given.

        So a point far off the map cannot come round the globe and into the region again.
        """
        state = self._raster[self._cells(x, y)]
        inside: Mask = state == _INSIDE
        if len(near := np.flatnonzero(state == _NEAR_EDGE)):
            places = (
                self.to_globe(x[near], y[near]) if globe is None else (each[near] for each in globe)
            )
            inside[near] = self.holds(*places)
        return inside

    def _cells(self, x: Floats, y: Floats) -> tuple[Integers, Integers]:
        low, side = self._grid
        column, row = (
            ((each - first) / side).clip(0, _CELLS - 1).astype(np.int64)
            for each, first in zip((x, y), low, strict=True)
        )
        return column, row

    @cached_property
    def _grid(self) -> tuple[Floats, float]:
        """The corner and the cell's side of a raster with room to spare around the region."""
        low, high = self.edges[:, :2].min(axis=0), self.edges[:, :2].max(axis=0)
        side = max(float(np.max(high - low)) / (_CELLS - 8), 10 * _FINEST_KM)
        return low - 4 * side, side

    @cached_property
    def _raster(self) -> NDArray[np.int8]:
        (low, side), raster = self._grid, np.zeros((_CELLS, _CELLS), np.int8)
        column, row = np.indices(raster.shape)[:, 3:-3, 3:-3].reshape(2, -1)
        x, y = low[0] + (column + 0.5) * side, low[1] + (row + 0.5) * side
        within = (x < self.edges[:, 0].max()) & (y < self.edges[:, 1].max())
        raster[column[within], row[within]] = self.holds(*self.to_globe(x[within], y[within]))
        along = polygon.divided(self.edges, 2 * polygon.lengths(self.edges) / side)
        column, row = self._cells(along[:, 0], along[:, 1])
        for east, north in itertools.product((-1, 0, 1), repeat=2):
            raster[column + east, row + north] = _NEAR_EDGE
        return raster

    @cached_property
    def edges(self) -> Floats:
        """In km and in no order, with the inside on their left."""
        edges = self.region.boundary()
        if self.projection == "azimuthal":
            fine = self.edges_to_map(_by_degree(edges))
            width = polygon.signed_area(fine) / polygon.lengths(fine).sum()
            allowed = max(_AREA_ERROR * width, _FINEST_KM)
            # The bend goes as the square of the length.
            while (excess := self.bend(edges) / allowed).max() > 1:
                edges = polygon.divided(edges, np.sqrt(excess))
        edges = self.edges_to_map(edges)
        # An edge along a pole is one point on the map.
        return edges[polygon.lengths(edges) > 1e-9]


def map_of_region(region: RegionLike, projection: str) -> FlatMap:
    region = as_region(region)
    _checks.one_of(projection, "projection", PROJECTIONS)
    edges = region.boundary()
    if not len(edges):
        raise InputError("The region has no area: its holes cover it.")
    fine = _by_degree(edges)
    if projection == "azimuthal" and np.ptp(edges[:, ::2]) >= 180:
        # Round a pole a centroid in degrees means nothing, so take the one on the sphere.
        normals = np.cross(sphere.unit_vectors(*fine.T[:2]), sphere.unit_vectors(*fine.T[2:]))
        centre = _coordinates(normals.sum(axis=0))
    else:
        # Only the rings are sure to be closed in degrees: a boundary has no seam.
        closed = edges if np.ptp(edges[:, ::2]) < 359 else polygon.ring_edges(region.rings)
        centre = polygon.centroid(closed)
    _centred(projection, centre, fine[:, 0], fine[:, 1], "The region reaches")
    return _flat_map(projection, centre, region)


def map_around(longitude: Floats, latitude: Floats, projection: str) -> FlatMap:
    """The epicentres' hull, widened by 1% of its size, and by at least a tenth of it or 1 km."""
    points = sphere.unit_vectors(longitude, latitude)
    centre = _coordinates(points.min(axis=0) + points.max(axis=0))
    plane = _centred(projection, centre, longitude, latitude, "The epicentres reach")
    x, y = plane.to_map(longitude, latitude)
    corners = np.unique(x + 1j * y).view(float).reshape(-1, 2)
    # Joggling lets qhull take epicentres that lie on a line, or on one spot.
    if len(corners) > 3:
        corners = corners[scipy.spatial.ConvexHull(corners, qhull_options="QJ").vertices]
    size = np.ptp(corners, axis=0).max()
    margin = max(0.01 * size, min(size / 10, 1.0) if size > 1e-4 else 1.0)
    square = margin * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    widened = (corners[:, None] + square).reshape(-1, 2)
    hull = widened[scipy.spatial.ConvexHull(widened).vertices]
    return _flat_map(projection, centre, _region_along(hull, plane, margin / 4))


def _region_along(ring: Floats, plane: _Projection, allowed: float) -> Region:
    """A region whose edges stay within `allowed` km of a convex ring on the map."""
    if plane.projection == "equirectangular":
        degrees = ring / KM_PER_DEGREE / [np.cos(np.radians(plane.latitude)), 1]
        return Region(((degrees + np.array([plane.longitude, plane.latitude]),),))
    edges = polygon.ring_edges([ring])
    while True:
        longitude, latitude = plane.to_globe(*np.vstack([edges[:, :2], edges[:1, :2]]).T)
        path = np.column_stack([np.unwrap(longitude, period=360), latitude])
        excess = plane.bend(np.hstack([path[:-1], path[1:]])) / allowed
        if excess.max() <= 1:
            break
        edges = polygon.divided(edges, np.sqrt(excess))
    first, last = path[[0, -1], 0]
    if abs(last - first) < 180:
        return Region(((path[:-1],),))
    # Anticlockwise, a path round the north pole ends a turn to the east.
    pole = np.copysign(90, last - first)
    return Region(((np.vstack([path, [[last, pole], [first, pole]]]),),))


def _by_degree(edges: Floats) -> Floats:
    return polygon.divided(edges, polygon.lengths(edges))


def _coordinates(vector: Floats) -> tuple[float, float]:
    longitude, latitude = sphere.coordinates(vector)
    return float(longitude), float(latitude)


def _flat_map(projection: str, centre: tuple[float, float], region: Region) -> FlatMap:
    longitude, latitude = np.vstack(region.rings).T
    is_torn = np.abs(longitude - centre[0]).max() > 180 - 1e-6 or np.abs(latitude).max() > 90
    if projection == "equirectangular" and is_torn:
        raise InputError(
            "The region goes round a pole, where the equirectangular map would tear it. "
            'Use projection="azimuthal".'
        )
    return FlatMap(projection, *centre, region)


def _centred(
    projection: str, centre: tuple[float, float], longitude: Floats, latitude: Floats, subject: str
) -> _Projection:
    _checks.one_of(projection, "projection", PROJECTIONS)
    reach = sphere.arc_length(
        sphere.unit_vectors(longitude, latitude), sphere.unit_vectors(*centre)
    )
    if reach.max() > _WIDEST_DEGREES * KM_PER_DEGREE:
        raise InputError(
            f"{subject} {reach.max():.0f} km from the centre, which is too wide for the flat map "
            f"that ETAS needs ({_WIDEST_DEGREES * KM_PER_DEGREE:.0f} km at most). Give a smaller "
            "region. To decluster only, the windows and nearest neighbours work at any size."
        )
    return _Projection(projection, *centre)
