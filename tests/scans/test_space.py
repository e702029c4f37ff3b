import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.catalog import sphere
from nespcore.inference.choices import Choices
from nespcore.scans import Grid

from samples import catalog_of, etas_catalog, fmt_rows, renewal_catalog, shuffled

scan = partial(nc.scan_space, min_magnitude=3)


def km_from(catalog, node):
    points = sphere.unit_vectors(catalog.longitude, catalog.latitude)
    return sphere.arc_length(points, sphere.unit_vectors(node.longitude, node.latitude))


def moved(catalog, place):
    lon, lat = catalog.longitude, catalog.latitude
    return {
        "Greece": catalog,
        "across 180°": catalog.assign(longitude=(lon + 338) % 360 - 180),
        "pole": catalog.assign(longitude=(lon - 22) * 90, latitude=lat + 50),
        "globe": catalog.assign(longitude=(lon - 22) * 90, latitude=(lat - 38) * 45),
    }[place]


@pytest.mark.parametrize("place", ["Greece", "across 180°", "pole", "globe"])
@pytest.mark.parametrize("is_limited", [False, True])
def test_a_node_is_the_plain_fit_of_its_nearest_events(place, is_limited):
    catalog = moved(renewal_catalog(2000, 1.2).round({"magnitude": 1}), place)
    table, reach = scan(catalog, n_events=400), np.inf
    assert 25 < len(table) <= 100
    if is_limited:
        reach = 0.9 * table.radius.median()
        table = scan(catalog, n_events=400, max_radius=reach, min_events=50)
    for node in table[::19].itertuples():
        km = km_from(catalog, node)
        assert km.min() < 0.85 * node.spacing
        taken = km <= min(np.sort(km)[400], reach)
        rows = nc.intervals(catalog[taken])
        fit = nc.fit_fmt(rows.magnitude, rows.interevent_time, min_magnitude=3, solver="compiled")
        b = nc.b_value(catalog.magnitude[taken], min_magnitude=3).value
        assert (node.n_events, node.radius, node.q_t, node.q_m, node.b_value) == pytest.approx(
            (len(rows), km[taken].max(), fit.q_t, fit.q_m, b)
        )


@pytest.mark.parametrize("spacing", [1, 100, 3000])
def test_cells_are_nearly_square_at_every_latitude(spacing):
    grid = Grid(spacing)
    latitude = np.arange(grid.height / 2 - 90, 90, grid.height)
    assert grid.width(latitude) * np.cos(np.radians(latitude)) / grid.height == pytest.approx(
        1, rel=0.2
    )


def test_a_poissonian_area_is_told_from_a_correlated_one():
    rng, areas = np.random.default_rng(0), []
    for west, q_t, b in [(20, 1.0, 1.2), (26, 1.4, 0.8)]:
        magnitude, gaps = fmt_rows(1500, q_t, b, rng)
        days = 3000 * np.cumsum(gaps) / gaps.sum()
        areas.append(
            catalog_of(days, magnitude, *rng.uniform((west, 36), (west + 2, 38), (1500, 2)).T)
        )
    table = scan(pd.concat(areas), n_events=1200)
    means = table.groupby(table.longitude > 24)[["q_t", "b_value"]].mean()
    assert means.q_t.tolist() == pytest.approx([1.0, 1.4], abs=0.15)
    assert means.b_value.tolist() == pytest.approx([1.2, 0.8], abs=0.1)
    assert not table.longitude.between(23, 25).any()
    statistic = partial(scan, n_events=1200, spacing=200)
    test = nc.null_test(
        pd.concat(areas), min_magnitude=3, statistic=statistic, n_simulations=19, rng=0
    )
    assert test.pvalue == 0.05


def test_ties_are_not_chosen_by_time_and_order_does_not_matter():
    catalog = renewal_catalog(3000).assign(latitude=38, longitude=[20, 24] * 1500)
    table = scan(catalog)
    assert table.time_step.tolist() == pytest.approx([5, 5], rel=0.1)  # the mean interval
    pd.testing.assert_frame_equal(table, scan(shuffled(catalog), workers=1))


def test_a_node_without_a_value_says_why():
    table = scan(renewal_catalog(1000), max_radius=3, spacing=100)
    assert table.reason.str.fullmatch(r"too few events: \d rows, .* within 3 km").all()
    assert table[["q_t", "b_value"]].isna().all(axis=None)
    assert table.radius.isna().any()


def test_errors_name_the_cause():
    catalog = renewal_catalog(700)
    with pytest.raises(nc.TooFewEventsError, match="there are 601"):
        scan(catalog[:601])
    for place in ({"latitude": 38, "longitude": 22}, {"latitude": 90}):
        with pytest.raises(nc.TooFewEventsError, match="at one place"):
            scan(catalog.assign(**place))
    with pytest.raises(nc.InputError, match="too many to hold"):
        scan(renewal_catalog(8000), spacing=0.01, n_events=7000)


@pytest.mark.filterwarnings("ignore::nespcore.NespcoreWarning")
def test_simulations_are_scanned_at_the_real_nodes():
    catalog = etas_catalog(3)

    def nodes(events):
        return np.concatenate([scan(events, n_events=n, spacing=n).longitude for n in (20, 50)])

    test = nc.null_test(
        catalog, min_magnitude=3, null="etas", statistic=nodes, n_simulations=3, rng=0
    )
    assert (test.null_distribution == nodes(catalog)).all()
    assert len(nodes(catalog[:100])) < len(test.statistic)  # nothing is held afterwards


def test_choices_reach_another_process():
    catalog, choices = renewal_catalog(800), Choices()
    with choices.in_force():
        real = scan(catalog)
    with pickle.loads(pickle.dumps(choices)).in_force():
        assert scan(catalog.eval("latitude = latitude + 1")).latitude.equals(real.latitude)
