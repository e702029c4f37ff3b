import numpy as np
import pytest

import nespcore as nc

from samples import catalog_of, renewal_catalog, shuffled


def sides(catalog, moho):
    return [part.index.tolist() for part in nc.split_at_moho(catalog, moho)]


@pytest.mark.parametrize(("west", "east"), [(20, 22), (179, -179), (-1, 1), (359, 1)])
def test_the_moho_grid_is_bilinear(west, east, tmp_path):
    nodes = [(west, 0, 10), (east, 0, 30), (west, 2, 20), (east, 2, 60)]
    path = tmp_path / "moho.xyz"
    path.write_text(
        "# made up\nlon,lat,depth\n" + "\n".join("{},{},{}".format(*node) for node in nodes)
    )
    middle = (west + 1) % 360
    catalog = catalog_of(
        range(5),
        3,
        [middle, middle, east, middle, middle],
        [1, 1, 2, 3, 1],
        [30, 30.1, 60, 5, np.nan],
    )
    for moho in (nodes, path):
        with pytest.warns(nc.NespcoreWarning, match="1 have no depth, and 1 lie outside"):
            assert sides(catalog, moho) == [[0, 2], [1]]


def test_a_global_grid_has_no_seam():
    nodes = [(lon, lat, 30) for lon in range(-175, 180, 10) for lat in (-5, 5)]
    catalog = catalog_of(range(361), 3, np.arange(-180, 181), 0, 30)
    assert len(nc.split_at_moho(catalog, nodes)[0]) == 361


@pytest.mark.parametrize(
    ("moho", "message"),
    [
        (-30, "at least 0"),
        ([1, 2, 3], "shape"),
        ([(k, k % 2, -30) for k in range(4)], "positive downward"),
        ("absent.xyz", "absent.xyz"),
    ],
)
def test_bad_moho(moho, message):
    with pytest.raises(nc.InputError, match=message):
        nc.split_at_moho(catalog_of([0], 3), moho)


def test_orthogonal_regression_is_not_diluted():
    rng = np.random.default_rng(0)
    true = 3 + rng.exponential(0.43, 50_000)
    source, target = (
        true + rng.normal(0, 0.2, len(true)),
        0.9 * true + 0.5 + rng.normal(0, 0.2, len(true)),
    )
    assert nc.fit_magnitude_relation(source, target).slope == pytest.approx(0.9, abs=0.01)
    ordinary = nc.fit_magnitude_relation(source, target, error_ratio=np.inf)
    assert (ordinary.slope, ordinary.intercept) == pytest.approx(np.polyfit(source, target, 1))


def test_conversion_keeps_the_original():
    catalog = catalog_of(range(3), [3, 4, np.nan])
    converted = nc.convert_magnitudes(catalog, (2, -1), where=[False, True, True])
    np.testing.assert_array_equal(converted.magnitude, [3, 7, np.nan])
    assert nc.convert_magnitudes(converted, np.sqrt).original_magnitude.equals(catalog.magnitude)


def test_matching_finds_relocated_events():
    first = renewal_catalog(300).assign(id=range(300))
    second = shuffled(
        first[50:].assign(time=first.time + np.timedelta64(2, "s"), latitude=first.latitude + 0.01)
    )
    table = nc.match_events(first[:280], second)
    assert table.found_in.value_counts().to_dict() == {"both": 230, "first": 50, "second": 20}
    both = table[table.found_in == "both"]
    assert both.first_row.tolist() == second.id.iloc[both.second_row].tolist()
    np.testing.assert_allclose(both[["time_difference", "distance"]], [[2, 1.112]] * 230, rtol=1e-3)


def test_matching_is_one_to_one_and_prefers_the_closest():
    second = 1 / 86400
    table = nc.match_events(
        catalog_of([0, 3 * second], 3), catalog_of([2 * second, 0], 3, latitude=[38, 45])
    )
    assert table[["first_row", "second_row"]].to_numpy().tolist() == [[0, -1], [-1, 1], [1, 0]]
