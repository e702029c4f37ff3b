import numpy as np
import pytest
from scipy import integrate, optimize

import nespcore as nc
from nespcore import _magnitudes

from samples import awkward_arrays, fmt_rows

IDEAL = np.repeat(np.arange(44) / 10, np.round(1e4 * 10 ** (-np.arange(44) / 10)).astype(int))


def survival(magnitude, q, alpha, k):
    b = (2 - q) / (q - 1)
    return (1 + 10 ** (k * magnitude) / (b * alpha ** (2 / 3))) ** -b


def law_sample(n, q, alpha, k, lowest, seed=0):
    b = (2 - q) / (q - 1)
    share = np.random.default_rng(seed).random(n) * survival(lowest, q, alpha, k)
    return np.log10(b * alpha ** (2 / 3) * (share ** (-1 / b) - 1)) / k


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_decimal_magnitudes_fall_in_their_bins(dtype):
    values = np.array([0.3, 0.7, 2.3, 2.8], dtype).astype(float)
    assert _magnitudes.bin_index(values, 0, 0.1).tolist() == [3, 7, 23, 28]


def test_the_exact_b_value():
    values = [2.0, 2.0, 2.1, 2.3, 2.6]
    for array in [*awkward_arrays(values), np.float32(values), [1.9, *values]]:
        assert nc.b_value(array, min_magnitude=2.0).value == pytest.approx(1.760913, abs=2e-6)
    b = nc.b_value(values, min_magnitude=1.95)
    assert (b.value, b.std) == pytest.approx(
        (1.760913, np.log(10) * 1.760913**2 * np.sqrt(0.26 / 20))
    )


@pytest.mark.parametrize("method", ["mle", "robust", "positive"])
@pytest.mark.parametrize("step", [0, 0.01, 0.1])
def test_b_is_recovered_with_an_honest_error(method, step):
    results = []
    for seed in range(150):
        magnitude = fmt_rows(2000, b=1.2, rng=seed, threshold=-step / 2)[0]
        magnitude = np.round(magnitude / step) * step if step else magnitude
        results.append(nc.b_value(magnitude, min_magnitude=0, method=method))
    values = [result.value for result in results]
    assert {result.magnitude_step for result in results} == {step}
    assert np.mean(values) == pytest.approx(1.2, abs=0.025)
    assert np.mean([result.std for result in results]) == pytest.approx(np.std(values), rel=0.3)


def test_b_positive_resists_incompleteness_after_large_events():
    magnitude = fmt_rows(60_000)[0].round(1)
    kept = [magnitude[0]]
    for value in magnitude:
        if value >= kept[-1] - 0.3 or value >= 3.6:
            kept.append(value)
    assert nc.b_value(kept, min_magnitude=3.1).value < 0.9
    assert nc.b_value(kept, min_magnitude=3.1, method="positive").value == pytest.approx(
        1, abs=0.03
    )


def test_mixed_precision_is_reported():
    magnitude = fmt_rows(2000)[0]
    with pytest.warns(nc.NespcoreWarning, match="mixed precision"):
        nc.b_value(np.append(magnitude[:800].round(1), magnitude[800:].round(2)), min_magnitude=3)


@pytest.mark.parametrize("shift", [0, -1.5, 2.3])
def test_an_ideal_catalogue_is_complete_from_its_start(shift):
    assert nc.completeness(IDEAL + shift, method="stability").value == shift
    assert nc.completeness(IDEAL + shift, correction=0).value == shift
    assert float(nc.completeness(IDEAL + shift)) == pytest.approx(shift + 0.2)


def test_completeness_finds_where_detection_fades():
    thinned = IDEAL[np.random.default_rng(0).random(len(IDEAL)) < 10 ** (2 * (IDEAL - 0.8))]
    assert nc.completeness(thinned, method="stability").value == 0.8
    assert nc.completeness(thinned).value == 1.0


@pytest.mark.parametrize(
    ("model", "k", "q", "alpha"), [("telesca", 1, 1.37, 19.05), ("silva", 2, 1.65, 1e4)]
)
@pytest.mark.parametrize(("method", "step"), [("mle", 0), ("mle", 0.1)])
def test_the_laws_are_recovered(model, k, q, alpha, method, step):
    magnitude = law_sample(200_000, q, alpha, k, 1 - step / 2)
    fit = nc.fit_magnitudes(
        magnitude.round(1) if step else magnitude, min_magnitude=1, model=model, method=method
    )
    assert fit.q == pytest.approx(q, abs=0.005)
    assert np.log(fit.alpha / alpha) == pytest.approx(0, abs=0.1)
    assert (fit.b_q, fit.at_bound) == (pytest.approx(k * (2 - fit.q) / (fit.q - 1)), ())


@pytest.mark.parametrize(
    ("model", "k", "q", "alpha"), [("telesca", 1, 1.37, 19.05), ("silva", 2, 1.65, 1e4)]
)
def test_least_squares_recovers_the_laws_from_their_expected_counts(model, k, q, alpha):
    # In a random sample the few largest events steer it, whatever the sample's size.
    grid = np.arange(10, 60) / 10
    reaching = np.round(1e5 * survival(grid, q, alpha, k) / survival(1, q, alpha, k)).astype(int)
    magnitude = np.repeat(grid, -np.diff(np.where(reaching >= 100, reaching, 0), append=0))
    fit = nc.fit_magnitudes(magnitude, min_magnitude=1, model=model, method="lsq")
    assert (fit.q, fit.alpha) == (pytest.approx(q, abs=0.001), pytest.approx(alpha, rel=0.02))


def test_the_likelihood_and_misfit_follow_their_formulas():
    magnitude = law_sample(3000, 1.5, 150, 1, 0.95).round(1)
    fit = nc.fit_magnitudes(magnitude, min_magnitude=1)

    def cost(point):
        lower, upper, first = (
            survival(m, point[0], np.exp(point[1]), 1)
            for m in (magnitude - 0.05, magnitude + 0.05, 0.95)
        )
        return -np.log((lower - upper) / first).sum()

    best = optimize.minimize(
        cost, [1.4, 4], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-9}
    )
    assert (fit.q, np.log(fit.alpha), -fit.log_likelihood) == pytest.approx(
        (*best.x, best.fun), rel=1e-5
    )
    grid = np.arange(10, round(10 * magnitude.max()) + 1) / 10
    model = survival(grid - 0.05, fit.q, fit.alpha, 1) / survival(0.95, fit.q, fit.alpha, 1)
    assert fit.misfit == pytest.approx(
        np.abs(np.log10((magnitude >= grid[:, None] - 1e-9).mean(axis=1) / model)).mean()
    )


@pytest.mark.parametrize(("model", "k"), [("telesca", 1), ("silva", 2)])
def test_the_densities_integrate_to_1(model, k):
    fit = nc.fit_magnitudes(law_sample(3000, 1.5, 500, k, 1), min_magnitude=1, model=model)
    assert integrate.quad(fit.pdf, 1, 30)[0] == pytest.approx(1)
    assert integrate.quad(fit.pdf, 2, 30)[0] == pytest.approx(fit.sf(2))
    assert integrate.quad(
        lambda u: np.exp(u) * fit.energy_pdf(np.exp(u)), 1.5 * k * np.log(10), 150
    )[0] == pytest.approx(1)
    energy, b = np.array([1e4, 1e6]), fit.b_q / k
    shape = energy ** (-1 / 3) * (1 + energy ** (2 / 3) / (b * fit.alpha ** (2 / 3))) ** (
        -1 / (fit.q - 1)
    )
    assert np.divide(*fit.energy_pdf(energy)) == pytest.approx(np.divide(*shape))


def test_pure_gutenberg_richter_is_alpha_of_0_and_a_bound_is_named():
    fit = nc.fit_magnitudes(np.append(IDEAL, np.zeros(100)), min_magnitude=0)
    assert (fit.alpha, fit.at_bound) == (0, ())
    assert fit.b_q == pytest.approx(1, abs=0.01)
    assert nc.fit_magnitudes(3 + np.linspace(0, 1, 500) ** 0.5, min_magnitude=3).at_bound == ("q",)


@pytest.mark.parametrize("function", [nc.b_value, nc.fit_magnitudes])
@pytest.mark.parametrize(
    ("magnitude", "message"),
    [
        ([], "no events"),
        ([1, 2], "largest magnitude is 2"),
        ([3.5], "Too few"),
        ([3] * 20, "constant"),
        ([3, np.nan], "nan"),
        ([3, 99], "99"),
    ],
)
def test_bad_input(function, magnitude, message):
    with pytest.raises(nc.InputError, match=message):
        function(magnitude, min_magnitude=3)
