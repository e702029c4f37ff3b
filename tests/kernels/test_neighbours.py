import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nespcore as nc
from nespcore.catalog import ordered_events
from nespcore.declustering import METHODS, Scope, threshold_of
from nespcore.declustering.proximity import Metric, Tree

from reference import neighbours as twin
from samples import catalog_of, edge_sizes, etas_catalog, renewal_catalog, seeds, shuffled

BOTH = THRESHOLD, THINNING = "nearest-neighbour", "nearest-neighbour-thinning"


def marked(catalog, method, rng=0, workers=1, **options):
    declusterer = METHODS[method].prepare(catalog, Scope(None), **options)
    copy = pickle.loads(pickle.dumps(declusterer))
    return copy.marked(*ordered_events(catalog, None), rng, workers)


def with_repeats(n, seed, span):
    """Across 180°, with shared places, times and magnitudes."""
    rng = np.random.default_rng(seed)
    place = rng.integers(n, size=n)
    longitude, latitude = rng.uniform(-span, span, (2, n))[:, place]
    magnitude = (2 + rng.exponential(0.8, n)).round(1)
    days, depth = rng.integers(n, size=n), rng.choice([0, 10, 300], n)
    return catalog_of(days, magnitude, 180 + longitude, latitude / 2, depth)


@given(
    edge_sizes,
    seeds,
    st.sampled_from([0, 1e-4, 1, 180]),
    st.sampled_from([0, 1.6, 2.6]),
    st.sampled_from([0, 1, 2]),
    st.sampled_from(["epicentral", "hypocentral"]),
)
def test_matches_the_twin(n, seed, span, d, b, distance):
    catalog = with_repeats(n, seed, span)
    events = ordered_events(catalog, None)[1]
    table = nc.nearest_neighbours(catalog, d=d, b=b, distance=distance).iloc[events.row]
    pairs = twin.log_proximities(events, d, b, distance)
    least = pairs.min(axis=1)
    linked = np.isfinite(least)
    assert table.parent.notna().tolist() == linked.tolist()
    np.testing.assert_allclose(table.log10_eta, np.where(linked, least, np.nan), atol=1e-7)
    parent = np.argsort(events.row)[table.parent[linked].to_numpy(int)]
    np.testing.assert_allclose(pairs[linked, parent], least[linked], atol=1e-7)


def test_a_shuffle_matches_the_twin():
    events, sources = ordered_events(with_repeats(300, 0, 1), None)[1], np.arange(0, 300, 2)
    time = np.full(300, np.inf)
    time[sources] = np.random.default_rng(1).uniform(events.time[0], events.time[-1], 150)
    least = twin.log_proximities(events, 1.6, 0, "epicentral", time).min(axis=1)
    tree = Tree(events, Metric(1.6, 0, "epicentral"))
    found = tree.proximity_at_random(sources, np.random.default_rng(1))
    np.testing.assert_allclose(found, np.where(least < np.inf, least, np.nan), atol=1e-6)


def test_matches_the_reference_on_japan(shared):
    catalog = nc.read_catalog(shared / "catalogs/japan_jma_1926_2007.csv")
    expected = pd.read_csv(shared / "reference/nearest_neighbours_japan.csv")
    table = nc.nearest_neighbours(catalog, workers=2)
    assert table.parent.fillna(-1).tolist() == expected.parent.tolist()
    np.testing.assert_allclose(table.log10_eta, expected.log10_eta, atol=1e-6)

    # These columns of the reference skip pairs at zero distance.
    is_new = ~catalog.duplicated(["longitude", "latitude", "depth"])
    deep = nc.nearest_neighbours(catalog, d=2.6, distance="hypocentral")
    assert deep.parent.fillna(-1)[is_new].tolist() == expected.parent_hypocentral[is_new].tolist()
    found = threshold_of(expected.log10_eta_bruces.to_numpy())
    assert found.value == pytest.approx(-5.369, abs=0.002)


def test_labels_and_terms_align_with_the_rows():
    catalog = catalog_of([365.25, 0, 1, 0], [3, 4, np.nan, 4], depth=np.nan).set_axis(list("abcd"))
    table = nc.nearest_neighbours(catalog, d=2)
    assert table.loc["a"].tolist() == ["b", *map(pytest.approx, [-10, -2, -8])]
    assert table[1:].isna().all(axis=None)
    with pytest.raises(nc.InputError, match="needs every depth, but 3 of 3"):
        nc.nearest_neighbours(catalog, distance="hypocentral")


def test_the_earliest_of_equals_is_the_parent():
    table = nc.nearest_neighbours(catalog_of([0] * 99 + [1], 3))
    assert table.parent[99] == 0


def test_a_family_keeps_its_largest_event_or_its_root():
    catalog = catalog_of([0, 0.01, 0.02, 0.03, 900], [3, 5, 5, 3, 3], latitude=[38] * 4 + [45])
    result = marked(catalog, THRESHOLD, threshold=-5)
    assert result.mainshock.tolist() == [False, True, False, False, True]
    assert result.cluster.tolist() == [0, 0, 0, 0, 1]
    result = marked(catalog, THINNING, threshold=0)
    assert result.mainshock.tolist() == [True, False, False, False, True]


@pytest.mark.parametrize(("method", "share"), [(THRESHOLD, 1), (THINNING, 0.77)])
def test_finds_the_background_whatever_the_order_and_workers(method, share):
    catalog = etas_catalog(5)
    result = marked(catalog, method)
    background = 0.2 * 365.25 * 5
    assert result.mainshock.sum() == pytest.approx(share * background, rel=0.12)
    mixed = marked(shuffled(catalog), method, workers=3).sort_values("time")
    assert mixed.cluster.tolist() == result.cluster.tolist()


@pytest.mark.parametrize("method", BOTH)
def test_independent_events_are_kept_with_a_warning(method):
    with pytest.warns(nc.NespcoreWarning, match="no second mode"):
        assert 0.98 < marked(renewal_catalog(2000), method).mainshock.mean() < 1


@pytest.mark.parametrize("alpha0", [0, 0.5])
def test_thinning_keeps_the_share_of_independent_events_that_theory_gives(alpha0):
    # η is nearly exponential, so its geometric mean is e^(−γ) of its mean.
    scale = np.exp(-np.euler_gamma) / 10**alpha0
    result = marked(renewal_catalog(3000), THINNING, threshold=-99, alpha0=alpha0, n_shuffles=25)
    assert result.mainshock.mean() == pytest.approx(-np.expm1(-scale) / scale, abs=0.025)


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize("n", [0, 1, 40])
def test_events_without_an_earlier_one_are_mainshocks(method, n):
    catalog = catalog_of(np.zeros(n), 3, depth=np.nan)
    for options in ({}, {"threshold": 0}):
        assert marked(catalog, method, **options).cluster.tolist() == list(range(n))


@pytest.mark.parametrize("values", [[1.0] * 50, [1.0] * 50 + [-30]])
def test_equal_values_and_an_outlier_are_one_mode(values):
    assert not threshold_of(np.array(values)).has_two_modes


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [
        (THRESHOLD, "d", -1),
        (THRESHOLD, "b", "1"),
        (THRESHOLD, "threshold", np.nan),
        (THINNING, "distance", "flat"),
        (THINNING, "alpha0", None),
        (THINNING, "n_shuffles", 0),
    ],
)
def test_a_bad_option_is_named(method, name, value):
    with pytest.raises(nc.InputError, match=f"^{name} must"):
        METHODS[method].prepare(None, Scope(None), **{name: value})
