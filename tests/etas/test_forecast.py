import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import nespcore as nc
from nespcore.catalog import microseconds, ordered_events
from nespcore.cli import main
from nespcore.etas.branching import Branching, Known
from nespcore.etas.domain.flat_map import map_of_region
from nespcore.etas.domain.history import Domain
from nespcore.etas.later import Continued

from samples import BOX, PARAMS, catalog_of, etas_catalog, shuffled

MONTH = {"start": "2004-07-01", "end": "2004-07-31"}
START = 1643  # the month's, in days from 2000


@pytest.fixture(scope="module")
def catalog():
    return etas_catalog(5).round({"magnitude": 1})[["time", "latitude", "longitude", "magnitude"]]


@pytest.fixture(scope="module", params=["classic", nc.AdaptiveModel(sequences=True)])
def fit(request, catalog):
    return nc.fit_etas(catalog, min_magnitude=3, region=BOX, end="2004", model=request.param)


def counts_of(forecast):
    return np.bincount(forecast.catalog_id, minlength=forecast.attrs["n_simulations"])


def own_productivity(fit, catalog):
    """That of the largest event, at the month's start."""
    events = ordered_events(nc.select(catalog, end=MONTH["start"]), 3)[1]
    continued = Continued.of(fit._model, events, 1, must_learn=True)
    now = fit._model.domain.days(microseconds(MONTH["start"], "start"))
    known = Known.at(now, continued.history, continued.triggering, continued.swept(np.empty(0)))
    return known.factor[np.argmax(continued.events.magnitude)]


def ensemble(params, known, size, n_background=0):
    """Ten days in which every event has m = 0."""
    rng = np.random.default_rng(0)
    domain = Domain(map_of_region(BOX, "azimuthal"), 0, 10 * 86_400_000_000, 3)
    background = np.zeros((3, n_background))
    return Branching(params, domain, np.zeros_like, rng).ensemble(background, known, size)


def source(magnitude, factor, certainty):
    events = np.array([[-1.0], [0], [0], [magnitude]])
    return Known(events, np.array([factor]), np.zeros(1), certainty=np.array([certainty]))


@pytest.mark.parametrize("certainty", [0.5, 4, 1e12])
def test_a_known_source_has_a_negative_binomial_count(certainty):
    # Only the source is large enough to have children.
    params = replace(PARAMS, K=2 * np.exp(-20), alpha=5, gamma=0, q=3)
    counts = np.bincount(
        ensemble(params, source(4, 1.5, certainty), 20_000).simulation, None, 20_000
    )
    mean = 2 * 1.5 * (1.01**-0.2 - 11.01**-0.2) / 0.2
    levels = np.arange(30)
    law = stats.nbinom(certainty, certainty / (certainty + mean))
    assert_allclose((counts[:, None] <= levels).mean(axis=0), law.cdf(levels), atol=0.012)


def test_descendants_stay_in_their_simulation():
    # Each event has half a child, at once: clusters of mean 2 and variance 4.
    params = replace(PARAMS, K=0.5e-4, c=1e-4, p=2, q=3)
    drawn = ensemble(params, source(0, 0, 1), 20_000, 60_000)
    counts = np.bincount(drawn.simulation, minlength=20_000)
    assert_allclose([counts.mean(), counts.var()], [3 * 2, 3 * (4 + 2**2)], rtol=0.04)


def test_a_runaway_leaves_the_other_simulations_whole():
    # With two children each, a cluster dies out with the chance 0.203, and then has 1.68 events.
    params = replace(PARAMS, K=2e-4, c=1e-4, p=2, q=3)
    drawn = ensemble(params, source(0, 0, 1), 500, 30)
    counts = np.bincount(drawn.simulation, minlength=500)
    assert 15 < drawn.is_stopped.sum() < 30
    assert_allclose(counts[drawn.is_stopped], 10_000, rtol=0.06)
    assert counts[~drawn.is_stopped].max() < 30


def test_a_long_forecast_has_the_rate_and_the_magnitudes_of_the_truth(fit, catalog):
    forecast = fit.forecast(catalog, start="2004", end="2008", n_simulations=100, rng=0)
    assert_allclose(np.median(counts_of(forecast)), fit.n_targets, rtol=0.15)
    assert_allclose(forecast.magnitude, forecast.magnitude.round(1), atol=1e-9)
    assert forecast.magnitude.min() == 3
    assert catalog.magnitude.max() < forecast.magnitude.max() <= forecast.attrs["max_magnitude"]
    fitted = nc.b_value(nc.select(catalog, end="2004").magnitude, min_magnitude=3)
    assert_allclose(nc.b_value(forecast.magnitude, min_magnitude=3).value, fitted.value, rtol=0.03)
    assert len(nc.select(forecast, region=BOX, start="2004", end="2008")) == len(forecast)
    assert forecast.equals(forecast.sort_values(["catalog_id", "time"]))


def test_a_forecast_uses_nothing_from_its_start_on(fit, catalog):
    def forecast(events):
        return fit.forecast(events, **MONTH, n_simulations=50, rng=0)

    more = pd.concat([catalog, catalog_of([START], 7.0)])
    assert forecast(shuffled(more)).equals(
        forecast(nc.select(catalog, start="2004", end="2004-07"))
    )


def test_a_new_large_event_learns_from_its_aftershocks(fit, catalog):
    rng = np.random.default_rng(0)
    quiet = pd.concat([catalog, catalog_of([START - 1], 7.0)])
    days, along = START - 1 + np.geomspace(0.01, 0.99, 200), rng.uniform(22, 22.4, 200)
    busy = pd.concat([quiet, catalog_of(days, 3.0, longitude=along)])
    low, high = (fit.forecast(each, **MONTH, n_simulations=200, rng=0) for each in (quiet, busy))
    assert np.median(counts_of(high)) > 2 * np.median(counts_of(low))
    # The aftershocks trigger too, so look at the large event's own productivity.
    assert own_productivity(fit, quiet) < 0.8 < 1 < own_productivity(fit, busy)
    assert high.longitude.between(22, 22.4).mean() > 0.6


def test_a_forecast_refuses_what_it_cannot_do(fit, catalog):
    with pytest.raises(ValueError, match="before the fit's end"):
        fit.forecast(catalog, start="2003", end="2005")
    with pytest.raises(ValueError, match="Ask for fewer"):
        fit.forecast(catalog, start="2004", end="2200", n_simulations=100_000)
    with pytest.warns(nc.NespcoreWarning, match="takes that time as quiet"):
        fit.forecast(catalog[:0], **MONTH, n_simulations=1)


def test_probabilities_keep_the_fitted_ones_and_are_causal(fit, catalog):
    whole = fit.probabilities(catalog)
    assert whole[fit.background_probability.index].equals(fit.background_probability)
    part = shuffled(nc.select(catalog, end="2004-07").rename_axis("row").reset_index())
    probabilities = fit.probabilities(part)
    assert probabilities.index.equals(part.index)
    assert_allclose(probabilities, whole[part.row], rtol=1e-9)


def test_later_probabilities_follow_the_truth(fit):
    truth = etas_catalog(5)
    later = nc.select(truth, start="2004")
    probabilities = fit.probabilities(later)
    assert probabilities[later.is_background].mean() > 0.85
    assert probabilities[~later.is_background].mean() < 0.4


def test_far_small_and_unseen_events_have_no_probability(fit, catalog):
    extra = catalog_of([START, START, 100], [3, 2, 3], longitude=[150, 22, 22])
    with pytest.warns(nc.NespcoreWarning, match="did not see 1 "):
        probabilities = fit.probabilities(pd.concat([extra, catalog]))
    assert_allclose(probabilities, [np.nan, np.nan, np.nan, *fit.probabilities(catalog)])


def test_pycsep_counts_the_empty_catalogues(fit, catalog, tmp_path):
    csep = pytest.importorskip("csep")
    from csep.core.catalog_evaluations import number_test
    from csep.core.regions import CartesianGrid2D, create_space_magnitude_region

    forecast = fit.forecast(catalog, start="2004-07-01", end="2004-07-04", n_simulations=40, rng=0)
    forecast = forecast[forecast.catalog_id.between(2, 36)]
    nc.write_catalog(shuffled(forecast), tmp_path / "forecast.csv", format="csep")
    cells = np.array([(x, y) for x in range(20, 24) for y in range(36, 40)], dtype=float)
    region = create_space_magnitude_region(CartesianGrid2D.from_origins(cells, 1), np.arange(3, 9))
    loaded = csep.load_catalog_forecast(str(tmp_path / "forecast.csv"), region=region)
    nc.write_catalog(catalog[:2], tmp_path / "real.csv", format="csep")
    result = number_test(loaded, csep.load_catalog(str(tmp_path / "real.csv")))
    assert result.test_distribution == counts_of(forecast).tolist()
    assert result.observed_statistic == 2
    for name, values in {"longitude": "get_longitudes", "magnitude": "get_magnitudes"}.items():
        assert_allclose(
            np.concatenate([getattr(each, values)() for each in loaded]), forecast[name]
        )


def test_a_forecast_without_events_is_written_and_drawn(fit, catalog):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    forecast = fit.forecast(
        catalog, start="2004", end="2004-01-01T00:00:01", n_simulations=2, rng=0
    )
    nc.write_catalog(forecast, file := io.StringIO(), format="csep")
    assert file.getvalue().splitlines()[1:] == [",,,,,0,", ",,,,,1,"]
    for draw, ax in zip(
        (nc.plot.forecast_counts, nc.plot.forecast_map), figure.subplots(2), strict=True
    ):
        draw(forecast, observed=catalog, ax=ax)
    figure.savefig(io.BytesIO())


def test_the_command(catalog, tmp_path, monkeypatch, capsys):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    nc.write_catalog(catalog, "quakes.csv")
    words = "forecast quakes.csv --min-magnitude 3 --start 2004 --end 2004-02 --simulations 20"
    words = [*words.split(), "--out", "forecast.csv", "--figure", "forecast.png"]
    assert main([*words, "--fit-end", "2005"]) == 2
    assert main(words) == 0
    assert "research forecast" in capsys.readouterr().err
    assert pd.read_csv("forecast.csv").catalog_id.nunique() == 20
    assert main(words) == 2
