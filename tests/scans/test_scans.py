import numpy as np
import pandas as pd
import pytest

import nespcore as nc

from samples import renewal_catalog, shuffled

SCANS = [nc.scan_magnitude, nc.scan_distance, nc.scan_time]


def assert_same_fit(row, rows, **options):
    fit = nc.fit_fmt(
        rows.magnitude, rows.interevent_time, min_magnitude=row.min_magnitude, **options
    )
    assert row.n_events == len(rows)
    assert (row.objective, row.time_step) == pytest.approx((fit.objective, fit.time_step), rel=1e-4)
    assert row.q_t == pytest.approx(fit.q_t, abs=0.005)


def test_thresholds_take_the_intervals_afresh(example):
    scan = nc.scan_magnitude(example, min_magnitude=3)
    assert scan.min_magnitude.tolist() == [k / 10 for k in range(30, 30 + len(scan))]
    assert (
        scan.n_events.iloc[-1] >= 300 > len(nc.intervals(example, min_magnitude=3 + len(scan) / 10))
    )
    assert_same_fit(scan.iloc[7], nc.intervals(example, min_magnitude=3.7))


def test_bands_pick_rows_without_new_intervals(example):
    rows, scan = nc.intervals(example), nc.scan_distance(example, min_magnitude=3, time_step=0)
    assert scan.n_events.sum() == len(rows)
    band = rows[rows.interevent_distance.between(50, 100, inclusive="left")]
    assert_same_fit(scan.iloc[1], band, time_step=0)
    assert scan.mean_distance[1] == pytest.approx(band.interevent_distance.mean())


def test_widened_bands_all_hold_enough_rows(example):
    scan = nc.scan_distance(example, min_magnitude=3, min_events=700, widen=True)
    assert len(scan) > 2
    assert scan.n_events.min() >= 700
    assert scan.n_events.sum() == len(example) - 1


def test_windows_are_dated_by_their_last_event(example):
    rows, scan = nc.intervals(example), nc.scan_time(example, min_magnitude=3)
    assert len(scan) == -(-(len(rows) - 600) // 20) + 1
    assert_same_fit(scan.iloc[2], rows.iloc[40:640])
    assert (scan.time[2], scan.natural_time[2]) == (rows.time.iloc[639], 640 / len(rows))


@pytest.mark.parametrize("scan", SCANS)
@pytest.mark.parametrize("n", [1, 100])
def test_a_small_sample_is_a_row_with_its_reason(scan, n):
    table = scan(renewal_catalog(n), min_magnitude=3)
    assert len(table)
    assert not table.accepted.any()
    assert table.reason.str.startswith("too few events").all()
    assert table.q_t.isna().all()


def test_acceptance_follows_the_robust_r2(example):
    scan = nc.scan_time(example, min_magnitude=3, min_r2=0.98)
    assert 0 < scan.accepted.mean() < 1
    assert (scan.accepted == (scan.r2_robust > 0.98)).all()
    assert (scan.accepted == (scan.reason == "")).all()


@pytest.mark.parametrize("scan", SCANS)
def test_ignores_row_order_and_workers(scan, example):
    pd.testing.assert_frame_equal(
        scan(example, min_magnitude=3, workers=1),
        scan(shuffled(example), min_magnitude=3, workers=3),
        check_exact=True,
    )


def test_the_summary_covers_accepted_fits_only():
    scan = pd.DataFrame(
        {"min_magnitude": [3, 4, 5], "accepted": [True, True, False], "q_t": [1.1, 1.3, 2]}
    )
    scan = scan.assign(
        q_m=1.5,
        b_q=1,
        dt0=np.exp([1, 3, 0]),
        min_distance=[0, 200, 250],
        max_distance=[50, 250, 300],
    )
    summary = nc.summarize_scan(scan)
    columns = ["n_accepted", "q_t_mean", "q_t_std", "q_t_max", "log_dt0_slope", "log_dt0_intercept"]
    assert summary.loc["all", columns].tolist() == pytest.approx([2, 1.2, 0.02**0.5, 1.3, 2, -5])
    assert summary.q_t_mean[["near", "far"]].tolist() == [1.1, 1.3]


@pytest.mark.parametrize(
    ("scan", "options", "message"),
    [
        (nc.scan_magnitude, {"thresholds": [2.5]}, "below min_magnitude"),
        (nc.scan_distance, {"edges": [50, 0]}, "rising"),
        (nc.scan_time, {"step": 0}, "step"),
        (nc.scan_time, {"time_step": -1}, "time_step"),
        (nc.scan_time, {"solver": "fast"}, "'compiled'"),
    ],
)
def test_bad_options(scan, options, message, example):
    with pytest.raises(nc.InputError, match=message):
        scan(example, min_magnitude=3, **options)
