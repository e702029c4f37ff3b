import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nespcore as nc
from nespcore.catalog import polygon, sphere
from nespcore.catalog.events import all_events
from nespcore.catalog.region import as_region
from nespcore.catalog.table import as_catalog
from nespcore.cli import arguments
from nespcore.etas.domain.flat_map import map_around, map_of_region
from nespcore.etas.domain.history import Domain, history_of

from samples import BOX, catalog_of, etas_catalog, seeds


def box(west, east, south, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def geojson(*polygons):
    return {"type": "MultiPolygon", "coordinates": list(polygons)}


def union(*outlines):
    return geojson(*([outline] for outline in outlines))


def kept(region, longitude, latitude=0):
    catalog = catalog_of(range(len(longitude)), 3, longitude, latitude)
    return nc.select(catalog, region=region).longitude.tolist()


def test_geojson_runs_as_written_and_vertices_take_the_short_way():
    wide = box(-100, 100, -5, 5)
    assert kept(union(wide), [0, 150]) == [0]
    assert kept(wide, [0, 150]) == [150]


def test_geojson_that_looks_meant_to_cross_180_warns():
    with pytest.warns(nc.NespcoreWarning, match="write 190 for -170"):
        assert kept(union(box(170, -170, -5, 5)), [0, 175]) == [0]


@pytest.mark.parametrize(
    ("region", "expected"),
    [
        (union(box(170, 180, -5, 5), box(-180, -170, -5, 5)), [175, 180, -180, -175]),
        # Saved studies hold longitudes that run on past ±180.
        (union(box(170, 190, -5, 5)), [175, 180, -180, -175]),
        (union(box(-190, -170, -5, 5)), [175, 180, -180, -175]),
        (union(box(-60, 190, -5, 5)), [0, 100, 175, 180, -180, -175]),
        (union(box(350, 10, -5, 5)), [0]),
        (union(box(-180, 180, -5, 5)), [0, 100, 175, 180, -180, -175, -100]),
        (union(box(-5, 5, -5, 5), box(170, 190, -5, 5)), [0, 175, 180, -180, -175]),
        (geojson([box(170, 190, -5, 5), box(-177, -173, -1, 1)]), [175, 180, -180]),
        (arguments.region("-178,178,-5,5"), [0, 100, 175, -175, -100]),
        (arguments.region("90,-90,-5,5"), [100, 175, 180, -180, -175, -100]),
        ([(-110, -5), (0, -5), (110, -5), (110, 90), (-110, 90)], [0, 100, -100]),
    ],
)
def test_longitudes_mean_the_same_after_a_round_trip(region, expected):
    longitude = [0, 100, 175, 180, -180, -175, -100]
    assert kept(region, longitude) == expected
    assert kept(as_region(region).geojson(), longitude) == expected


def test_a_hole_far_from_most_of_its_outline_stays_put():
    outline = [(-170, -9), (0, -9), *((170, lat) for lat in range(-9, 10)), (0, 9), (-170, 9)]
    assert kept(geojson([outline, box(-160, -150, -1, 1)]), [-165, -155, 0]) == [-165, 0]


def test_the_region_of_a_saved_study_still_reads():
    folder = Path(__file__).parents[1] / "data/study_v1"
    region = json.loads((folder / "results.json").read_text())["etas"]["all"]["region"]
    assert len(nc.select(nc.read_catalog(folder / "catalog.csv"), region=region)) == 791


@pytest.mark.parametrize(
    ("region", "area", "perimeter"),
    [
        (union(BOX, BOX), 16, 16),
        (union(BOX, box(21, 22, 37, 38)), 16, 16),
        (union(box(20, 22, 36, 38), BOX), 16, 16),
        (union(BOX, box(22, 26, 38, 42)), 28, 24),
        (union(BOX, box(22, 26, 36, 40)), 24, 20),
        (union(BOX, box(24, 26, 37, 38)), 18, 20),
        (union(BOX, box(24, 25, 40, 41)), 17, 20),
        (union(box(178, 180, 0, 1), box(-180, -178, 0, 1), box(179, 181, 0, 1)), 4, 10),
        (geojson([BOX, box(21, 23, 37, 39), box(21, 23, 37, 39)]), 12, 24),
        (geojson([BOX, box(21, 23, 37, 39)], [box(21, 22, 37, 39)]), 14, 22),
        (geojson([BOX], [box(21, 23, 37, 39), box(21.5, 22, 37.5, 38)]), 16, 16),
    ],
)
def test_several_polygons_are_their_union(region, area, perimeter):
    edges = as_region(region).boundary()
    assert polygon.signed_area(edges) == pytest.approx(area)
    assert polygon.lengths(edges).sum() == pytest.approx(perimeter)


@pytest.mark.parametrize("gap", [0, 1e-12, 1e-9, 1.5e-8, -1.5e-8, 1e-7, -1e-7, 1e-5])
def test_neighbours_need_not_share_their_vertices_exactly(gap):
    below, above = [(0, 0), (3, 0), (3, 1)], [(0, 0), (1, 1 / 3 + gap), (3, 1), (0, 1)]
    edges = as_region(union(below, above)).boundary()
    assert polygon.signed_area(edges) == pytest.approx(3, rel=1e-4)
    assert (edges[:, 2:] - edges[:, :2]).sum(axis=0) == pytest.approx([0, 0], abs=1e-5)


def test_a_repeated_polygon_does_not_change_the_fit():
    catalog = etas_catalog(3)
    once, twice = (nc.fit_etas(catalog, min_magnitude=3, region=r) for r in (BOX, union(BOX, BOX)))
    assert vars(twice.params) == pytest.approx(vars(once.params))


@pytest.mark.parametrize("pole", [90, -90])
@pytest.mark.parametrize("west", [-180, 0, 152.2])
def test_a_polar_cap_is_a_disc(pole, west):
    flat_map = map_of_region(box(west, west + 360, pole * 55 / 90, pole), "azimuthal")
    radius = 35 * sphere.KM_PER_DEGREE
    assert np.hypot(*flat_map.edges.T[:2]) == pytest.approx(radius)
    assert polygon.signed_area(flat_map.edges) == pytest.approx(np.pi * radius**2, rel=1e-3)


def test_edges_are_cut_only_where_they_bend():
    assert len(map_of_region(BOX, "equirectangular").edges) == 4
    assert 4 < len(map_of_region(BOX, "azimuthal").edges) <= 16


@pytest.mark.parametrize("projection", ["azimuthal", "equirectangular"])
def test_a_point_off_the_map_does_not_come_round_again(projection):
    flat_map = map_of_region(box(-2, 2, -2, 2), projection)
    x = np.array([0, 360 * sphere.KM_PER_DEGREE, 1e90])
    assert flat_map.contains(x, np.zeros(3)).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("region", "projection", "message"),
    [
        (box(-180, 180, 80, 90), "equirectangular", "round a pole.*azimuthal"),
        (box(-180, 180, -5, 5), "azimuthal", "too wide"),
        (box(-180, 180, -5, 5), "equirectangular", "too wide"),
        (geojson([box(-180, 180, -90, 90), BOX]), "azimuthal", "too wide"),
        (geojson([BOX, BOX]), "azimuthal", "no area"),
    ],
)
def test_regions_that_no_flat_map_can_hold(region, projection, message):
    with pytest.raises(nc.InputError, match=message):
        map_of_region(region, projection)


def test_new_zealands_targets_are_the_selected_events(shared):
    catalog = nc.read_catalog(shared / "catalogs/geonet_2001_2004.csv.gz")
    region = box(165, -175, -48, -37)
    fit = nc.fit_etas(catalog, min_magnitude=4, region=region)
    assert fit.n_targets == 1326
    for same in (region, fit.region):
        selected = nc.select(catalog, min_magnitude=4, region=same)
        assert set(selected.index) == set(fit.decluster(0).index)


@pytest.mark.parametrize("is_given", [True, False])
def test_refitting_round_a_pole(is_given):
    cap = box(-180, 180, 87, 90)
    catalog = etas_catalog(3, region=cap)
    fit = nc.fit_etas(catalog, min_magnitude=3, region=cap if is_given else None)
    assert fit.n_targets == len(nc.select(catalog, region=fit.region)) == len(catalog)
    result = nc.null_test(
        catalog,
        statistic=len,
        null=fit,
        probability=0.7,
        refit=True,
        n_simulations=2,
        min_magnitude=3,
        rng=0,
    )
    assert np.isfinite(result.pvalue)


def star(rng, longitude, latitude, low, high):
    """A concave ring, with its vertices between two distances from a centre."""
    angle = (np.arange(8) + rng.uniform(0, 0.9, 8)) * np.pi / 4
    radius = rng.uniform(low, high, 8)
    return np.column_stack([longitude + radius * np.cos(angle), latitude + radius * np.sin(angle)])


@st.composite
def regions(draw):
    rng = np.random.default_rng(draw(seeds))
    longitude = draw(st.sampled_from([0, 180, -179.5, 77.7]))
    if draw(st.booleans()):
        span, sign = draw(st.sampled_from([40, 200, 360])), draw(st.sampled_from([1, -1]))
        rim = rng.uniform(65, 85, 9)
        rim[-1] = rim[0]
        top = draw(st.sampled_from([88, 90]))
        meridians = longitude - span / 2 + np.linspace(0, span, 9)
        ring = [*zip(meridians, sign * rim, strict=True)]
        return ring + [(meridian, sign * top) for meridian in meridians[::-1]]
    size = draw(st.sampled_from([0.2, 2, 12]))
    latitude = draw(st.sampled_from([0, 0.5, 1, -1])) * (90 - 2 * size)
    rings = [star(rng, longitude, latitude, size / 2, size)]
    rings += [star(rng, longitude, latitude, size / 10, size / 4)] * draw(st.integers(0, 1))
    other = star(rng, longitude + size, latitude, size / 2, size)
    return geojson(rings, *[[other]] * draw(st.integers(0, 2)))


def targets(catalog, flat_map):
    events = all_events(as_catalog(catalog))
    history = history_of(events, Domain(flat_map, events.time[0], events.time[-1], 3))
    return np.flatnonzero(history.is_target).tolist()


def check_the_outline(flat_map, rng):
    """The edges wind once round what the region holds, and round nothing else."""
    edges = flat_map.edges
    low, high = edges[:, :2].min(axis=0), edges[:, :2].max(axis=0)
    x, y = rng.uniform(low - (high - low) / 9, high + (high - low) / 9, (1000, 2)).T
    inside = flat_map.contains(x, y)
    assert inside.tolist() == flat_map.holds(*flat_map.to_globe(x, y)).tolist()
    start, end = ((edges[:, k] + 1j * edges[:, k + 1]) - (x + 1j * y)[:, None] for k in (0, 2))
    winding = np.angle(end / start).sum(axis=1) / (2 * np.pi)
    assert np.sum(np.abs(winding - inside) > 1e-4) <= 3


@given(regions(), seeds)
def test_the_targets_are_the_selected_events(region, seed):
    rng, flat_map = np.random.default_rng(seed), map_of_region(region, "azimuthal")
    edges = polygon.ring_edges(flat_map.region.rings)
    on_edges = np.vstack([polygon.along(edges, share) for share in (0, 0.2, 0.5, 0.9)])
    scatter = rng.normal(size=on_edges.shape) * 10 ** rng.uniform(-6, 0, (len(on_edges), 1))
    longitude, latitude = np.vstack([on_edges, on_edges + scatter]).T
    catalog = catalog_of(
        range(len(latitude)), 3, (longitude + 180) % 360 - 180, latitude.clip(-90, 90)
    )
    found = targets(catalog, flat_map)
    assert len(on_edges) <= len(found) < len(catalog)
    assert nc.select(catalog, region=region).index.tolist() == found
    assert nc.select(catalog, region=flat_map.region.geojson()).index.tolist() == found
    check_the_outline(flat_map, rng)


@given(
    st.sampled_from([0, 180, -60]),
    st.sampled_from([0, 45, 80, 89.9, 90, -88, -90]),
    st.sampled_from([0, 1e-4, 0.01, 0.3]),
    st.sampled_from([1, 2, 3, 50]),
    seeds,
)
def test_the_default_region_holds_every_event(longitude, latitude, size, count, seed):
    rng = np.random.default_rng(seed)
    points = sphere.unit_vectors(longitude, latitude) + rng.uniform(-size, size, (count, 3))
    catalog = catalog_of(range(count), 3, *sphere.coordinates(points))
    flat_map = map_around(*sphere.coordinates(points), "azimuthal")
    assert targets(catalog, flat_map) == list(range(count))
    assert len(nc.select(catalog, region=flat_map.region.geojson())) == count
    check_the_outline(flat_map, rng)
    again = map_of_region(flat_map.region.geojson(), "azimuthal")
    area = polygon.signed_area(flat_map.edges)
    assert polygon.signed_area(again.edges) == pytest.approx(area, rel=0.01)
