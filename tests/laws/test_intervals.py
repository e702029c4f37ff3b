import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import nespcore as nc

Q_GAMMA = stats.betaprime(0.39, 1 / 0.23 - 0.39, scale=1.55 / 0.23)
TRUTHS = {
    "exponential": (stats.expon(scale=2), {"scale": 2}),
    "q-exponential": (
        stats.genpareto(1 / 3, scale=1 / 1.425),
        {"q": 4 / 3, "q_density": 1.25, "rate": 1.9},
    ),
    "gamma": (stats.gamma(0.6, scale=3), {"shape": 0.6, "scale": 3}),
    "weibull": (stats.weibull_min(0.7, scale=3), {"shape": 0.7, "scale": 3}),
    "q-gamma": (Q_GAMMA, {"gamma": 0.39, "theta": 1.55, "q": 1.23, "C": 0.35}),
}


def draw(model, n=3000, seed=0):
    return TRUTHS[model][0].rvs(n, random_state=seed)


@pytest.mark.parametrize("model", TRUTHS)
@pytest.mark.parametrize("cutoff", [0, 0.05])
@pytest.mark.parametrize(
    ("method", "tolerance"), [("mle", 0.05), ("survival", 0.08), ("density", 0.2)]
)
def test_every_fit_recovers_its_law(model, cutoff, method, tolerance):
    fits = [
        nc.fit_intervals(draw(model, 40_000, seed), model=model, method=method, cutoff=cutoff)
        for seed in range(3)
    ]
    assert all(fit.converged and not fit.at_bound for fit in fits)
    for name, truth in TRUTHS[model][1].items():
        assert np.median([fit.params[name] for fit in fits]) == pytest.approx(
            truth, rel=tolerance
        ), name


@pytest.mark.parametrize("shape", [-0.4, 0, 0.3, 1.5])
def test_the_q_exponential_is_the_generalised_pareto_law(shape):
    x = stats.genpareto.rvs(shape, scale=2, size=2000, random_state=1)
    fit, (c, _, scale) = nc.fit_intervals(x), stats.genpareto.fit(x, floc=0)
    assert (fit.params.q, fit.params.scale) == pytest.approx((1 + c, scale), rel=1e-3)
    assert fit.log_likelihood >= stats.genpareto.logpdf(x, c, 0, scale).sum() - 1e-7
    assert_allclose(fit.sf(x), nc.exp_q(-x / fit.params.scale, fit.params.q))
    q, rate = fit.params.q_density, fit.params.rate
    assert_allclose(fit.pdf(x), (2 - q) * rate * nc.exp_q(-rate * x, q))


@pytest.mark.parametrize(
    ("model", "family"), [("gamma", stats.gamma), ("weibull", stats.weibull_min)]
)
def test_likelihood_fits_match_scipys(model, family):
    x = draw("q-gamma")
    shape, _, scale = family.fit(x, floc=0)
    assert dict(nc.fit_intervals(x, model=model).params) == pytest.approx(
        {"shape": shape, "scale": scale}, rel=1e-3
    )


@pytest.mark.parametrize("model", TRUTHS)
@pytest.mark.parametrize("cutoff", [0, 0.3])
def test_densities_integrate_to_1_and_give_the_hazard(model, cutoff):
    fit = nc.fit_intervals(draw(model), model=model, cutoff=cutoff)
    assert integrate.quad(fit.pdf, cutoff, 1)[0] + integrate.quad(fit.pdf, 1, np.inf)[
        0
    ] == pytest.approx(1)
    assert fit.hazard(1, 2) == pytest.approx(integrate.quad(fit.pdf, 1, 3)[0] / fit.sf(1))
    assert 0 <= fit.hazard(1e5, 1) <= 1
    assert fit.aic == pytest.approx(
        2 * {"exponential": 1, "q-gamma": 3}.get(model, 2)
        - 2 * np.log(fit.pdf(draw(model)[draw(model) >= cutoff])).sum()
    )
    assert pickle.loads(pickle.dumps(fit)) == fit


def test_the_q_gamma_density_has_its_published_form():
    fit, x = nc.fit_intervals(draw("q-gamma"), model="q-gamma"), np.array([0.01, 1, 30])
    p = fit.params
    assert_allclose(fit.pdf(x), p.C * x ** (p.gamma - 1) * nc.exp_q(-x / p.theta, p.q))


@pytest.mark.parametrize("model", TRUTHS)
@pytest.mark.parametrize("method", ["mle", "survival", "density"])
def test_order_unit_and_rescaling_do_not_matter(model, method):
    x, options = draw("q-gamma", 800), {"model": model, "method": method}
    days = nc.fit_intervals(x, cutoff=0.01, **options)
    scaled = nc.fit_intervals(86400 * x[::-1], cutoff=864, rescale=True, **options)
    assert scaled.unit == pytest.approx(86400 * x[x >= 0.01].mean())
    assert_allclose(scaled.sf(86400 * x / scaled.unit), days.sf(x), atol=1e-4)


def test_aic_picks_the_true_law():
    for model in ("q-exponential", "weibull", "q-gamma"):
        table = nc.compare_interval_laws(draw(model, 20_000))
        # The q-gamma law contains the q-exponential, and may beat it by a χ² of one degree less 2.
        assert table.delta_aic[model] <= (stats.chi2.isf(0.001, 1) - 2) * (model == "q-exponential")
        assert table.delta_aic["exponential"] > 100


def test_zeros_are_kept_or_counted():
    x = np.append(draw("q-exponential"), np.zeros(30))
    fit = nc.fit_intervals(x)
    assert (fit.n_values, fit.params.q) == (3030, pytest.approx(4 / 3, abs=0.07))
    with pytest.warns(nc.NespcoreWarning, match="30 intervals of 0"):
        assert nc.fit_intervals(x, model="gamma").n_values == 3000


def test_fits_on_a_bound_say_so():
    light = stats.weibull_min.rvs(2, size=2000, random_state=0)
    assert nc.fit_intervals(light, method="survival").at_bound == ("q",)
    assert nc.fit_intervals(light, model="q-gamma").at_bound == ("q",)
    assert nc.fit_intervals(np.linspace(0, 1, 200) ** 0.5).at_bound == ("q",)


def test_two_power_law_slopes():
    share = np.random.default_rng(0).random(200_000)
    slopes = nc.fit_intervals(
        np.where(share < 0.8, (share / 0.8) ** 2, (5 * (1 - share)) ** -0.5), cutoff=1e-4
    ).power_law_slopes()
    assert dict(slopes) == pytest.approx({"short": -0.5, "long": -3, "crossover": 1}, rel=0.12)


def test_the_q_logarithm_is_straightest_at_the_true_q():
    x = TRUTHS["q-exponential"][0].isf(np.arange(1, 1001) / 1000)
    line = nc.q_logarithm(x)
    assert (line.q, line.slope, line.correlation) == pytest.approx((4 / 3, -1.425, -1), rel=1e-5)
    assert nc.q_logarithm(x, q=1).correlation > -0.99


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([1, -1], {}, "negative"),
        ([1, np.inf], {}, "inf"),
        ([1, 2], {}, "Too few"),
        ([2] * 50, {}, "constant"),
        (range(50), {"cutoff": 99}, "0 reach cutoff=99"),
        (range(50), {"model": "lognormal"}, "'weibull'"),
        (np.linspace(1, 1.1, 50), {"method": "density"}, "1 points"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.fit_intervals(x, **options)
