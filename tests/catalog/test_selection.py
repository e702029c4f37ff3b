import json

import numpy as np
import pytest

import nespcore as nc

from samples import BOX, catalog_of


def kept(catalog, **conditions):
    return nc.select(catalog, **conditions).index.tolist()


def test_edges_of_time_magnitude_and_depth():
    catalog = catalog_of([0, 1, 2], np.float32([2.2, 2.3, np.nan]), depth=[0, 10, np.nan])
    assert kept(catalog, start="2000-01-02", end="2000-01-03") == [1]
    assert kept(catalog, start="2000-01-02T09:00+09:00") == [1, 2]
    assert kept(catalog, min_magnitude=2.3) == [1]
    assert kept(catalog, min_depth=0, max_depth=10) == [0, 1]
    assert kept(catalog, max_depth=0) == [0]


def test_regions_holes_and_exclusion(tmp_path):
    catalog = catalog_of(range(4), 3, longitude=[20, 21, 22, 25])
    hole = [(21.5, 37), (22.5, 37), (22.5, 39), (21.5, 39)]
    path = tmp_path / "ring.geojson"
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [BOX, hole]}))
    assert kept(catalog, region=BOX) == kept(catalog, region=BOX[::-1]) == [0, 1, 2]
    assert kept(catalog, region=path) == kept(catalog, region=BOX, exclude=hole) == [0, 1]


@pytest.mark.parametrize("east", [-170, 190])
def test_a_region_across_180(east):
    catalog = catalog_of(range(4), 3, longitude=[175, -175, 185, 0], latitude=0)
    assert kept(catalog, region=[(170, -5), (east, -5), (east, 5), (170, 5)]) == [0, 1, 2]


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"region": [(0, 0), (1, 1)]}, "2 distinct vertices"),
        ({"region": [(0, 0), (1, 1), (2, 2)]}, "no area"),
        ({"region": [(0, 0), (1, 1), (1, 0), (0, 1)]}, "crosses"),
        ({"region": [(36, 120), (37, 120), (37, 121)]}, "in that order"),
        ({"region": {"type": "Point", "coordinates": [0, 0]}}, "'Point'"),
        ({"region": "absent.geojson"}, "absent.geojson"),
        ({"start": "2001", "end": "2000"}, "must come before"),
        ({"start": 1990}, "such as '1990-01-08'"),
        ({"min_magnitude": np.nan}, "finite"),
    ],
)
def test_bad_conditions(conditions, message):
    with pytest.raises(nc.InputError, match=message):
        nc.select(catalog_of([0], [3]), **conditions)
