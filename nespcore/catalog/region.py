"""Study regions: polygons in longitude and latitude."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, Mask
from .._errors import InputError
from . import polygon


@dataclass(frozen=True, eq=False)
class Region:
    """Outlines run anticlockwise and holes clockwise. Longitudes run on past ±180."""

    rings: tuple[Floats, ...]

    def contains(self, longitude: Floats, latitude: Floats) -> Mask:
        """Edges are straight in longitude and latitude, and belong to the region."""
        edges = polygon.ring_edges(self.rings)
        west = edges[:, 0].min() - 1e-9
        turns = np.floor((longitude - west) / 360)
        return polygon.contains(edges, longitude - 360 * turns, latitude)

    def geojson(self) -> dict[str, Any]:
        polygons: list[list[Any]] = []
        for ring in self.rings:
            if polygon.signed_area(polygon.ring_edges([ring])) > 0:
                polygons.append([])
            polygons[-1].append([*ring.tolist(), ring[0].tolist()])
        return {"type": "MultiPolygon", "coordinates": polygons}


RegionLike: TypeAlias = ArrayLike | os.PathLike[str] | Mapping[str, Any] | Region


def as_region(region: RegionLike, name: str = "region") -> Region:
    """From (lon, lat) vertices, a GeoJSON file or mapping, or a shapely polygon."""
    if isinstance(region, Region):
        return region
    source: Any = getattr(region, "__geo_interface__", region)
    if isinstance(source, str | os.PathLike):
        name, source = f"{name} {source}", _read_json(Path(source), name)
    polygons = _polygons(source, name) if isinstance(source, Mapping) else [[source]]
    rings = [
        _ring(vertices, name, is_hole=position > 0)
        for part in polygons
        for position, vertices in enumerate(part)
    ]
    if not rings:
        raise InputError(f"{name} holds no polygon.")
    # GeoJSON cuts a polygon at 180°; bring the parts back together.
    shifts = [360 * round((ring[:, 0].mean() - rings[0][:, 0].mean()) / 360) for ring in rings]
    rings = [ring - [shift, 0] for ring, shift in zip(rings, shifts, strict=True)]
    _refuse_crossing(rings, name)
    return Region(tuple(rings))


def _read_json(path: Path, name: str) -> Any:
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read the {name} file {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"The {name} file {path} is not GeoJSON: {error}.") from None


def _polygons(node: Any, name: str) -> list[Any]:
    kind = node.get("type") if isinstance(node, Mapping) else None
    try:
        if kind == "Feature":
            return _polygons(node["geometry"], name)
        if kind in ("FeatureCollection", "GeometryCollection"):
            members = node["features" if kind == "FeatureCollection" else "geometries"]
            return [part for member in members for part in _polygons(member, name)]
        if kind in ("Polygon", "MultiPolygon"):
            parts = [node["coordinates"]] if kind == "Polygon" else node["coordinates"]
            return [list(part) for part in parts]
    except (KeyError, TypeError) as error:
        raise InputError(f"{name} is no polygon: its {kind} is incomplete ({error}).") from None
    raise InputError(f"{name} is no polygon: its GeoJSON type is {kind!r}.")


def _ring(vertices: Any, name: str, *, is_hole: bool) -> Floats:
    try:
        ring = np.array(vertices, dtype=float)
        if ring.ndim != 2 or ring.shape[1] not in (2, 3):
            raise ValueError
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} is no polygon: expected (longitude, latitude) vertices, not {vertices!r:.80}."
        ) from None
    ring = ring[:, :2]
    valid = (np.abs(ring[:, 0]) <= 540) & (np.abs(ring[:, 1]) <= 90)
    if not valid.all():
        raise InputError(
            f"{name} has the vertex {tuple(ring[~valid][0].tolist())}, which is not on Earth. "
            "Vertices are (longitude, latitude), in that order."
        )
    ring[:, 0] = _unwrap(ring[:, 0], name)
    ring = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
    if len(ring) < 3:
        raise InputError(f"{name} is no polygon: it has {len(ring)} distinct vertices and needs 3.")
    area = polygon.signed_area(polygon.ring_edges([ring]))
    if abs(area) <= 1e-12 * np.ptp(ring, axis=0).max() ** 2:
        _refuse_crossing([ring], name)
        raise InputError(f"{name} is no polygon: its vertices enclose no area.")
    oriented: Floats = ring[::-1] if (area > 0) == is_hole else ring
    return oriented


def _unwrap(longitude: Floats, name: str) -> Floats:
    """An edge takes the short way round, unless it spans exactly the globe.

    Longitudes written beyond 180 already say which way is meant, except across Greenwich.
    """
    steps = np.diff(longitude, append=longitude[:1])
    longest = 300 if (np.abs(longitude) > 180).any() else 180
    jumps = np.where((np.abs(steps) > longest) & (np.abs(steps) != 360), np.sign(steps), 0)
    if jumps.sum():
        raise InputError(f"{name} goes round a pole. Add vertices along latitude ±90 to close it.")
    unwrapped: Floats = longitude - 360 * (np.cumsum(jumps) - jumps)
    return unwrapped


def _refuse_crossing(rings: list[Floats], name: str) -> None:
    if crossing := polygon.first_crossing(polygon.ring_edges(rings)):
        first, second = ("({:g}, {:g})–({:g}, {:g})".format(*edge) for edge in crossing)
        raise InputError(f"{name} is no simple polygon: its edge {first} crosses {second}.")
