from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nespcore as nc
from nespcore.etas.triggering import formula, offspring

from samples import BOX, PARAMS, etas_catalog, shuffled

OPTIONS = {"min_magnitude": 3, "region": BOX, "start": "2001", "end": "2030"}


@pytest.fixture(scope="module")
def catalog():
    return etas_catalog(30, rate=0.3)


@pytest.fixture(scope="module")
def exact(catalog):
    return nc.fit_etas(catalog, **OPTIONS)


def test_the_approximate_fit_matches_the_exact_one_and_reports_its_error(catalog, exact):
    fit = nc.fit_etas(catalog, tolerance=0.005, **OPTIONS)
    assert (exact.tolerance, exact.max_error, fit.converged) == (0, 0, True)
    assert 0 < fit.median_error < fit.max_error <= 0.005
    assert vars(fit.params) == pytest.approx(vars(exact.params), rel=0.002)
    assert vars(fit.standard_errors) == pytest.approx(vars(exact.standard_errors), rel=0.01)
    assert_allclose(fit.intensity, exact.intensity, rtol=0.005)
    assert (
        nc.fit_etas(shuffled(catalog), tolerance=0.005, workers=1, **OPTIONS).params == fit.params
    )


def test_a_pilot_saves_passes_and_changes_nothing(catalog, exact, monkeypatch):
    plain = nc.fit_etas(catalog, tolerance=0.005, **OPTIONS)
    monkeypatch.setattr("nespcore.etas.fitting.stages._PILOT_EVENTS", len(catalog) // 4)
    fit = nc.fit_etas(catalog, tolerance=0.005, **OPTIONS)
    assert fit.converged
    assert fit.n_iterations < plain.n_iterations
    assert vars(fit.params) == pytest.approx(vars(exact.params), rel=0.002)


@pytest.mark.parametrize("most_without_a_tree", [0, 10**6])
def test_fresh_probabilities_of_the_fitted_events_are_the_fits(
    exact, monkeypatch, most_without_a_tree
):
    monkeypatch.setattr("nespcore.etas.triggering.sweep._FEWEST_FOR_TREES", (most_without_a_tree,))
    model = exact._model
    assert_allclose(model.fresh_probabilities(model.events, 1), model.probability, atol=0.01)


@pytest.mark.parametrize("p", [0.3, 1.0, 1.2, 3.0])
def test_triggered_counts_match_the_omori_integral(variant, p):
    rng, params = np.random.default_rng(0), replace(PARAMS, p=p)
    time, size = np.sort(rng.exponential(300, 200).round(1)), rng.random(200)
    expected = [
        size @ formula.omori_integral(*formula.log_lags(time, end, params.c), p) for end in time
    ]
    rate, count = offspring.omori_sums(time, size, params)
    assert_allclose(count, expected, rtol=1e-6, atol=1e-9)
    expected = [size[time < t] @ (t - time[time < t] + params.c) ** -p for t in time]
    assert_allclose(rate, expected, rtol=1e-6)


def test_residuals_pass_for_the_model_and_fail_for_a_gap(catalog, exact):
    found = nc.etas_residuals(exact)
    assert len(found.transformed_time) == exact.n_targets
    assert found.total == pytest.approx(exact.n_targets, rel=1e-5)
    assert min(found.rate_pvalue, found.interval_pvalue) > 0.01
    with_gap = catalog[~catalog.time.between("2010", "2015")]
    with pytest.warns(nc.NespcoreWarning, match="No event from 2009-12"):
        fit = nc.fit_etas(with_gap, **OPTIONS)
    assert nc.etas_residuals(fit).rate_pvalue < 1e-6
