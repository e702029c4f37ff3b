import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import signal, stats

import nespcore as nc
from nespcore.inference.significance import compare

from samples import BOX, etas_catalog, fmt_rows, renewal_catalog, shuffled


@pytest.fixture(scope="module")
def catalog():
    return etas_catalog(8)


@pytest.fixture(scope="module")
def fit(catalog):
    return nc.fit_etas(catalog, min_magnitude=3, region=BOX, start="2001", end="2008")


def test_the_pvalue_counts_ties_and_leaves_out_failures():
    test = compare(np.array(2.0), [*np.array([[1], [2], [3], [0], [np.nan]]), None], "any")
    assert (test.pvalue, test.n_simulations, test.n_failed) == (3 / 5, 4, 2)
    assert compare(np.array(0.5), list(np.array([[1], [2], [3]])), "any", "less").pvalue == 1 / 4


def test_an_arrays_pvalue_allows_for_looking_at_every_element():
    rng = np.random.default_rng(0)
    tests = [
        compare(rows[0], list(rows[1:]), "any")
        for rows in rng.normal(size=(400, 40, 20)) * np.arange(1, 21)
    ]
    assert np.mean([test.pvalue <= 0.05 for test in tests]) == pytest.approx(0.05, abs=0.03)
    assert np.mean([test.pointwise_pvalue.min() <= 0.05 for test in tests]) > 0.5


def test_the_poisson_null_has_its_size_and_power():
    def pvalues(q_t, count):
        return np.array(
            [
                nc.null_test(
                    renewal_catalog(601, q_t, seed),
                    min_magnitude=3,
                    n_simulations=19,
                    rng=seed,
                    workers=1,
                ).pvalue
                for seed in range(count)
            ]
        )

    assert np.mean(pvalues(1.0, 150) <= 0.2) == pytest.approx(0.2, abs=0.1)
    assert np.mean(pvalues(1.3, 30) <= 0.05) >= 0.8


def test_the_poisson_null_keeps_the_events_and_ignores_order_and_workers(catalog):
    def statistic(events):
        assert events.time.is_monotonic_increasing
        return [
            len(events),
            np.sort(events.magnitude * events.parent).sum(),
            events.magnitude.iloc[0],
        ]

    options = {"min_magnitude": 3.2, "statistic": statistic, "n_simulations": 30, "rng": 0}
    test = nc.null_test(catalog, workers=1, **options)
    assert (test.null_distribution[:, :2] == test.statistic[:2]).all()
    assert len(set(test.null_distribution[:, 2])) > 20
    assert_array_equal(
        nc.null_test(shuffled(catalog), workers=3, **options).null_distribution,
        test.null_distribution,
    )


@pytest.mark.parametrize("refit", [False, True])
def test_etas_simulations_are_declustered_like_the_catalogue(catalog, fit, refit):
    options = {"min_magnitude": 3, "null": fit, "probability": 0.9, "statistic": len, "rng": 0}
    test = nc.null_test(catalog, n_simulations=3 if refit else 19, refit=refit, **options)
    assert test.statistic == len(fit.decluster(0.9))
    assert test.null_distribution.mean() == pytest.approx(test.statistic, rel=0.1)
    assert nc.null_test(fit.decluster(0.9), n_simulations=1, **options).statistic == test.statistic


def test_the_etas_null_explains_the_clustering_that_the_poisson_null_does_not():
    pvalues = []
    for seed in range(12):
        catalog, options = etas_catalog(6, seed), {"time_step": 0, "n_simulations": 9, "rng": seed}
        pvalues.append(
            [
                nc.null_test(catalog, min_magnitude=3, null=null, **options).pvalue
                for null in ("etas", "poisson")
            ]
        )
    # Under a true null the mean is 0.55, with a standard error of 0.08. The least is 0.1.
    assert np.mean(pvalues, axis=0).tolist() == [
        pytest.approx(0.55, abs=0.24),
        pytest.approx(0.1, abs=0.05),
    ]


def test_windows_are_applied_to_both_sides(catalog):
    def counts(events):
        return [len(events), nc.decluster_windows(events, window="uhrhammer").mainshock.sum()]

    test = nc.null_test(
        catalog, min_magnitude=3, window="uhrhammer", statistic=counts, n_simulations=9, rng=0
    )
    assert test.statistic[0] == counts(catalog)[1]
    assert_array_equal(*test.null_distribution.T)


def test_bad_input(catalog, fit):
    for options, message in [
        ({"probability": 0.9}, "needs an ETAS null"),
        ({"null": "gamma"}, "'poisson'"),
        ({"null": fit, "min_magnitude": 2}, "below the ETAS fit's"),
        ({"statistic": "q_t"}, "function"),
        ({"statistic": lambda events: np.nan}, "gives no statistic"),
        ({"min_magnitude": catalog.magnitude.nlargest(4).min()}, "too few events"),
    ]:
        with pytest.raises(nc.InputError, match=message):
            nc.null_test(catalog, **{"min_magnitude": 3, "n_simulations": 3} | options)


LAWS = {
    "fmt": lambda m, t: nc.fit_fmt(m, t, min_magnitude=3, method="mle", solver="compiled"),
    "intervals": lambda m, t: nc.fit_intervals(t, cutoff=0.05),
    "magnitudes": lambda m, t: nc.fit_magnitudes(np.floor(10 * m) / 10, min_magnitude=3),
    "b-value": lambda m, t: nc.b_value(np.floor(10 * m) / 10, min_magnitude=3),
}


@pytest.mark.parametrize("law", LAWS)
def test_goodness_of_fit_accepts_the_law_and_rejects_another(law):
    pvalues = [
        nc.goodness_of_fit(LAWS[law](*fmt_rows(400, rng=seed)), n_simulations=9, rng=seed).pvalue
        for seed in range(16)
    ]
    assert np.mean(pvalues) == pytest.approx(0.55, abs=0.2)
    magnitude, time = fmt_rows(400)
    magnitude[::3], time[::3] = 3.55, time[::3] + 3
    assert nc.goodness_of_fit(LAWS[law](magnitude, time), n_simulations=19, rng=0).pvalue == 0.05


def test_independence_is_spearmans_correlation_with_dependence_kept():
    magnitude, time = fmt_rows(500)
    test = nc.independence_test(magnitude, time * magnitude**-4)
    assert test.statistic == pytest.approx(
        stats.spearmanr(magnitude, time * magnitude**-4).statistic
    )
    assert test.pvalue == 1 / 500
    persistent = signal.lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=(200, 2, 600)))
    pvalues = [nc.independence_test(*np.exp(pair)).pvalue for pair in persistent]
    assert np.mean(np.less_equal(pvalues, 0.1)) == pytest.approx(0.1, abs=0.06)


def test_rounded_times_do_not_pass_for_dependence():
    pvalues = []
    for seed in range(30):
        catalog = renewal_catalog(500, rng=seed)
        catalog["time"] = catalog.time.dt.floor("D")
        rows = nc.intervals(catalog)
        test = nc.null_test(
            catalog,
            min_magnitude=3,
            n_simulations=9,
            rng=seed,
            statistic=lambda events: events.time.duplicated().sum(),
        )
        pvalues.append(
            [test.pvalue, nc.independence_test(rows.magnitude, rows.interevent_time).pvalue]
        )
    assert np.mean(pvalues, axis=0) == pytest.approx([0.55, 0.5], abs=0.17)


def test_elements_that_the_simulations_lack_are_left_out_with_a_warning():
    simulated = [np.array([np.nan, k]) for k in range(9)]
    with pytest.warns(nc.NespcoreWarning, match=r"elements \[0\]"):
        test = compare(np.array([5, 10.0]), simulated, "any")
    assert_array_equal(test.pointwise_pvalue, [np.nan, 0.1])


def test_a_part_of_the_fitted_catalogue_is_refused_but_a_higher_threshold_is_not(catalog, fit):
    options = {"null": fit, "statistic": len, "n_simulations": 1}
    for part in (fit.decluster(0.9), fit.thin(rng=0), nc.select(catalog, start="2005")):
        with pytest.raises(nc.InputError, match="Pass the catalogue that was fitted"):
            nc.null_test(part, min_magnitude=3, **options)
    test = nc.null_test(
        nc.select(catalog, min_magnitude=3.3), min_magnitude=3.3, probability=0.9, **options
    )
    assert test.statistic == len(nc.select(fit.decluster(0.9), min_magnitude=3.3))
