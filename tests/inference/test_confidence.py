import numpy as np
import pandas as pd
import pytest
from scipy import signal

import nespcore as nc
from nespcore.inference.blocks import block_indices, block_length

from samples import fmt_rows, renewal_catalog

MAGNITUDE, TIME = fmt_rows(600)
FITS = {
    "binned": lambda: nc.fit_fmt(MAGNITUDE, TIME, min_magnitude=3, solver="compiled"),
    "unbinned": lambda: nc.fit_fmt(
        MAGNITUDE, TIME, min_magnitude=3, time_step=0, solver="compiled"
    ),
    "likelihood": lambda: nc.fit_fmt(MAGNITUDE, TIME, min_magnitude=3, method="mle"),
    "magnitudes": lambda: nc.fit_magnitudes(MAGNITUDE, min_magnitude=3),
    "intervals": lambda: nc.fit_intervals(TIME, model="weibull", rescale=True, cutoff=0.01),
    "b-positive": lambda: nc.b_value(MAGNITUDE, min_magnitude=3, method="positive"),
    "completeness": lambda: nc.completeness(np.log10(TIME)),
    "dfa": lambda: nc.dfa(TIME),
}


@pytest.mark.parametrize("kind", FITS)
def test_limits_hold_the_estimate_and_ignore_workers(kind):
    fit = FITS[kind]()
    one, three = (
        nc.confidence_intervals(fit, n_resamples=59, rng=1, workers=workers) for workers in (1, 3)
    )
    pd.testing.assert_frame_equal(one, three, check_exact=True)
    assert list(one) == ["estimate", "low", "high"]
    assert ((one.low <= one.estimate) & (one.estimate <= one.high)).all()
    assert (one.low < one.high).any()
    assert one.estimate.tolist() == [
        getattr(getattr(fit, "params", fit), name) for name in one.index
    ]


def test_fmt_intervals_cover_though_the_estimate_is_biased():
    found = []
    for seed in range(100):
        fit = nc.fit_fmt(*fmt_rows(300, 1.3, rng=seed), min_magnitude=3, solver="compiled")
        limits = nc.confidence_intervals(fit, level=0.8, n_resamples=59, rng=seed, workers=1)
        found.append([fit.q_t, limits.low.q_t > 1.3, limits.high.q_t < 1.3])
    estimate, too_high, too_low = np.mean(found, axis=0)
    assert estimate > 1.36
    # Each should be 0.1, with a standard error of 0.03.
    assert (too_high, too_low) == pytest.approx((0.1, 0.1), abs=0.085)


def test_the_b_value_interval_is_shi_and_bolts_unless_rows_repeat():
    b = nc.b_value(fmt_rows(3000)[0], min_magnitude=3)
    limits = nc.confidence_intervals(b, rng=0)
    assert limits.attrs["block_length"] == 1
    assert (limits.high - limits.low).value == pytest.approx(3.92 * b.std, rel=0.1)
    limits = nc.confidence_intervals(
        nc.b_value(np.repeat(fmt_rows(3000)[0], 4), min_magnitude=3), rng=0
    )
    assert (limits.high - limits.low).value == pytest.approx(3.92 * b.std, rel=0.15)


def test_the_block_length_of_an_autoregression():
    x = signal.lfilter([1], [1, -0.6], np.random.default_rng(0).normal(size=20_000))
    assert block_length(np.exp(x)) == pytest.approx(
        (1.5 * (1.2 / 0.64) ** 2 * 20_000) ** (1 / 3), rel=0.25
    )
    rows = block_indices(np.random.default_rng(0), 10, 4, 50)
    assert rows.shape == (50, 10)
    assert (np.diff(rows[:, :4]) % 10 == 1).all()


def test_the_dfa_interval_is_as_wide_as_the_exponents_scatter():
    fits = [nc.dfa(np.random.default_rng(seed).normal(size=3000)) for seed in range(100)]
    widths = [
        np.ptp(nc.confidence_intervals(fit, n_resamples=99, rng=0).to_numpy()) for fit in fits
    ]
    assert np.mean(widths) == pytest.approx(4.4 * np.std([fit.exponent for fit in fits]), rel=0.25)


def test_failed_resamples_are_counted():
    fit = nc.fit_magnitudes([3.0] * 10 + [3.1] * 5 + [3.2], min_magnitude=3)
    with pytest.warns(nc.NespcoreWarning, match="resamples gave no fit"):
        limits = nc.confidence_intervals(fit, n_resamples=200, rng=0)
    assert limits.attrs["n_failed"] == pytest.approx(200 * (15 / 16) ** 16, abs=20)


def test_scans_carry_intervals():
    scan = nc.scan_magnitude(
        renewal_catalog(900, 1.3), min_magnitude=3, thresholds=[3, 5], n_resamples=99, rng=0
    )
    assert scan.q_t_low[0] < 1.3 < scan.q_t_high[0]
    assert scan.q_m_low[0] < 1.5 < scan.q_m_high[0]
    assert np.isnan(scan.q_t_low[1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "between 0 and 1"),
        ({"n_resamples": 0}, "n_resamples"),
        ({"block_length": 500}, "half"),
        ({"executor": 4}, "Executor"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.confidence_intervals(FITS["binned"](), **options)
