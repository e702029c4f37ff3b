import json
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import nespcore as nc

from reference import etas as twin
from samples import BOX, PARAMS, etas_catalog, renewal_catalog, shuffled


@pytest.fixture(scope="module")
def catalog():
    catalog = etas_catalog()
    return catalog.assign(id=[f"e{k}" for k in range(len(catalog))])


@pytest.fixture(scope="module")
def fit(catalog):
    return nc.fit_etas(catalog, min_magnitude=3, region=BOX, start="2001", workers=1)


def test_matches_zhuangs_fit_of_japan(shared):
    expected = json.loads((shared / "reference/etas_japan.json").read_text())
    events = pd.read_csv(shared / "reference/etas_japan_events.csv")
    settings = expected["settings"] | {"region": shared / expected["settings"]["region"]}
    fit = nc.fit_etas(nc.read_catalog(shared / expected["catalog"]), **settings)
    assert (fit.converged, fit.at_bound) == (True, ())
    assert (fit.n_events, fit.n_targets) == (expected["n_events"], expected["n_targets"])
    for name, value in expected["params"].items():
        assert getattr(fit.params, name) == pytest.approx(value, rel=0.002)
    for name, value in expected["standard_errors"].items():
        assert getattr(fit.standard_errors, name) == pytest.approx(value, rel=0.02)
    assert fit.log_likelihood == pytest.approx(expected["log_likelihood"], abs=0.05)
    assert_allclose(fit.background_probability, events.background_probability, atol=0.002)


@pytest.mark.filterwarnings("ignore:Most of the background's kernels")
def test_northern_california_has_p_just_under_1(shared, norcal):
    fit = nc.fit_etas(norcal, min_magnitude=3, region=shared / "regions/norcal.geojson")
    assert (fit.converged, fit.at_bound) == (True, ())
    assert 0.96 < fit.params.p < 1


def test_new_zealand_fits_across_180(shared):
    catalog = nc.read_catalog(shared / "catalogs/geonet_2001_2004.csv.gz")
    fit = nc.fit_etas(catalog, min_magnitude=4)
    assert fit.converged
    assert fit.n_targets == (catalog.magnitude >= 4).sum()
    assert fit.decluster(0).longitude.lt(0).any()


@pytest.mark.parametrize("params", [PARAMS, replace(PARAMS, p=0.95, K=0.015, D=0.2, q=1.5)])
def test_recovers_the_parameters_and_the_background(params):
    catalog = etas_catalog(40, params=params)
    fit = nc.fit_etas(catalog, min_magnitude=3, region=BOX, start="2000", end="2040")
    for name, truth in vars(params).items():
        assert abs(getattr(fit.params, name) - truth) < 4 * getattr(fit.standard_errors, name), name
    assert fit.n_background == pytest.approx(catalog.is_background.sum(), rel=0.08)
    assert ((fit.background_probability > 0.5) == catalog.is_background).mean() > 0.85


def test_the_result_satisfies_the_models_equations(fit):
    fitted = fit._model
    history, phi = fitted.history, fitted.probability
    bandwidth = twin.bandwidths(history.x, history.y)
    background = (
        fit.mu * twin.kernel_sum(history.x, history.y, bandwidth, phi) / fitted.domain.duration
    )
    intensity = background + twin.triggered(
        history.time, history.x, history.y, history.magnitude, fit.params
    )
    assert_allclose(fit.intensity, intensity, rtol=1e-5)
    assert_allclose(phi, background / intensity, atol=1e-5)


def test_parents_and_background_share_each_event(fit):
    parents = fit.parent_probabilities(min_probability=1e-9)
    triggered = parents.groupby("event").probability.sum()
    assert_allclose(fit.background_probability.add(triggered, fill_value=0), 1, atol=1e-4)
    assert (parents.parent < parents.event).all()


def test_declustered_catalogues_hold_targets_with_their_columns(catalog, fit):
    expected = catalog[(catalog.time >= "2001") & (fit.background_probability >= 0.8)]
    assert fit.decluster(0.8).id.tolist() == expected.id.tolist()
    sizes = [len(fit.thin(rng=seed)) for seed in range(30)]
    assert np.mean(sizes) == pytest.approx(fit.n_background, rel=0.01)
    assert fit.thin(rng=1).equals(fit.thin(rng=1))


def test_a_fit_simulates_catalogues_like_its_own(fit):
    catalogs = [fit.simulate(rng=seed) for seed in range(40)]
    assert np.mean([c.is_background.sum() for c in catalogs]) == pytest.approx(
        fit.n_background, rel=0.03
    )
    assert np.median([len(c) for c in catalogs]) == pytest.approx(fit.n_targets, rel=0.1)
    assert min(c.time.min() for c in catalogs) >= pd.Timestamp("2001")


def test_ignores_row_order_the_index_and_workers(catalog, fit):
    mixed = shuffled(catalog)
    other = nc.fit_etas(mixed, min_magnitude=3, region=BOX, start="2001", workers=3)
    assert other.params == fit.params
    assert other.background_probability.index.equals(mixed.index)
    by_id = fit.background_probability.set_axis(catalog.id)
    assert other.background_probability.tolist() == by_id[mixed.id].tolist()


def test_the_place_on_the_globe_does_not_matter(catalog, fit):
    moved = catalog.assign(longitude=catalog.longitude + 158)
    other = nc.fit_etas(moved, min_magnitude=3, region=np.add(BOX, (158, 0)), start="2001")
    assert vars(other.params) == pytest.approx(vars(fit.params), rel=1e-5)


def test_no_clustering_gives_probabilities_of_1():
    with pytest.warns(nc.NespcoreWarning, match="No triggering"):
        fit = nc.fit_etas(renewal_catalog(1000), min_magnitude=3)
    assert (fit.background_probability == 1).all()
    assert fit.at_bound == ("K",)


def test_rounded_epicentres_and_equal_times_give_a_flag_and_no_nan(catalog):
    rounded = catalog.round({"latitude": 1, "longitude": 1}).assign(
        time=catalog.time.dt.floor("min")
    )
    with pytest.warns(nc.NespcoreWarning, match="rests on a bound"):
        fit = nc.fit_etas(rounded, min_magnitude=3)
    assert "D" in fit.at_bound
    assert fit.background_probability.between(0, 1).all()
    assert fit.n_background == pytest.approx(catalog.is_background.sum(), rel=0.1)


def test_a_fit_cut_short_says_so(catalog):
    with pytest.warns(nc.NespcoreWarning, match="did not converge"):
        assert not nc.fit_etas(catalog, min_magnitude=3, max_iterations=1).converged


@pytest.mark.filterwarnings("ignore:Most of the background's kernels")
def test_memory_is_far_below_a_table_of_pairs(example):
    tracemalloc.start()
    nc.fit_etas(example, min_magnitude=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(example) ** 2 * 8 / 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_magnitude": 9}, "leaves no events"),
        ({"min_magnitude": 5.5}, "Too few events for ETAS"),
        ({"start": "2050"}, "leave no events"),
        ({"region": [(-60, -50), (80, -50), (80, 60), (-60, 60)]}, "too wide.*windows"),
        ({"projection": "mercator"}, "'azimuthal'"),
    ],
)
def test_bad_input(catalog, options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.fit_etas(catalog, **{"min_magnitude": 3} | options)
