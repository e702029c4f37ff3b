"""Polygons from what users have: tables of vertices, GeoJSON, WKT and the files of a GIS."""

import json
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats, Mask
from .._errors import InputError, warn
from .._extras import require
from .._text import points
from .._text.cells import MISSING
from .._text.document import Document
from .._text.raw import RawTable, as_cells
from .._text.roles import find_roles
from .._text.sources import blaming, only_stream
from . import polygon
from .projection import as_crs, in_degrees

WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?((?:(?:MULTI)?(?:POLYGON|POINT|LINESTRING)|GEOMETRYCOLLECTION)"
    r"\s*(?:ZM?|M)?\s*(?:\(|EMPTY\b))",
    re.I,
)
# A shapefile, a GeoPackage and FlatGeobuf.
_GIS_MARKS = (b"\0\0\x27\x0a", b"SQLite format 3", b"fgb\3")
_GIS_SUFFIXES = (".shp", ".gpkg", ".kml")
_NO_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
_PART_NAMES = "(zone|region|polygon|part|ring|group|segment|area)?(id|name|no)?(?<=.)"
_PIECES = 100  # of the longest edge of a projected ring, as it bends in longitude and latitude


@dataclass(frozen=True)
class Outlines:
    parts: list[Any]  # each an outline, followed by its holes
    as_written: bool  # whether edges run as written, or take the short way round


def from_box(box: Any, name: str) -> Outlines:
    west, east, south, north = _checks.floats(box, name).tolist()
    if max(abs(south), abs(north)) > 90:
        raise InputError(
            f"{name} has a latitude beyond ±90. A box is [west, east, south, north], not {box!r}."
        )
    if south > north:
        warn(f"The south of {name} lies north of its north. A box is [west, east, south, north].")
    east += 360 if east < west else 0
    # A box may be wider than the 180° that one edge can span.
    along = [west, (west + east) / 2, east] if east - west >= 180 else [west, east]
    ring = [(lon, south) for lon in along] + [(lon, north) for lon in reversed(along)]
    return Outlines([[ring]], as_written=False)


def from_frame(frame: pd.DataFrame, name: str) -> Outlines:
    table = RawTable.of_frame(frame)
    if not points.has_places(table):
        return Outlines([[frame]], as_written=False)
    with blaming(name):
        return _from_table(table, {}, name)


def from_geojson(node: Any, name: str, crs: object = None) -> Outlines:
    others: list[str] = []
    parts = [part for part in _polygons(node, name, others) if part]
    if others and not parts:
        raise InputError(f"{name} is no polygon: its type is {others[0]!r}.")
    if lines := sum("Line" in kind for kind in others):
        warn(f"{name}: {lines:,} lines were passed over, as only polygons enclose an area.")
    if crs is None:
        crs = _declared_crs(node, parts)
    if crs is None or not parts or re.fullmatch("EPSG:4326|OGC:CRS84", str(crs)):
        return Outlines(parts, as_written=True)
    system = as_crs(crs)
    converted = [[_converted(ring, system, name) for ring in part] for part in parts]
    return Outlines(converted, as_written=system.is_geographic)


def from_wkt(text: str, name: str) -> Outlines:
    """One geometry, or one a line."""
    shapely = require("shapely", "geo", "Reading WKT")
    start = WKT.match(text)
    texts = re.split(r"(?<=\))\s*\n\s*(?=[A-Za-z])", re.sub(r"(?i)SRID=\d+;", "", text).strip())
    try:
        shapes = shapely.from_wkt(texts)
    except shapely.errors.ShapelyError as error:
        raise InputError(f"{name} is not valid WKT: {error}.") from None
    return from_geojson(_collection(shapes), name, start and start[1] and f"EPSG:{start[1]}")


def from_file(path: Path, name: str) -> Outlines:
    """The format is told by content, but for the parts of a shapefile and of an archive."""
    if path.suffix.lower() in (".dbf", ".shx", ".prj"):
        path = path.with_suffix(".shp")
    label = f"{name} {path}"
    if members := _gis_members(path):
        return _from_gis([f"/vsizip/{{{path.resolve().as_posix()}}}/{m}" for m in members], label)
    with only_stream(path, name) as stream:
        document = Document(stream, None)
        if stream.head.startswith(_GIS_MARKS):
            return _from_gis([stream.read() if stream.depth else str(path.resolve())], label)
        start = document.head.lstrip()
        if start.startswith("<") and re.search(r"<(\w+:)?kml\b", start[:2000]):
            return _from_gis([stream.read()], label)
        with blaming(label):
            if start.startswith(("{", "[")):
                return _from_json(b"".join(document.chunks()), label)
            if WKT.match(start):
                return from_wkt(b"".join(document.chunks()).decode(), label)
            table, marks = points.read_points(document, 2)
            if path.suffix.lower() == ".bln":
                table, marks = _without_counts(table)
            return _from_table(table, marks, label)


def _gis_members(path: Path) -> list[str]:
    try:
        # A pipe can be read only once.
        if not path.is_file():
            return []
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return []
    return [n for n in names if n.lower().endswith(_GIS_SUFFIXES) and Path(n).name[0] != "."]


def _from_gis(sources: list[Any], name: str) -> Outlines:
    purpose = "Reading KML, shapefiles and GeoPackages"
    pyogrio, shapely = (require(module, "geo", purpose) for module in ("pyogrio", "shapely"))
    layers = {}
    try:
        for source in sources:
            for index, (layer, kind) in enumerate(pyogrio.list_layers(source)):
                if kind is not None:
                    about, _, shapes, _ = pyogrio.raw.read(
                        source, layer=index, columns=[], force_2d=True
                    )
                    shapes = shapely.from_wkb(shapes, on_invalid="raise")
                    if np.any(shapely.get_dimensions(shapes) == 2):
                        layers[source, index, layer] = _collection(shapes), about["crs"]
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(f"Cannot read {name}: {error}") from None
    if len(layers) > 1:
        listed = ", ".join(layer for _, _, layer in layers)
        warn(f"{name} has polygons in several layers ({listed:.200}). Their union was taken.")
    found = [from_geojson(shapes, name, crs) for shapes, crs in layers.values()]
    parts = [part for each in found for part in each.parts]
    return Outlines(parts, as_written=all(each.as_written for each in found))


def _collection(shapes: Any) -> dict[str, Any]:
    geometries = [shape.__geo_interface__ for shape in shapes if shape is not None]
    return {"type": "GeometryCollection", "geometries": geometries}


def _from_json(data: bytes, name: str) -> Outlines:
    try:
        content = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not GeoJSON: {error}.") from None
    if isinstance(content, Mapping):
        return from_geojson(content, name)
    return Outlines([[content]], as_written=False)


def _polygons(node: Any, name: str, others: list[str]) -> list[Any]:
    """`others` gets the types of what encloses no area."""
    kind = node.get("type") if isinstance(node, Mapping) else None
    try:
        if kind == "Feature":
            return [] if node["geometry"] is None else _polygons(node["geometry"], name, others)
        if kind in ("FeatureCollection", "GeometryCollection"):
            members = node["features" if kind == "FeatureCollection" else "geometries"]
            return [part for member in members for part in _polygons(member, name, others)]
        if kind in ("Polygon", "MultiPolygon"):
            parts = [node["coordinates"]] if kind == "Polygon" else node["coordinates"]
            return [list(part) for part in parts]
    except (KeyError, TypeError) as error:
        raise InputError(f"{name} is no polygon: its {kind} is incomplete ({error}).") from None
    if kind not in _NO_AREA:
        raise InputError(f"{name} is no polygon: its GeoJSON type is {kind!r}.")
    others.append(str(kind))
    return []


def _declared_crs(node: Any, parts: list[Any]) -> object:
    """GeoJSON before RFC 7946 could be projected, and QGIS still writes it so."""
    try:
        is_projected = np.abs(np.array(parts[0][0], dtype=float)[:, :2]).max() > 540
        return node["crs"]["properties"]["name"] if is_projected else None
    except (LookupError, TypeError, ValueError, OverflowError):
        return None


def _converted(vertices: Any, crs: Any, name: str) -> Floats:
    ring = _checks.floats(vertices, name)[:, :2]
    if crs.is_projected:
        edges = polygon.ring_edges([ring])
        lengths = polygon.lengths(edges)
        ring = polygon.divided(edges, _PIECES * lengths / max(np.ptp(ring, axis=0).max(), 1))
    return np.column_stack(in_degrees(crs, ring[:, 0], ring[:, 1]))


def _without_counts(table: RawTable) -> tuple[RawTable, dict[int, str]]:
    """In Surfer's .bln, a row with the number of vertices heads each polygon."""
    counts, heads = as_cells(table.columns[0]).numbers()[0], [0]
    while heads[-1] < len(table) and 0 < counts[heads[-1]] < len(table):
        heads.append(heads[-1] + int(counts[heads[-1]]) + 1)
    if heads.pop() != len(table):
        raise InputError("Its counts of vertices do not match its rows.")
    marks = {int(table.place[row]): ">" for row in heads}
    return points.rows_of(table, np.delete(np.arange(len(table)), heads)), marks


def _from_table(table: RawTable, marks: Mapping[int, str], name: str) -> Outlines:
    """A polygon ends at GMT's `>`, at a row of NaN, or where a column of its name changes."""
    if {"time", "magnitude"} <= find_roles(table.names, {}).keys():
        raise InputError("It is a catalogue, with times and magnitudes, and no polygon.")
    is_gap = np.all([as_cells(column).numbers()[1] == MISSING for column in table.columns], axis=0)
    segment = np.searchsorted(list(marks), table.place)[~is_gap]
    is_first = np.diff(segment + np.cumsum(is_gap)[~is_gap], prepend=-1) != 0
    table = points.rows_of(table, np.flatnonzero(~is_gap))
    vertices, others = points.places(table)
    points.report(table, name)
    if table.names[2:4] == ["column 3", "column 4"] and np.all(vertices % 1 == 0):
        raise InputError("Its rows have more than three numbers. Do commas also mark decimals?")
    starts = np.flatnonzero(is_first | _changes_name(table, others))
    headings = ["", *marks.values()]
    parts: list[list[Floats]] = []
    for start, ring in zip(starts, np.split(vertices, starts[1:]), strict=False):
        if parts and re.search("-Ph|@H", headings[segment[start]]):
            parts[-1].append(ring)
        else:
            parts.append([ring])
    return Outlines(parts, as_written=False)


def _changes_name(table: RawTable, others: list[int]) -> Mask:
    changes = np.zeros(len(table), dtype=bool)
    if (k := table.named(_PART_NAMES)) in others and k is not None and len(table):
        labels = as_cells(table.columns[k]).strings()
        starts = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
        # Otherwise it names the vertices.
        changes[starts] = np.diff(starts, append=len(table)).min() >= 3
    return changes
