import numpy as np
import pytest

import nespcore as nc
from nespcore.fmt import model

from samples import fmtd_rows, renewal_catalog

M, T, D = fmtd_rows(600)


def fit_of(catalog):
    rows = nc.intervals(catalog)
    return nc.fit_fmtd(
        rows.magnitude, rows.interevent_time, rows.interevent_distance, min_magnitude=3
    )


@pytest.mark.parametrize("q_d", [0.4, 0.7, 1.0, 1.3])
def test_recovers_the_law(q_d):
    fits = [nc.fit_fmtd(*fmtd_rows(20_000, q_d, rng=k), min_magnitude=3) for k in range(5)]
    truth = {"q_m": (1.5, 0.01), "q_t": (1.3, 0.05), "q_d": (q_d, 0.04), "dd0": (50, 4)}
    for name, (value, margin) in truth.items():
        assert np.mean([getattr(fit, name) for fit in fits]) == pytest.approx(value, abs=margin)
    assert all(fit.converged and abs(fit.rank_correlation) < 0.03 for fit in fits)


def test_independent_events_in_a_box_give_q_d_far_below_1():
    assert 0.5 < fit_of(renewal_catalog(5000)).q_d < 0.7


def test_ignores_order_and_units():
    fit = nc.fit_fmtd(M, T, D, min_magnitude=3)
    other = nc.fit_fmtd(M[::-1], T[::-1] * 24, D[::-1] * 1000, min_magnitude=3)
    assert (other.q_d, other.dd0, other.dt0, other.distance_step) == pytest.approx(
        (fit.q_d, fit.dd0 * 1000, fit.dt0 * 24, D.mean() * 250), rel=1e-5
    )


@pytest.mark.parametrize("steps", [{}, {"time_step": 0}, {"distance_step": 5}])
def test_the_table_and_the_prediction_are_those_of_the_fit(steps):
    fit = nc.fit_fmtd(M, T, D, min_magnitude=3, **steps)
    table = fit.distribution
    assert (len(table), table["count"].sum()) == (fit.n_bins, 600)
    assert table.residual.abs().sum() == pytest.approx(fit.objective)
    assert fit.predict(3, 0, [0, 1e4]).tolist() == [pytest.approx(fit.log_n0), -np.inf]


def test_the_law_ends_beyond_the_data():
    # The cells alone would let it end soon after the last one's lower edge, which is 100.
    distance = np.append(np.random.default_rng(0).uniform(0, 100, 599), 124)
    fit = nc.fit_fmtd(M, T, distance, min_magnitude=3, distance_step=25)
    assert 124 < fit.dd0 / (1 - fit.q_d) < 124.001
    assert "q_d" in fit.at_bound


def test_reports_the_dependence_of_time_and_distance():
    assert nc.fit_fmtd(M, T, T**0.5, min_magnitude=3).rank_correlation == pytest.approx(1)


def test_rows_below_the_threshold_take_their_distances_with_them():
    with pytest.warns(nc.NespcoreWarning, match="rows below"):
        fit = nc.fit_fmtd(M, T, D, min_magnitude=3.2)
    assert fit == nc.fit_fmtd(M[M >= 3.2], T[M >= 3.2], D[M >= 3.2], min_magnitude=3.2)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ((M[:7], T[:7], D[:7]), "too few events: 7 rows cannot fix 7"),
        ((M, T, D * 0), "all at one place"),
        ((M, T, 10.0 * (D > 30)), "distances fill only 2 of the 3"),
        ((M, T * 0, D), "every interevent time is 0"),
        ((M, T, D[1:]), "interevent_distance has 599"),
        ((M, T, -D), r"interevent_distance\[0\].*negative"),
        ((M, T, np.append(D[1:], np.nan)), r"interevent_distance\[599\] is nan"),
    ],
)
def test_bad_input(rows, message):
    with pytest.raises(nc.InputError, match=message):
        nc.fit_fmtd(*rows, min_magnitude=3)


@pytest.mark.parametrize("theta_d", [-0.4, 0, 0.2])
def test_draws_follow_the_law(theta_d):
    truth = np.array([0, 1, 0, 0.3, 0, theta_d, np.log(50)])
    distance = model.draw(truth, (50_000,), np.random.default_rng(0))[2]
    assert distance.mean() == pytest.approx(50 / (1 - theta_d), rel=0.03)


@pytest.mark.parametrize("q_d", [0.6, 1.3])
def test_the_interval_is_as_wide_as_the_estimates_spread(q_d):
    fits = [nc.fit_fmtd(*fmtd_rows(600, q_d, rng=k), min_magnitude=3) for k in range(61)]
    typical = sorted(fits, key=lambda fit: fit.q_d)[30]
    limits = nc.confidence_intervals(typical, n_resamples=99, rng=0, workers=1)
    assert limits.low.q_d < q_d < limits.high.q_d
    assert limits.low.dd0 < typical.dd0 < limits.high.dd0
    assert 2.5 < (limits.high.q_d - limits.low.q_d) / np.std([fit.q_d for fit in fits]) < 6
    with pytest.raises(nc.InputError, match="only the compiled"):
        nc.confidence_intervals(typical, solver="scipy")
