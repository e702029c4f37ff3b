import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nespcore as nc
from nespcore.catalog import ordered_events
from nespcore.declustering import METHODS, Scope

from reference import reasenberg as twin
from samples import catalog_of, seeds, shuffled


def prepared(catalog, min_magnitude=None, **options):
    return METHODS["reasenberg"].prepare(catalog, Scope(min_magnitude), **options)


def marked(catalog, **options):
    return prepared(catalog, **options).marked(*ordered_events(catalog, None), None, 1)


def kept(catalog, **options):
    return marked(catalog, **options).mainshock.tolist()


@given(
    st.sampled_from([2, 9, 60, 200]),
    seeds,
    st.sampled_from([0, 0.3, 1]),
    st.sampled_from([0, 70]),
    st.sampled_from(
        [
            {},
            {"min_days": 0.25, "confidence": 0.8, "threshold_rise": 0.2, "radii": 2},
            {"max_days": 3, "effective_magnitude": 0.5, "max_distance": 6},
        ]
    ),
)
def test_matches_the_twin(n, seed, missing, south, options):
    rng = np.random.default_rng(seed)
    # Times and magnitudes repeat, and some lags equal a limit of the look-ahead.
    days, magnitude = rng.integers(0, 2 * n, n) / 4, 2 + rng.exponential(2, n).round() / 2
    depth = np.where(rng.random(n) < missing, np.nan, rng.uniform(0, 8, n))
    place = rng.uniform(179.9, 180.1, n), south + rng.uniform(0, 0.1, n)
    catalog = catalog_of(days, np.minimum(magnitude, 8), *place, depth)
    events, rule = ordered_events(catalog, None)[1], prepared(catalog, **options)
    expected = twin.mainshock_of(
        days[events.row], events.longitude, events.latitude, events.depth, events.magnitude, rule
    )
    assert rule.mainshocks(events, None, 1).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("column", "options"),
    [("kept_a", {}), ("kept_b", {"min_days": 2, "confidence": 0.99, "effective_magnitude": 1.5})],
)
def test_matches_cluster2000x_on_japan(shared, column, options):
    catalog = nc.read_catalog(shared / "catalogs/japan_jma_1926_2007.csv")
    expected = pd.read_csv(shared / "reference/reasenberg_japan.csv")[column]
    assert (kept(catalog, **options) != expected.eq(1)).sum() <= 5


def test_a_chain_is_one_cluster_across_chunks_and_in_any_row_order():
    magnitude = np.full(4100, 3.0)
    magnitude[[2500, 4050]] = 4
    result = marked(shuffled(catalog_of(np.arange(4100), magnitude))).sort_values("time")
    assert np.flatnonzero(result.mainshock).tolist() == [2500]
    assert result.cluster.eq(0).all()


def test_small_exact_cases():
    assert kept(catalog_of([0, 1, 20, 21.001], [3, 4, 3, 3])) == [False, True, True, True]
    # An M 5 reaches 11 km, and an M 8 no more than 30.
    assert kept(catalog_of([0, 0.1, 0.2], [5, 0, 0], depth=[0, 10.9, 12.2])) == [True, False, True]
    assert kept(catalog_of([0, 0.1, 0.2], [8, 3, 3], depth=[31, 1, 62])) == [True, False, True]


def test_without_depths_the_epicentres_decide():
    catalog = catalog_of([0, 0.5], [5, 3], depth=[0, 100])
    assert kept(catalog) == [True, True]
    assert kept(catalog.drop(columns="depth")) == [True, False]
    assert kept(catalog.assign(depth=[np.nan, 100])) == [True, False]


def test_one_event_or_none():
    assert kept(catalog_of([0], [3])) == [True]
    assert marked(catalog_of([0], [np.nan])).cluster.tolist() == [-1]


def test_the_effective_magnitude_is_the_threshold_unless_given():
    catalog = catalog_of([0, 1, 2], [np.nan, 3.5, 4])
    assert prepared(catalog).effective_magnitude == 3.5
    assert prepared(catalog, 0).effective_magnitude == 0
    assert prepared(catalog, 3, effective_magnitude=0).effective_magnitude == 0


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("effective_magnitude", np.nan),
        ("min_days", -1),
        ("min_days", 11),
        ("max_days", 1e9),
        ("confidence", 1),
        ("confidence", 0),
        ("threshold_rise", 1.5),
        ("radii", "10"),
        ("max_distance", 0),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(nc.InputError, match=name):
        prepared(catalog_of([0], [3]), **{name: value})
