"""What the simulated catalogues of a null share with the real one."""

import numpy as np
import pandas as pd
import pytest

import nespcore as nc

from samples import BOX, EPOCH, PARAMS, catalog_of, etas_catalog


@pytest.mark.parametrize("null", ["poisson", "etas"])
def test_simulated_times_are_as_coarse_as_the_real_ones(null):
    catalog = etas_catalog(3)
    catalog["time"] = catalog.time.dt.floor("min") + pd.Timedelta(seconds=30)

    def seconds(events):
        return [events.time.dt.second.min(), events.time.dt.second.max()]

    test = nc.null_test(
        catalog, min_magnitude=3, null=null, statistic=seconds, n_simulations=5, rng=0
    )
    assert (test.null_distribution == 30).all()


@pytest.fixture(scope="module")
def catalog():
    catalog = etas_catalog(4)
    return catalog.assign(depth=np.where(catalog.longitude < 22, 5.0, 50.0))


@pytest.fixture(scope="module")
def fit(catalog):
    return nc.fit_etas(catalog, min_magnitude=3, region=BOX, start="2001", end="2004")


def simulated(catalog, statistic, **options):
    options = {"min_magnitude": 3, "n_simulations": 5, "rng": 0} | options
    return nc.null_test(catalog, statistic=statistic, **options).null_distribution


def test_poissonian_times_fill_every_day_of_the_period_alike():
    catalog = catalog_of(np.repeat([0, 1, 4], 100), 3.0)

    def daily(events):
        return np.bincount((events.time - EPOCH).dt.days, minlength=5)

    counts = simulated(catalog, daily, n_simulations=60)
    assert counts.mean(axis=0) == pytest.approx(np.full(5, 60), abs=4)
    assert len(np.unique(counts, axis=0)) > 55


@pytest.mark.parametrize("options", [{}, {"time_step": 0}, {"method": "mle"}], ids=str)
def test_the_default_statistic_is_the_q_t_of_fit_fmt(catalog, options):
    rows = nc.intervals(nc.select(catalog, min_magnitude=3.2))
    options = {"min_magnitude": 3.2} | options
    expected = nc.fit_fmt(rows.magnitude, rows.interevent_time, solver="compiled", **options).q_t
    test = nc.null_test(catalog, n_simulations=1, rng=0, **options)
    assert test.statistic == pytest.approx(expected, abs=1e-4)


def test_clustered_times_lie_in_one_tail_only(catalog):
    def scatter(events):
        return events.time.diff().std() / pd.Timedelta(days=1)

    options = {"min_magnitude": 3, "statistic": scatter, "n_simulations": 9, "rng": 0}
    assert nc.null_test(catalog, **options).pvalue == 0.1
    assert nc.null_test(catalog, alternative="less", **options).pvalue == 1


def test_simulations_without_a_statistic_are_counted_and_named():
    catalog, calls = catalog_of(np.arange(100), 3.0), iter([1, 0, np.nan, 2, np.nan, 0])
    with pytest.warns(nc.NespcoreWarning, match="2 of 5 simulations"):
        test = nc.null_test(
            catalog, min_magnitude=3, statistic=lambda _: next(calls), n_simulations=5, workers=1
        )
    assert (test.pvalue, test.n_simulations, test.n_failed) == (2 / 4, 3, 2)


@pytest.mark.parametrize("probability", [None, 0.5])
def test_etas_simulations_hold_only_targets_above_the_threshold(catalog, fit, probability):
    def strays(events):
        return [(events.magnitude < 3.3).sum(), (events.time < fit.start).sum(), len(events)]

    options = {"null": fit, "min_magnitude": 3.3, "probability": probability}
    found = simulated(catalog, strays, **options)
    assert not found[:, :2].any()
    assert found[:, 2].all()


def test_etas_simulations_pass_through_the_windows(catalog, fit):
    def claimed(events):
        return np.sum(~nc.decluster_windows(events, window="uhrhammer").mainshock)

    assert simulated(catalog, claimed, null=fit).all()
    options = {"min_magnitude": 3, "null": fit, "statistic": claimed, "n_simulations": 5, "rng": 0}
    test = nc.null_test(catalog, window="uhrhammer", **options)
    assert test.statistic == 0
    assert not test.null_distribution.any()


def test_etas_simulations_take_the_depths_of_their_real_neighbours(catalog, fit):
    def matching(events):
        return np.mean(events.depth == np.where(events.longitude < 22, 5, 50))

    assert simulated(catalog, matching, null=fit).mean() > 0.9


def test_another_catalogue_is_declustered_by_the_fit(fit):
    other = fit.simulate(rng=1)
    options = {"min_magnitude": 3, "null": fit, "statistic": len, "n_simulations": 1, "rng": 0}
    assert nc.null_test(other, **options).statistic == len(other)
    assert nc.null_test(other, probability=0.5, **options).statistic == pytest.approx(
        other.is_background.sum(), rel=0.15
    )


def test_the_children_of_an_earlier_event_are_declustered_in_the_simulations(catalog):
    # An M 8 just before the period, with the aftershocks that the model gives it.
    rng, start = np.random.default_rng(0), 366
    n = round(PARAMS.A * np.exp(PARAMS.alpha * 5))
    days = start - 0.01 + PARAMS.c * rng.pareto(PARAMS.p - 1, n)
    days = np.append(start - 0.01, days[days < 1000])
    km = np.sqrt(PARAMS.D * np.exp(PARAMS.gamma * 5) * rng.pareto(PARAMS.q - 1, len(days)))
    step = km.clip(0, 100) * np.exp(2j * np.pi * rng.random(len(days))) * (days > days[0])
    magnitude = np.append(8, np.full(len(days) - 1, 3.0))
    sequence = catalog_of(days, magnitude, 22 + step.real / 88, 38 + step.imag / 111)
    both = pd.concat([catalog[sequence.columns], sequence], ignore_index=True)
    fit = nc.fit_etas(both, min_magnitude=3, region=BOX, start="2001", end="2004")

    def first_days(events):
        return np.sum(events.time < fit.start + pd.Timedelta(days=5))

    whole, cut = (
        simulated(both, first_days, null=fit, probability=probability, n_simulations=9).mean()
        for probability in (None, 0.5)
    )
    assert whole > 20
    # The background has one event in five days.
    assert cut < 4


def test_a_simulation_with_too_few_events_is_left_out():
    catalog = catalog_of(np.sqrt(np.arange(100)), np.linspace(3, 5, 100))

    def statistic(events):
        # The real catalogue begins with its smallest event, and half of the shuffled ones below 4.
        kept = events if events.magnitude.iloc[0] < 4 else events[:1]
        return nc.b_value(kept.magnitude, min_magnitude=3).value

    with pytest.warns(nc.NespcoreWarning, match="left out"):
        test = nc.null_test(catalog, min_magnitude=3, statistic=statistic, n_simulations=100, rng=0)
    assert test.n_failed == pytest.approx(50, abs=20)


def test_refitting_changes_the_declustering(catalog, fit):
    options = {"null": fit, "probability": 0.98, "n_simulations": 4}
    held, refitted = (simulated(catalog, len, refit=each, **options) for each in (False, True))
    assert (held != refitted).any()
