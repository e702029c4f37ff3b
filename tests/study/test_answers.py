"""The two answers, on catalogues whose truth is known."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.catalog import ordered_events
from nespcore.etas import model_of
from nespcore.inference import FitCheck, compare, doubts
from nespcore.study.words.verdict import headline as study_headline

import scenarios
from samples import etas_catalog, renewal_catalog
from worlds import SCOPE, World

QUICK = {"min_magnitude": 3, "simulations": 19, "rng": 0, "parts": ["answers"]}


def answers(catalog, **options):
    study = nc.analyze(catalog, **QUICK | options)
    return study.answers.set_index("question").itertuples()


def headline(study):
    return " ".join(study_headline(study.results, study.tables))


def test_aftershocks_on_a_changing_rate_are_clustered_and_no_more():
    catalog = scenarios.catalog("step", 0, n_background=800)
    study = nc.analyze(catalog, **QUICK)
    assert study.answers.outcome.tolist() == ["yes", "no evidence"]
    assert "clustered? Yes (p ≤ 0.05). The catalogue is more clustered" in headline(study)
    assert "beyond aftershocks? No evidence (p = " in headline(study)
    # The time of 25 background events.
    assert study.answers.time_scale[1] == pytest.approx(scenarios.DAYS / 32, rel=0.15)
    assert re.search(
        "time scales under 1[12] months.* cannot see clustering among", study.answers.reason[1]
    )
    tests = study.tables["answer_tests"].query("question == 'beyond aftershocks'")
    assert tests[["null", "pvalue"]].to_numpy().tolist() == [["etas", study.answers.pvalue[1]]]


def test_a_correlated_background_is_found():
    study = nc.analyze(scenarios.catalog("steady", 0, n_background=800, q_t=1.5), **QUICK)
    assert "beyond aftershocks? Yes (p ≤ 0.05). The background's q_T is 1." in headline(study)
    assert study.answers.background_q[1] == pytest.approx(1.5, abs=0.15)


def test_the_classic_model_gives_no_yes_where_the_rate_changes():
    catalog = World(n_background=500, rate="step", q_t=1.5).catalog(0)
    _, classic = answers(catalog, model="classic")
    assert (classic.outcome, "Try the adaptive model" in classic.reason) == ("undecided", True)


def test_a_changing_rate_alone_is_not_clustering(monkeypatch):
    # Steep enough for the steady null to be rejected nearly every time.
    monkeypatch.setitem(scenarios.RATES, "swell", scenarios.RATES["swell"] ** 2)
    pvalues = []
    for seed in range(20):
        catalog = scenarios.catalog("swell", seed, aftershocks=False, n_background=700)
        options = {"min_magnitude": 3, "n_simulations": 19, "rng": seed}
        pvalues.append(
            [
                nc.null_test(catalog, null=null, **options).pvalue
                for null in ("varying-poisson", "poisson")
            ]
        )
    varying, steady = np.mean(pvalues, axis=0)
    assert varying == pytest.approx(0.52, abs=0.2)
    assert steady < 0.15
    first, _ = answers(catalog, decluster=None, simulations=99)
    assert first.outcome == "no evidence"


def test_twins_within_the_hour_are_seen():
    single = renewal_catalog(600)
    single["time"] = single.time[0] + (single.time - single.time[0]) * 10
    twins = single[::2].assign(time=single.time[::2] + pd.Timedelta(minutes=30), longitude=21.0)
    first, _ = answers(pd.concat([single, twins]), decluster=None, simulations=99)
    assert (first.outcome, first.pvalue) == ("yes", 0.01)


def test_a_yes_that_q_t_does_not_show_names_the_short_intervals():
    single = renewal_catalog(600)
    twins = single[::10].assign(time=single.time[::10] + pd.Timedelta(seconds=1), longitude=21.0)
    first, _ = answers(pd.concat([single, twins]), decluster=None, simulations=99)
    assert first.outcome == "yes"
    assert "short intervals" in first.reason
    first, _ = answers(renewal_catalog(600, 1.5), decluster=None, simulations=99)
    assert first.outcome == "yes"
    assert "short intervals" not in first.reason


@pytest.mark.parametrize(
    ("catalog", "options", "cause"),
    [
        (etas_catalog(1, rate=0.15), {}, "Too few events"),
        (etas_catalog(6), {"simulations": 5}, "Too few simulations"),
        (etas_catalog(6), {"simulations": 0}, "No null test"),
        (etas_catalog(6), {"decluster": None}, "ETAS was skipped"),
        (etas_catalog(6).round({"latitude": 1, "longitude": 1}), {}, "bound of D"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_undecided_names_its_cause(catalog, options, cause):
    _, second = answers(catalog, **options)
    assert second.outcome == "undecided"
    assert cause in second.reason


def test_a_fit_that_fails_its_check_says_what_differs_where_and_when():
    catalog = World(n_background=500).catalog(0)
    # Events that share a month and a place, but lie too far apart to be aftershocks.
    rng = np.random.default_rng(0)
    swarm = catalog[:45].assign(
        time=pd.Timestamp("2011-06") + pd.to_timedelta(rng.uniform(0, 60, 45), "D"),
        latitude=rng.uniform(38.6, 39.4, 45),
        longitude=rng.uniform(23.5, 24.5, 45),
    )
    fit = nc.fit_etas(catalog, **SCOPE, model="adaptive")
    events = ordered_events(pd.concat([fit.decluster(), swarm]), 3)[1]
    check, model = FitCheck.of(fit, events), model_of(fit)
    drawn = (model.draw(rng) for _ in range(19))
    simulated = [check(each[model.fresh_probabilities(each, 1) >= 0.7]) for each in drawn]
    (doubt,) = check.doubts(events, simulated, np.full(19, fit.n_targets), is_strict=False)
    assert re.search(r"more pairs .* from 2011-06-\d\d near 3[89]\.\d\d°N 2[34]\.\d\d°E", doubt)


def test_each_doubt_starts_where_it_says():
    fit = nc.fit_etas(etas_catalog(4), min_magnitude=3)
    assert not doubts.of_fit(replace(fit, at_bound=("gamma", "K")))
    assert "did not converge" in doubts.of_fit(replace(fit, converged=False))[0]
    cases = [(19, 0), (18, 0), (75, 25), (74, 26)]
    assert [len(doubts.of_simulations(*case)) for case in cases] == [0, 1, 0, 1]
    cases = [(1.99, 0.5), (2, 0.5), (2, 0.05)]
    assert [len(doubts.of_estimate(np.array(q_t), p)) for q_t, p in cases] == [0, 1, 0]


@pytest.mark.parametrize(
    ("pvalue", "n_simulations", "outcome", "is_marginal"),
    [
        (0.04, 99, "yes", True),
        (0.06, 99, "no evidence", True),
        (0.01, 99, "yes", False),
        (0.10, 99, "no evidence", False),
        (0.05, 19, "yes", False),
        (0.03, 999, "yes", False),
    ],
)
def test_an_answer_that_a_seed_could_turn_says_so(
    monkeypatch, pvalue, n_simulations, outcome, is_marginal
):
    monkeypatch.setattr(
        "nespcore.study.simulations.compare",
        lambda *args: replace(compare(*args), pvalue=pvalue, n_simulations=n_simulations),
    )
    first, _ = answers(renewal_catalog(600), decluster=None)
    assert (first.outcome, "Another seed" in first.reason) == (outcome, is_marginal)


def test_a_caution_that_matters_is_in_the_headline():
    study = nc.analyze(renewal_catalog(400), **QUICK | {"min_magnitude": 2, "decluster": None})
    assert "Caution: the catalogue is incomplete at the threshold" in headline(study)
