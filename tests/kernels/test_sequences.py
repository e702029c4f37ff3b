"""The sweep of sources that learn, against its slow twin and against itself when exact."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from nespcore.etas.domain.history import History
from nespcore.etas.triggering import formula, pairs, sweep
from nespcore.etas.triggering.sweep import Sweeper, Triggering

from reference import sequences as twin
from samples import PARAMS, seeds
from worlds import START, World

SEQUENCES = formula.Sequences(a=0.3, eta=0.8, nu=1.5, s=20, delta=0.4, large=1.2)


def case(time, x, y, magnitude, rng, params=PARAMS, sequences=SEQUENCES):
    n = len(time)
    is_target = (time >= 0) & (rng.random(n) < 0.9)
    history = History(time, x, y, magnitude, is_target, np.searchsorted(time, time))
    model = Triggering(params, sequences, rng.uniform(0.3, 1, n), rng.uniform(0.5, 1, n))
    return history, model, rng.uniform(1e-7, 2e-6, n)


def small(n, seed, p=1.2):
    rng = np.random.default_rng(seed)
    time = np.sort(rng.uniform(-5, 50, n).round(1))  # with ties
    params = replace(PARAMS, p=p)
    return case(time, *rng.normal(0, 8, (2, n)), rng.exponential(0.6, n), rng, params)


@pytest.fixture(scope="module")
def great():
    events = World(n_background=700, great=True, uneven=True).catalog(0)
    time = ((events.time - START).dt.total_seconds() / 86400).to_numpy() - 300
    place = (events[["longitude", "latitude"]].to_numpy().T - [[22.5], [38]]) * 100
    learning = replace(SEQUENCES, large=2)
    return case(
        time, *place, events.magnitude.to_numpy() - 3, np.random.default_rng(0), sequences=learning
    )


@settings(max_examples=12)
@given(
    st.sampled_from([1, 2, 9, 17, 127, 129, 140]), seeds, st.sampled_from([0.8, 1, 1 + 1e-5, 1.4])
)
def test_rates_integral_and_parents_are_the_twins(variant, n, seed, p):
    history, model, background = small(n, seed, p)
    rate, rho, integral = twin.sweep(history, model, background, 60)
    swept = Sweeper(history, 0, np.array([0.0, 60]))(model, background, least_link=1e-3)
    assert_allclose(swept.triggered, rate, rtol=1e-8)
    assert swept.counts[-1] == pytest.approx(integral, rel=1e-8)
    assert_allclose(swept.learnt, history.is_target @ rho, rtol=1e-7, atol=1e-13)
    listed = np.zeros((n, n))
    listed[swept.links[:2]] = swept.links[2]
    assert_allclose(listed, rho * (rho >= 1e-3), rtol=1e-8)


def test_sources_that_cannot_learn_give_plain_etas(variant):
    history, model, background = small(300, 0)
    swept = Sweeper(history, 0)(replace(model, sequences=formula.PLAIN), background)
    assert_allclose(
        swept.triggered, PARAMS.K * pairs.exact_sums(history, PARAMS, 1, 1)[:, 0], rtol=1e-9
    )


def test_a_rate_does_not_change_when_later_events_do(great):
    history, model, background = great
    is_later = np.arange(len(history)) >= 1200
    changed = replace(history, magnitude=history.magnitude + is_later, x=history.x * ~is_later)
    first, second = (Sweeper(each, 0)(model, background).triggered for each in (history, changed))
    assert first[~is_later].tolist() == second[~is_later].tolist()
    assert not np.allclose(first[is_later], second[is_later], rtol=0.1, atol=0)


@pytest.mark.parametrize("n_trees", [1, 2])
@pytest.mark.parametrize("tolerance", [0.05, 0.002])
def test_the_trees_keep_their_tolerance(variant, great, tolerance, n_trees, monkeypatch):
    history, model, background = great
    monkeypatch.setattr(sweep, "_FEWEST_FOR_TREES", (500,) * n_trees)
    marks = np.array([0, history.time[-1] + 1])
    exact = Sweeper(history, 0, marks)(model, background, least_link=0)
    # The sweep must also go on rightly from one call of the kernel to the next.
    monkeypatch.setattr(sweep, "_PAIRS_PER_CALL", 250_000)
    for only_targets in (False, True):
        rough = Sweeper(history, tolerance, marks)(model, background, only_targets=only_targets)
        error = ((rough.triggered - exact.triggered) / (background + exact.triggered))[
            history.is_target
        ]
        assert 0 < np.abs(error).max() < 2 * tolerance
        assert np.median(np.abs(error)) < tolerance / 30
        assert rough.counts[-1] == pytest.approx(exact.counts[-1], rel=tolerance / 20)
        assert_allclose(rough.learnt, exact.learnt, rtol=tolerance, atol=tolerance)
    likeliest = Sweeper(history, tolerance)(model, background, least_link=0).links
    assert np.mean(likeliest[1] == exact.links[1]) > 0.99


def test_merged_aftershocks_keep_their_shapes_weight_and_centre(variant, great):
    history, model, background = great
    exact, rough = (Sweeper(history, each)(model, background).shapes for each in (0, 0.05))
    assert rough.shape[1] < exact.shape[1]
    source = np.bincount(exact[0].astype(int), exact[3]).argmax()
    exact, rough = (each[1:, each[0] == source] for each in (exact, rough))
    assert rough[2].sum() == pytest.approx(exact[2].sum(), rel=0.005)
    assert_allclose(*(each[:2] @ each[2] / each[2].sum() for each in (rough, exact)), atol=0.1)
