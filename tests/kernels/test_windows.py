import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nespcore as nc

from reference import windows as twin
from samples import catalog_of, edge_sizes, renewal_catalog, seeds, shuffled

NAMES = ["gardner-knopoff", "uhrhammer", "gruenthal"]


def mainshocks(catalog, **options):
    return nc.decluster_windows(catalog, **options).mainshock.tolist()


@given(
    edge_sizes | st.just(0),
    seeds,
    st.sampled_from(NAMES),
    st.sampled_from([0, 0.4, 1]),
    st.sampled_from([0, 87]),
)
def test_matches_the_twin(n, seed, window, fraction, south):
    rng = np.random.default_rng(seed)
    days, magnitude = np.sort(rng.uniform(0, 2 * n, n)), (2 + rng.exponential(0.8, n)).round(1)
    longitude, latitude = rng.uniform(178, 182, n), rng.uniform(south, south + 3, n)
    result = nc.decluster_windows(
        catalog_of(days, magnitude, longitude, latitude), window=window, foreshock_fraction=fraction
    )
    owner = twin.mainshock_of(
        days, longitude, latitude, magnitude, *nc.window_size(magnitude, window=window), fraction
    )
    assert result.mainshock.tolist() == (owner == np.arange(n)).tolist()
    assert result.cluster.tolist() == np.unique(owner, return_inverse=True)[1].tolist()


def test_row_order_and_chunks_do_not_matter():
    catalog = renewal_catalog(20_050).round({"magnitude": 1})
    mixed = nc.decluster_windows(shuffled(catalog)).sort_values("time")
    assert mixed.cluster.tolist() == nc.decluster_windows(catalog).cluster.tolist()
    assert mixed.groupby("cluster").mainshock.sum().eq(1).all()


def test_matches_seismostats_on_japan(shared):
    catalog = nc.read_catalog(shared / "catalogs/japan_jma_1926_2007.csv")
    expected = pd.read_csv(shared / "reference/windows_japan.csv", index_col="time")
    for name, flags in expected.items():
        window, _, fraction = name.split("_")
        assert (
            mainshocks(catalog, window=window, foreshock_fraction=int(fraction))
            == flags.eq(1).tolist()
        )


def test_results_align_with_the_rows():
    catalog = catalog_of([1, 0, 500, 2], [3, 5, 3, np.nan], id=list("abcd")).set_axis(
        [30, 10, 20, 10]
    )
    result = nc.decluster_windows(catalog)
    assert result.index.tolist() == [30, 10, 20, 10]
    assert result.id[result.mainshock].tolist() == ["b", "c"]
    assert result.cluster.tolist() == [0, 0, 1, -1]


def test_small_exact_cases():
    assert mainshocks(catalog_of([0, 1], [5, 3], [179.95, -179.95], 0)) == [True, False]
    assert mainshocks(catalog_of([0, 143, 145], [5, 3, 3])) == [True, False, True]
    assert mainshocks(catalog_of([0, 1], [3, 5]), foreshock_fraction=0) == [True, True]
    assert mainshocks(catalog_of([0, 1], [3, 5]), foreshock_fraction=1) == [False, True]


def test_a_window_of_ones_own_includes_its_bounds():
    catalog = catalog_of([0, 0.3, 0.30001, 0.1], [5, 3, 3, 3], latitude=[0, 0, 0, 1])
    assert mainshocks(catalog, window=lambda m: (6371 * np.pi / 180, 0.3)) == [
        True,
        False,
        True,
        False,
    ]
    assert mainshocks(catalog, window=lambda m: (np.inf, np.inf)) == [True, False, False, False]


def test_window_sizes():
    assert nc.window_size(5, window="gruenthal") == pytest.approx((56.63, 219.02), abs=0.005)
    assert nc.window_size(np.float32(6.5))[1] == pytest.approx(10 ** (0.032 * 6.5 + 2.7389))


@pytest.mark.parametrize(
    ("window", "message"),
    [
        ("gruenthal", "undefined below.*-0.5"),
        ("reasenberg", "'uhrhammer'"),
        (lambda m: (m, 1), "negative or NaN"),
        (lambda m: 3, "must return"),
    ],
)
def test_bad_windows(window, message):
    with pytest.raises(nc.InputError, match=message):
        nc.decluster_windows(catalog_of([0, 1], [5, -0.5]), window=window)
