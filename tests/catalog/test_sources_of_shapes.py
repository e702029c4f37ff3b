"""Regions and Moho grids, in the forms in which people have them."""

import gzip
import json
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy

import nespcore as nc
from nespcore.catalog import as_region, checked_moho, polygon

from samples import catalog_of

RING = [(20.5, 36.0), (24.0, 36.0), (24.0, 39.5), (20.5, 39.5)]
WKT = "POLYGON ((20.5 36, 24 36, 24 39.5, 20.5 39.5, 20.5 36))"
POLYGON = {"type": "Polygon", "coordinates": [[*RING, RING[0]]]}
NODES = [(20.5, 36, 30.5), (24, 36, 31), (20.5, 39.5, 32), (24, 39.5, 33)]


def text(layout, header="", rows=RING):
    return "\n".join([header, *(layout.format(*row) for row in rows)]) + "\n"


def saved(folder, content, name="shape.txt"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def area(region):
    return polygon.signed_area(as_region(region).boundary())


def assert_is_ring(region):
    (ring,) = as_region(region).rings
    assert sorted(map(tuple, ring.tolist())) == sorted(RING)


@pytest.mark.parametrize(
    "region",
    [
        [20.5, 24, 36, 39.5],
        np.array([20.5, 24, 36, 39.5]),
        pd.DataFrame(RING),
        pd.DataFrame(RING, columns=["lon", "lat"])[["lat", "lon"]],
        pd.DataFrame(RING, columns=["X", "Y"]).assign(name=list("abcd")).iloc[:, ::-1],
        {"lat": [36, 36, 39.5, 39.5], "lon": [20.5, 24, 24, 20.5]},
        np.array([row[::-1] for row in RING], dtype=[("lat", float), ("lon", float)]),
        {
            "type": "GeometryCollection",
            "geometries": [{"type": "Point", "coordinates": [0, 0]}, POLYGON],
        },
    ],
)
def test_a_region_in_memory(region):
    assert_is_ring(region)


@pytest.mark.parametrize(
    "content",
    [
        text("{}\t{}", "# made up\n> -Z1"),
        text("{} {} # a corner").replace("\n", "\r"),
        text("{1},{0}", "lat,lon").encode("utf-16"),
        text("{1};{0}", "My area\nBreite;Länge").replace(".", ",").encode("cp1252"),
        text("{1} {0}", "# lat lon"),
        text("{},{},0", "X,Y,Z"),
        text("{1}N,{0}E", "Latitude,Longitude"),
        gzip.compress(text("{},{}").encode(), mtime=0),
        json.dumps(POLYGON).encode("utf-16"),
        json.dumps(RING),
    ],
)
def test_a_region_in_a_file(content, tmp_path):
    assert_is_ring(saved(tmp_path, content))


def test_several_polygons_in_a_table(tmp_path):
    first, second = text("{} {}"), text("{} {}", rows=[(21, 37), (22, 37), (22, 38), (21, 38)])
    apart = second.replace(" 3", " 1")
    for mark in (">", "NaN NaN"):
        assert area(saved(tmp_path, first + mark + apart)) == pytest.approx(13.25)
    assert area(saved(tmp_path, f"{first}> -Ph{second}")) == pytest.approx(11.25)
    assert area(saved(tmp_path, f"4 1{first}4 1{apart}", "a.bln")) == pytest.approx(13.25)
    named = text("a,{},{}", "zone,lon,lat") + "b,0,0\nb,2,0\nb,0,1\n"
    assert area(saved(tmp_path, named)) == pytest.approx(13.25)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text("{},{}") + "21,x\n", "line 6: latitude is 'x'"),
        (text("{},{}").replace(".", ","), "decimals"),
        (text("{}e4,{}e5", "x,y"), "projected"),
        (text("{1},{0}", "lat,lon\n36,"), "line 2: lon is empty"),
        ("no table", "no header"),
        ('{"type": "Point", "coordinates": [0, 0]}', "its type is 'Point'"),
    ],
)
def test_a_bad_region_file(content, message, tmp_path):
    with pytest.raises(nc.InputError, match=message):
        as_region(saved(tmp_path, content))


def test_a_damaged_first_vertex_warns(tmp_path):
    with pytest.warns(nc.NespcoreWarning, match="Line 1 was passed over"):
        assert_is_ring(saved(tmp_path, text("{},{}", "2O.5,37")))


def test_wkt_and_kml(tmp_path):
    pytest.importorskip("pyogrio")
    corners = " ".join(f"{x},{y},0" for x, y in [*RING, RING[0]])
    kml = (
        '<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
        "<Placemark><Point><coordinates>1,2</coordinates></Point></Placemark><Placemark><Polygon>"
        f"<outerBoundaryIs><LinearRing><coordinates>{corners}</coordinates></LinearRing>"
        "</outerBoundaryIs></Polygon></Placemark></Document></kml>"
    )
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", kml)
    for region in (WKT, saved(tmp_path, WKT), saved(tmp_path, kml, "a.kml"), tmp_path / "a.kmz"):
        assert_is_ring(region)
    for damaged in (WKT[:-9], saved(tmp_path, kml[:-99], "b.kml")):
        with pytest.raises(nc.InputError):
            as_region(damaged)


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.shp.zip", "a.geojson"])
def test_a_projected_polygon_is_converted(name, tmp_path):
    pyogrio, shapely = pytest.importorskip("pyogrio"), pytest.importorskip("shapely")
    shapes = shapely.to_wkb([shapely.box(500_000, 0, 600_000, 100_000)])
    path = str(tmp_path / name)
    pyogrio.raw.write(path, shapes, [], [], geometry_type="Polygon", crs="EPSG:32634")
    (ring,) = as_region(path).rings
    assert [*ring.min(axis=0), *ring.max(axis=0)] == pytest.approx([21, 0, 21.9, 0.905], abs=2e-3)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    with pytest.raises(ImportError, match=r"nespcore\[geo\]"):
        as_region(WKT)


@pytest.mark.parametrize("option", ["region", "exclude"])
def test_swapped_coordinates_warn(option):
    with pytest.warns(nc.NespcoreWarning, match=f"{option} holds no event.*swapped"):
        nc.select(catalog_of([0], 3, 22, 38), **{option: [row[::-1] for row in RING]})


def test_many_vertices():
    angle = np.linspace(0, 2 * np.pi, 250_000, endpoint=False)
    ring = np.column_stack([np.cos(angle), np.sin(angle)])
    region = as_region(ring)
    assert len(nc.select(catalog_of([0, 1], 3, [0, 2], 0), region=region)) == 1
    with pytest.raises(nc.InputError, match="limit of 200,000"):
        region.boundary()
    with pytest.raises(nc.InputError, match="limit of 2,000,000"):
        as_region(np.broadcast_to(0.0, (2_000_001, 2)))


@pytest.mark.parametrize(
    ("layout", "header"),
    [
        ("{1},{0},{2}", "lat,lon,moho"),
        ("{1}\t{0}\t2\t{2}", "lat\tlon\tmoho_error\tMoho (km)"),
        ("{2}e3;{1};{0}", "depth (m);latitude;longitude"),
        ("{1} {0} {2}", "# Y X Z"),
        ("{} {} {}", "# Moho for longitude 20 to 24 and latitude 36 to 40"),
        ("{} {} {}", "a b c"),
        ("{},{} {}", ""),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_moho_table(layout, header, encoding, tmp_path):
    path = saved(tmp_path, text(layout, header, NODES).encode(encoding))
    np.testing.assert_array_equal(checked_moho(path), NODES)


@pytest.mark.parametrize(
    ("layout", "said"), [("{} {} {} 1.5", "column 3"), ("{} {} -{}", "heights")]
)
def test_a_doubtful_moho_table(layout, said, tmp_path):
    with pytest.warns(nc.NespcoreWarning, match=said):
        nodes = checked_moho(saved(tmp_path, text(layout, rows=NODES)))
    np.testing.assert_array_equal(nodes, NODES)


def test_a_moho_frame():
    frame = pd.DataFrame(NODES, columns=["lon", "lat", "moho"]).assign(vp=8).iloc[:, ::-1]
    np.testing.assert_array_equal(checked_moho(frame), NODES)


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.parametrize("is_classic", [True, False])
@pytest.mark.parametrize("order", [("lat", "lon"), ("lon", "lat")])
def test_a_moho_in_netcdf(is_classic, order, tmp_path):
    create = scipy.io.netcdf_file if is_classic else pytest.importorskip("netCDF4").Dataset
    depth, path = np.array([[30.5, 31], [32, 33]]) * 1000, tmp_path / "moho.grd"
    with create(path, "w") as file:
        for name, values in {"lat": [36, 39.5], "lon": [20.5, 24]}.items():
            file.createDimension(name, 2)
            file.createVariable(name, "d", (name,))[:] = values
        grid = file.createVariable("z", "f", order)
        grid[:], grid.units = depth if order[0] == "lat" else depth.T, "m"
    np.testing.assert_array_equal(checked_moho(path), NODES)
    with pytest.raises(nc.InputError, match="truncated"):
        checked_moho(saved(tmp_path, path.read_bytes()[:60]))
