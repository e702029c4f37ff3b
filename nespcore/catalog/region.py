"""Study regions: polygons in longitude and latitude."""

import numbers
import operator
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, Mask
from .._errors import InputError, warn
from .._files import as_path
from .._text.points import named_columns
from . import polygon
from . import region_sources as sources
from .table import wrap_longitude

# The time to find a boundary grows as the square of the count.
MAX_VERTICES, MAX_BOUNDARY_VERTICES = 2_000_000, 200_000


@dataclass(frozen=True, eq=False)
class Region:
    """The union of polygons, each an anticlockwise outline followed by its clockwise holes.

    Edges are straight in longitude and latitude, and longitudes run on past ±180.
    """

    polygons: tuple[tuple[Floats, ...], ...]

    @property
    def rings(self) -> tuple[Floats, ...]:
        return tuple(ring for rings in self.polygons for ring in rings)

    def contains(self, longitude: Floats, latitude: Floats) -> Mask:
        """Points on an edge belong to the region."""
        longitude = wrap_longitude(longitude)
        inside = np.zeros(len(longitude), dtype=bool)
        for edges in self._on_globe:
            inside |= polygon.contains(edges, longitude, latitude)
        return inside

    def boundary(self) -> Floats:
        """The edges between inside and outside, each once: none where polygons overlap or meet."""
        longitude = np.vstack(self.rings)[:, 0]
        _check_count(len(longitude), MAX_BOUNDARY_VERTICES, "The region of an ETAS model")
        turns, copies = zip(*self._copies(longitude.min(), longitude.max()), strict=True)
        shares = zip(turns, polygon.union_edges(copies), strict=True)
        return np.vstack([edges for turn, edges in shares if turn == 0])

    def geojson(self) -> dict[str, Any]:
        coordinates = [[_positions(ring) for ring in rings] for rings in self.polygons]
        return {"type": "MultiPolygon", "coordinates": coordinates}

    @cached_property
    def _on_globe(self) -> list[Floats]:
        return [edges for _, edges in self._copies(-180, 180)]

    def _copies(self, west: float, east: float) -> list[tuple[int, Floats]]:
        """Each polygon's edges, moved by every number of whole turns that reaches west..east."""
        copies = []
        for edges in map(polygon.ring_edges, self.polygons):
            first = int(np.ceil((west - 1e-6 - edges[:, 0].max()) / 360))
            last = int(np.floor((east + 1e-6 - edges[:, 0].min()) / 360))
            copies += [(n, edges + np.tile([360 * n, 0], 2)) for n in range(first, last + 1)]
        return copies


def _positions(ring: Floats) -> list[list[float]]:
    """A closed ring, with no edge so long that a reader could take it the other way round."""
    edges = polygon.ring_edges([ring])
    ring = polygon.divided(edges, np.abs(edges[:, 2] - edges[:, 0]) // 180 + 1)[:, :2]
    return [*ring.tolist(), ring[0].tolist()]


RegionLike: TypeAlias = ArrayLike | os.PathLike[str] | Mapping[str, Any] | Region


def as_region(region: RegionLike, name: str = "region") -> Region:
    """From vertices, a box [west, east, south, north], a file, GeoJSON, WKT or a shapely shape."""
    if isinstance(region, Region):
        return region
    outlines, name = _outlines(region, name)
    count = sum(operator.length_hint(ring) for part in outlines.parts for ring in part)
    _check_count(count, MAX_VERTICES, name)
    polygons = [_polygon(part, name, is_geojson=outlines.as_written) for part in outlines.parts]
    if not polygons:
        raise InputError(f"{name} holds no polygon.")
    # GeoJSON cuts a polygon at 180°; bring the parts back together.
    middles = np.array([rings[0][:, 0].min() + rings[0][:, 0].max() for rings in polygons]) / 2
    shifts = 360 * np.round((middles - middles[0]) / 360)
    moved = zip(polygons, shifts, strict=True)
    return Region(tuple(tuple(ring - [shift, 0] for ring in rings) for rings, shift in moved))


def _outlines(region: Any, name: str) -> tuple[sources.Outlines, str]:
    """With the name for messages, which includes a file's."""
    if hasattr(region, "__geo_interface__"):
        crs = getattr(region, "crs", None)
        return sources.from_geojson(region.__geo_interface__, name, crs), name
    if isinstance(region, str) and sources.WKT.match(region):
        return sources.from_wkt(region, name), name
    if isinstance(region, str | os.PathLike):
        return sources.from_file(as_path(region, name), name), f"{name} {region}"
    if (frame := named_columns(region)) is not None:
        return sources.from_frame(frame, name), name
    if isinstance(region, Mapping):
        return sources.from_geojson(region, name), name
    is_row = isinstance(region, list | tuple) or np.ndim(region) == 1
    if is_row and len(region) == 4 and all(isinstance(each, numbers.Real) for each in region):
        return sources.from_box(region, name), name
    return sources.Outlines([[region]], as_written=False), name


def _check_count(count: int, limit: int, name: str) -> None:
    if count > limit:
        raise InputError(
            f"{name} has {count:,} vertices, past the limit of {limit:,}. Simplify it, as "
            "shapely.simplify(polygon, 0.001) does to about 100 m."
        )


def _polygon(part: list[Any], name: str, *, is_geojson: bool) -> list[Floats]:
    outline, *holes = (_ring(vertices, name, is_geojson=is_geojson) for vertices in part)
    rings = [outline, *(_moved_into(outline, hole)[::-1] for hole in holes)]
    _refuse_crossing(rings, name)
    return rings


def _moved_into(outline: Floats, hole: Floats) -> Floats:
    """A hole may be written a whole turn away from its outline, as −175 in 170..190."""
    edges = polygon.ring_edges([outline])
    choices: list[Floats] = [hole + np.array([shift, 0]) for shift in (0, -360, 360)]
    return max(choices, key=lambda ring: polygon.contains(edges, ring[:, 0], ring[:, 1]).sum())


def _ring(vertices: Any, name: str, *, is_geojson: bool) -> Floats:
    """Distinct vertices, anticlockwise."""
    try:
        ring = np.array(vertices, dtype=float)
        if ring.ndim != 2 or ring.shape[1] not in (2, 3):
            raise ValueError
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} is no polygon: expected (longitude, latitude) vertices or [west, east, south, "
            f"north], not {vertices!r:.80}."
        ) from None
    ring = ring[:, :2]
    valid = (np.abs(ring[:, 0]) <= 540) & (np.abs(ring[:, 1]) <= 90)
    if not valid.all():
        raise InputError(
            f"{name} has the vertex {tuple(ring[~valid][0].tolist())}, which is not on Earth. "
            "Vertices are (longitude, latitude), in that order."
            + (
                " These look projected: convert them, or give a file that names its system."
                if np.nanmax(np.abs(ring), initial=0) > 1000
                else ""
            )
        )
    # RFC 7946 takes longitudes as written, but knows none beyond ±180.
    if is_geojson and (np.abs(ring[:, 0]) <= 180).all():
        _warn_if_meant_to_cross(ring, name)
    else:
        ring[:, 0] = _unwrap(ring, name)
    ring = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
    if len(ring) < 3:
        raise InputError(f"{name} is no polygon: it has {len(ring)} distinct vertices and needs 3.")
    area = polygon.signed_area(polygon.ring_edges([ring]))
    if abs(area) <= 1e-12 * np.ptp(ring, axis=0).max() ** 2:
        _refuse_crossing([ring], name)
        raise InputError(f"{name} is no polygon: its vertices enclose no area.")
    oriented: Floats = ring if area > 0 else ring[::-1]
    return oriented


def _warn_if_meant_to_cross(ring: Floats, name: str) -> None:
    """An edge is suspect if it is at least twice as long as the way across 180°."""
    edges = polygon.ring_edges([ring])
    span = np.abs(edges[:, 2] - edges[:, 0])
    suspect = (span >= 240) & (span < 360) & ~_along_pole(edges)
    if suspect.any():
        west, east = np.sort(edges[suspect][0, ::2])
        warn(
            f"{name} has an edge from longitude {west:g} to {east:g}, which in GeoJSON runs "
            f"through 0°, not across 180°. To cross 180°, write {west + 360:g} for {west:g} or cut "
            "the polygon there. If it is meant as it is, add a vertex along the edge."
        )


def _along_pole(edges: Floats) -> Mask:
    result: Mask = np.abs(edges[:, 1] + edges[:, 3]) == 180
    return result


def _unwrap(ring: Floats, name: str) -> Floats:
    """An edge takes the short way round, unless it spans exactly the globe.

    Longitudes written beyond 180 already say which way is meant, except across Greenwich.
    """
    longitude = ring[:, 0]
    steps = np.diff(longitude, append=longitude[:1])
    longest = 300 if (np.abs(longitude) > 180).any() else 180
    is_full_circle = np.abs(np.abs(steps) - 360) < 1e-9
    jumps = np.where((np.abs(steps) > longest) & ~is_full_circle, np.sign(steps), 0)
    # An edge along a pole has no length, so it goes whichever way closes the ring.
    jumps[np.flatnonzero(_along_pole(polygon.ring_edges([ring])))[:1]] -= jumps.sum()
    if jumps.sum():
        raise InputError(f"{name} goes round a pole. Add vertices along latitude ±90 to close it.")
    unwrapped: Floats = longitude - 360 * (np.cumsum(jumps) - jumps)
    return unwrapped


def _refuse_crossing(rings: list[Floats], name: str) -> None:
    if crossing := polygon.first_crossing(polygon.ring_edges(rings)):
        first, second = ("({:g}, {:g})–({:g}, {:g})".format(*edge) for edge in crossing)
        raise InputError(f"{name} is no simple polygon: its edge {first} crosses {second}.")
