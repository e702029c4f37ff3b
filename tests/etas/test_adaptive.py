import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import nespcore as nc
from nespcore.etas.domain import steps
from nespcore.etas.domain.steps import Steps
from nespcore.etas.triggering import formula, offspring

import scenarios
from reference import etas as twin
from samples import shuffled
from scenarios import PARAMS, SCOPE
from worlds import World

MIDDLE = pd.Timestamp("2010")


def fitted(catalog, model="adaptive", **options):
    return nc.fit_etas(catalog, **SCOPE, model=model, **options)


@pytest.fixture(scope="module")
def step():
    return scenarios.catalog("step", 0, n_background=900)


@pytest.fixture(scope="module")
def fit(step):
    # The productivity is told to change, so that every sum has to follow it.
    return fitted(step, nc.AdaptiveModel(productivity_changes=["2003", "2017"]))


def test_a_step_of_the_rate_is_found(step, fit):
    counts = step.is_background.groupby(step.time >= MIDDLE).sum()
    assert_allclose(fit.background_rate(["2000", "2020"]), counts / (15 * 365.25), rtol=0.1)
    rates = fit.periods.drop_duplicates("background_rate")
    assert len(rates) == 2
    assert abs(rates.start.iloc[1] - MIDDLE) < pd.Timedelta(days=500)
    days = pd.date_range(fit.start, fit.end, freq="D", inclusive="left")
    assert fit.background_rate(days).sum() == pytest.approx(fit.n_background, rel=0.003)
    assert fit.background_rate("2100") == fit.background_rate("2020")
    assert (
        nc.etas_residuals(fit).rate_pvalue
        > 0.05
        > nc.etas_residuals(fitted(step, "classic")).rate_pvalue
    )


def test_a_steady_catalogue_gets_a_steady_model():
    fit = fitted(scenarios.catalog("steady", 0, n_background=900))
    assert fit.periods[["productivity", "completeness"]].to_numpy().tolist() == [[1, 3]]
    assert (fit.params.alpha, fit.params.p) == pytest.approx((PARAMS.alpha, PARAMS.p), abs=0.12)


def test_the_result_satisfies_the_models_equations(fit):
    model = fit._model
    history, phi, width = model.history, model.probability, model.background.bandwidth
    others = twin.kernel_sum(history.x, history.y, width, phi) - phi / (2 * np.pi * width**2)
    n_background = (
        fit.periods.eval("background_rate * (end - start).dt.total_seconds()").sum() / 86400
    )
    times = model.events.time.view("datetime64[us]")
    floor = n_background * fit.uniform_share / model.domain.area
    background = (fit.mu * others + floor) * fit.background_rate(times) / n_background
    factor = fit.periods.productivity[np.searchsorted(fit.periods.start, times, "right") - 1]
    triggered = twin.triggered(history.time, history.x, history.y, history.magnitude, fit.params)
    assert fit.periods.productivity.nunique() == 3
    assert_allclose(model.intensity, background + factor * triggered, rtol=1e-3)
    assert_allclose(phi, background / model.intensity, atol=1e-3)
    assert nc.etas_residuals(fit).total == pytest.approx(fit.n_targets, rel=1e-4)
    assert_allclose(model.fresh_probabilities(model.events, 1), phi, atol=0.01)
    parents = fit.parent_probabilities(min_probability=1e-7).groupby("event").probability.sum()
    assert_allclose(fit.background_probability.add(parents, fill_value=0), 1, atol=1e-3)


def test_the_tree_and_the_order_of_rows_change_nothing(step, fit):
    model = {"productivity_changes": ["2003", "2017"]}
    assert fitted(shuffled(step), model, workers=1).params == fit.params
    by_tree = fitted(step, model, tolerance=0.005)
    assert 0 < by_tree.max_error <= 0.005
    assert vars(by_tree.params) == pytest.approx(vars(fit.params), rel=0.01)


def test_simulations_follow_the_rate_and_the_productivity(step):
    # Nine in ten of the later aftershocks are lost.
    kept = step.is_background | (step.time < MIDDLE) | (step.index % 10 == 0)
    fit = fitted(step[kept], {"sequences": False})
    assert fit.periods.productivity.iloc[-1] < fit.periods.productivity.iloc[0] / 2
    simulated = pd.concat([fit.simulate(rng=seed) for seed in range(30)])
    real, ours = (
        pd.crosstab(each.time >= MIDDLE, each.is_background) for each in (step[kept], simulated)
    )
    assert_allclose(ours / 30, real, rtol=0.25)


def test_an_improving_network_is_found_or_told():
    catalog = scenarios.catalog("improving network", 0, n_background=900)
    assert catalog.magnitude[catalog.time < MIDDLE].min() >= 3.4
    parents = catalog.parent[catalog.parent >= 0]
    assert (parents < parents.index).all()
    found = fitted(catalog).periods.drop_duplicates("completeness")
    assert found.completeness.tolist() == [3.4, 3.0]
    assert abs(found.start.iloc[1] - MIDDLE) < pd.Timedelta(days=200)
    told = fitted(catalog, {"completeness": pd.DataFrame({"year": [2010, 1900], "mc": [2.5, 3.4]})})
    assert told.periods[["start", "completeness"]].iloc[-1].tolist() == [MIDDLE, 3]
    assert told.n_targets == len(catalog)
    simulated = told.simulate(rng=0)
    least = simulated.magnitude.groupby(simulated.time >= MIDDLE).min()
    assert_allclose(least, [3.4, 3], atol=0.02)


def test_a_thin_fault_keeps_its_background_where_the_classic_model_warns():
    catalog = scenarios.catalog("thin fault", 0, n_background=700)
    assert fitted(catalog).n_background == pytest.approx(catalog.is_background.sum(), rel=0.15)
    with pytest.warns(nc.NespcoreWarning, match="rest on the least width"):
        assert fitted(catalog, "classic").n_background < catalog.is_background.sum() / 2


@pytest.mark.parametrize("seed", [2, 8])
def test_triggering_that_does_not_fade_is_only_a_map_of_the_fault(seed):
    """In these two, aftershocks that last for ever draw the fault better than the kernels do."""
    catalog = scenarios.catalog("thin fault", np.random.default_rng(seed), aftershocks=False)
    with pytest.warns(nc.NespcoreWarning, match="No triggering"):
        fit = fitted(catalog)
    assert (fit.n_background, fit.branching_ratio) == (len(catalog), 0)


@pytest.mark.parametrize(("kind", "q_t"), [("trend", 1), ("thin fault", 1), ("steady", 1.4)])
def test_what_only_mimics_aftershocks_is_background(kind, q_t):
    catalog = scenarios.catalog(kind, 0, aftershocks=False, n_background=700, q_t=q_t)
    with pytest.warns(nc.NespcoreWarning, match="No triggering"):
        fit = fitted(catalog)
    assert (fit.n_background, fit.branching_ratio) == (len(catalog), 0)
    assert nc.etas_residuals(fit).rate_pvalue > 0.01


def test_each_part_can_be_fixed(step):
    model = nc.AdaptiveModel(
        rate_changes=[2005], productivity_changes=(), completeness=(), uniform_share=0.3
    )
    fit = fitted(step, model, neighbours=4, min_bandwidth=7)
    assert (fit.neighbours, fit.bandwidth.min(), fit.uniform_share) == (4, 7, 0.3)
    assert fit.periods.start.dt.year.tolist() == [1995, 2005]


def test_rounded_epicentres_set_a_least_width():
    with pytest.warns(nc.NespcoreWarning, match="bound"):
        fit = fitted(
            scenarios.catalog("thin fault", 0, n_background=400).round(
                {"latitude": 1, "longitude": 1}
            )
        )
    assert fit.min_bandwidth > 11.1 / 2


def test_a_search_that_only_mimics_the_background_is_not_finished(monkeypatch):
    monkeypatch.delattr("nespcore.etas.fitting.stages.Stages.final")
    catalog = World(n_background=800, productivity=0).catalog(2)
    missed = catalog[(catalog.time >= "2010") | (catalog.magnitude >= 3.4)]
    with pytest.warns(nc.NespcoreWarning, match="No triggering was found"):
        assert nc.fit_etas(missed, min_magnitude=3, model="adaptive").converged


def test_the_branching_ratio_is_the_mean_number_of_children(fit):
    params, days = fit.params, scenarios.DAYS
    in_period = (params.c ** (1 - params.p) - (days + params.c) ** (1 - params.p)) / (params.p - 1)
    size = np.exp(params.alpha * (fit.decluster(0).magnitude - 3)).mean()
    assert fit.branching_ratio == pytest.approx(params.K * size * in_period)


def test_the_time_integrals_follow_the_productivity():
    factor, time = Steps(np.array([10.0, 40]), np.array([2, 0.5, 3])), np.array([-5.0, 0, 20, 70])
    found = offspring._time_integrals(time, 100, PARAMS, factor)[0, 0]
    pieces = np.diff(
        [
            formula.omori_integral(*formula.log_lags(time, end, PARAMS.c), PARAMS.p)
            for end in (0, 10, 40, 100)
        ],
        axis=0,
    )
    assert_allclose(found, factor.values @ pieces)
    until = np.array([100.0])
    assert offspring.triggered_counts(time, np.ones(4), PARAMS, factor, until) == pytest.approx(
        found.sum()
    )


def test_the_best_pieces_are_the_best_of_all_partitions():
    score = np.random.default_rng(0).normal(size=(8, 8))
    partitions = [[k for k in range(1, 7) if bits >> k & 1] for bits in range(0, 128, 2)]
    for penalty in (-1, 0, 0.5, 9):
        totals = [(score[[0, *inner], [*inner, 7]] - penalty).sum() for inner in partitions]
        assert steps.best_pieces(score, penalty) == partitions[np.argmax(totals)]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("flexible", "'adaptive'"),
        ({"rate": "steady"}, "unknown key 'rate'"),
        ({"rate_changes": ["soon"]}, "must be a date"),
        ({"completeness": 3.4}, r"rows of \(date, value\)"),
        ({"completeness": [(2000, 3), ("2000", 4)]}, "one date twice"),
        ({"uniform_share": 2}, "uniform_share must be"),
    ],
)
def test_bad_models(step, model, message):
    with pytest.raises(nc.InputError, match=message):
        fitted(step, model)
