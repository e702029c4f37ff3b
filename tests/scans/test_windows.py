from functools import partial

import numpy as np
import pytest

import nespcore as nc
from nespcore.catalog import ordered_events
from nespcore.fmt import checked_binning
from nespcore.laws import magnitude_fit
from nespcore.scans import repeated

from samples import catalog_of, fmt_rows, renewal_catalog

BY_TIME = partial(nc.scan_magnitude_law, min_magnitude=3, by="time", rng=0)


@pytest.mark.parametrize("n", [101, 160, 161, 162, 333])
@pytest.mark.parametrize(
    "scan",
    [partial(nc.scan_time, min_magnitude=3), nc.scan_completeness, partial(BY_TIME, n_resamples=0)],
)
def test_the_last_window_ends_at_the_last_event(scan, n):
    catalog = renewal_catalog(n)
    table = scan(catalog, window=100, step=60)
    assert table.time.iloc[-1] == catalog.time.max()
    assert table.time.is_unique
    assert set(table.n_events) == {100}


def test_simulations_repeat_the_same_windows():
    catalog = renewal_catalog(333)
    scan = nc.scan_time(catalog, min_magnitude=3, window=100, step=60)
    events = ordered_events(catalog, 3)[1]
    again = repeated(scan, events, checked_binning(0.1, None))(events)
    assert again == pytest.approx(scan.q_t.to_numpy())


def test_min_events_admits_a_catalogue_shorter_than_the_window():
    scan = partial(nc.scan_time, renewal_catalog(200), min_magnitude=3)
    assert scan().q_t.isna().all()
    assert scan(min_events=100).q_t.notna().all()


@pytest.mark.parametrize(
    "call", [nc.scan_time, nc.scan_magnitude, nc.scan_distance, nc.scan_space, nc.analyze]
)
def test_an_unknown_option_is_refused_by_name(call):
    with pytest.raises(nc.InputError, match=f"{call.__name__} has no option 'widow'"):
        call(renewal_catalog(50), min_magnitude=3, widow=1)


def test_the_interval_of_q_m_in_a_short_window_has_two_sides():
    for seed in range(12):
        fit = nc.fit_fmt(*fmt_rows(100, b=1.5, rng=seed), min_magnitude=3, solver="compiled")
        q_m = nc.confidence_intervals(fit, n_resamples=49, rng=seed, workers=1).loc["q_m"]
        assert q_m.low < q_m.estimate - 0.03


@pytest.mark.parametrize("model", ["telesca", "silva"])
@pytest.mark.parametrize("digits", [1, 2, 9])
def test_resamples_fitted_at_once_match_single_fits(model, digits):
    rng = np.random.default_rng(digits)
    magnitude = (np.log10(3 / rng.random(300) - 2) + 3).round(digits)
    fit = partial(nc.fit_magnitudes, min_magnitude=3, model=model)
    rows = rng.integers(300, size=(5, 300))
    single = [fit(magnitude[each]).q for each in rows]
    assert magnitude_fit.q_of_resamples(fit(magnitude), rows) == pytest.approx(single, abs=0.004)


@pytest.mark.parametrize("b", [0.6, 1.0, 1.6])
def test_the_scan_by_time_finds_a_change_of_b_either_way(b):
    magnitude = np.append(fmt_rows(800)[0], fmt_rows(200, b=b, rng=1)[0])
    scan = BY_TIME(catalog_of(np.arange(1000), magnitude), step=100)
    assert ((scan.q_low <= scan.q) & (scan.q <= scan.q_high)).all()
    assert scan.attrs["pvalue"] == scan.pvalue.min()
    assert (scan.attrs["pvalue"] <= 0.05) == (scan.pvalue.iloc[-1] <= 0.05) == (b != 1)


@pytest.mark.parametrize("options", [{"values": [3]}, {"by": "year", "window": 100}])
def test_options_of_another_kind_of_scan_are_refused(options):
    with pytest.raises(nc.InputError, match="window and step"):
        BY_TIME(renewal_catalog(300), **options)
