"""The adaptive model where a great earthquake has its own productivity and its own zone."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import nespcore as nc
from nespcore.etas import large_events, model_of

import scenarios
from worlds import SCOPE, World

GREAT = World(n_background=400, great=True).catalog(0)
MAINSHOCK = GREAT.loc[GREAT.magnitude.idxmax()]


@pytest.fixture(scope="module")
def fit():
    return nc.fit_etas(GREAT, **SCOPE, model="adaptive")


def test_the_rupture_is_learnt_and_the_background_recovered(fit):
    assert fit.converged
    assert fit.n_background == pytest.approx(GREAT.is_background.sum(), rel=0.08)
    assert fit.periods.productivity.unique().tolist() == [1]
    assert (fit.params.p, fit.params.alpha) == pytest.approx((1.1, 1.5), abs=0.2)
    assert 0 < fit.standard_errors.p < 0.05
    row = large_events(model_of(fit)).nlargest(1, "magnitude").iloc[0]
    # Two standard deviations of an even 300 km, less the trimmed ends; the strike is 0.6 from east.
    assert (row.zone_length, row.zone_width) == pytest.approx((310, 48), rel=0.2)
    assert row.zone_strike == pytest.approx(90 - np.degrees(0.6), abs=4)


def test_parents_residuals_and_fresh_probabilities_follow_it(fit):
    parents = fit.parent_probabilities(min_probability=1e-6).groupby("event").probability.sum()
    assert_allclose(fit.background_probability.add(parents, fill_value=0), 1, atol=2e-3)
    assert nc.etas_residuals(fit).total == pytest.approx(fit.n_targets, rel=0.02)
    model = model_of(fit)
    assert_allclose(model.fresh_probabilities(model.events, 1), model.probability, atol=0.05)


def test_the_null_keeps_the_large_events_and_their_aftershock_zones(fit):
    model = model_of(fit)
    large, drawn = (
        model.events[model.is_large],
        [model.draw(np.random.default_rng(k)) for k in range(8)],
    )
    for events in drawn:
        assert events[events.magnitude >= large.magnitude.min()].same_as(large)
    frames = [GREAT, pd.concat(events.frame() for events in drawn)]
    real, ours = (each[(each.time - MAINSHOCK.time).dt.days.between(0, 30)] for each in frames)
    assert len(ours) / 8 == pytest.approx(len(real), rel=0.15)
    columns = ["longitude", "latitude"]
    assert_allclose(ours[columns].cov(), real[columns].cov(), rtol=0.25)


def test_the_nulls_background_has_the_q_t_that_is_asked(fit):
    background, rng = model_of(fit).background, np.random.default_rng(0)
    for q_t in (1, 1.3):
        waits = np.diff([background.draw_renewal(q_t, rng)[0][:300] for _ in range(20)])
        found = nc.fit_intervals((waits / np.median(waits, axis=1, keepdims=True)).ravel()).params.q
        assert found == pytest.approx(q_t, abs=0.06)


def test_a_fit_before_the_great_event_scores_it_better_than_one_that_cannot_learn():
    split = MAINSHOCK.time - pd.Timedelta(days=1)
    fits = [
        nc.fit_etas(GREAT, **SCOPE | {"end": split}, model={"sequences": wish})
        for wish in (None, False)
    ]
    assert fits[0].sequences is None
    assert fits[0].params == fits[1].params
    learning, plain = (each.score(GREAT, start=split, end="2025").total for each in fits)
    assert learning > plain + 0.05


def test_a_free_simulation_has_the_spread_of_productivity_that_was_fitted():
    catalog = World(n_background=500, uneven=True, productivity=1.2).catalog(1)
    fit = nc.fit_etas(catalog, **SCOPE, model={"sequences": True})
    simulated = [fit.simulate(rng=seed) for seed in range(12)]
    counts = np.concatenate(
        [
            np.bincount(each.parent + 1, minlength=len(each) + 1)[1:][each.magnitude < 3.1]
            for each in simulated
        ]
    )
    shape = fit.sequences["a"] * np.exp(0.05 * fit.sequences["eta"])
    assert counts.var() / counts.mean() - 1 == pytest.approx(counts.mean() / shape, abs=0.12)
    assert counts.var() > 1.05 * counts.mean()


@pytest.mark.parametrize(
    "change", [{"K": lambda K: K / 3}, {"D": lambda D: D / 300}, {"p": lambda p: p - 0.25}]
)
def test_the_check_fails_a_fit_that_is_plainly_wrong(change, plain):
    assert scenarios.fails_its_check(scenarios.spoilt(plain, **change), 0)


@pytest.fixture(scope="module")
def plain():
    return nc.fit_etas(World(n_background=1000).catalog(0), **SCOPE, model={"sequences": False})


def test_the_check_passes_the_right_fit(plain):
    assert not scenarios.fails_its_check(plain, 0)
