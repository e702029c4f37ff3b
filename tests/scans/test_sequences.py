import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import nespcore as nc
from nespcore.laws import omori
from nespcore.scans import sequence_caution

from samples import catalog_of, omori_catalog, renewal_catalog, shuffled

QUICK = {"min_magnitude": 3, "min_mainshock": 6.95, "n_resamples": 0}


def later(catalog, days, **changes):
    return catalog.assign(time=catalog.time + pd.Timedelta(days=days), **changes)


@pytest.mark.parametrize("p", [0.7, 1.0, 1.6])
def test_the_gradient_of_the_omori_likelihood(p):
    time, point = np.random.default_rng(0).random(50) ** 4, np.array([0.2, -6, p])
    slope = optimize.approx_fprime(point, lambda x: omori._cost(x, time)[0], 1e-7)
    assert omori._cost(point, time)[1] == pytest.approx(slope, rel=1e-3, abs=1e-3)


def test_a_sequence_gives_back_its_parameters():
    (row,) = nc.scan_sequences(omori_catalog(5000, 1.2, 0.05, 0.2), **QUICK).itertuples()
    k = 4000 * 0.2 / (0.05**-0.2 - 300.05**-0.2)
    assert (row.n_events, row.complete_after, row.at_bound, row.reason) == (5000, 0, "", "")
    assert (row.omori_p, row.b_value, row.q_m) == pytest.approx((1.2, 1, 1.5), abs=0.05)
    assert (row.omori_k, row.omori_c, row.background_rate) == pytest.approx((k, 0.05, 10 / 3), 0.2)


def test_the_rate_alone_explains_the_q_of_independent_aftershocks():
    catalog = shuffled(omori_catalog(400))
    table = nc.scan_sequences(catalog, **QUICK | {"n_resamples": 39}, rng=0)
    row = table.loc[catalog.magnitude.idxmax()]
    assert 1.65 < row.omori_q_density_low < row.q_density < row.omori_q_density_high < 1.85
    assert row.pvalue > 0.05
    for name in ("b_value", "q_m", "q_density"):
        assert row[f"{name}_low"] < row[name] < row[f"{name}_high"]


def test_a_larger_event_ends_a_sequence_and_a_smaller_or_distant_one_does_not():
    first = omori_catalog(200)
    parts = [
        first,
        later(catalog_of([0], [7.0]), 1),
        later(catalog_of([0], [7.5], latitude=0), 2),
        later(catalog_of([0], [7.2]), 50),
    ]
    table = nc.scan_sequences(pd.concat(parts), **QUICK)
    early = int((first.time < first.time[0] + pd.Timedelta(days=50)).sum())
    assert table.magnitude.tolist() == [7, 7.5, 7.2]
    assert table.n_events.tolist() == [early, 0, 201 - early]
    assert table.duration.iloc[0] == pytest.approx(50)
    assert "too few events" in table.reason.iloc[1]


def test_events_missed_after_the_mainshock_do_not_lower_b():
    catalog = omori_catalog(4000)
    missed = (catalog.time < catalog.time[0] + pd.Timedelta(days=0.3)) & (catalog.magnitude < 3.6)
    row = nc.scan_sequences(catalog[~missed], **QUICK).iloc[0]
    assert row.complete_after == pytest.approx(0.3, abs=0.05)
    assert row.b_value == pytest.approx(1, abs=0.06)


def test_no_mainshock():
    with pytest.raises(nc.TooFewEventsError, match="the largest magnitude is 7"):
        nc.scan_sequences(omori_catalog(20), min_magnitude=3, min_mainshock=8)


def omori_test(catalog, **options):
    options = {"method": "mle", "n_simulations": 19, "rng": 0, "workers": 1} | options
    return nc.null_test(catalog, min_magnitude=3, null="omori", **options)


def test_the_omori_null_keeps_independent_sequences():
    assert sum(omori_test(omori_catalog(200, rng=k)).pvalue <= 0.05 for k in range(10)) <= 1


def test_the_omori_null_rejects_secondary_sequences():
    bursts = (later(omori_catalog(40, 1.5, 0.001, rng=k)[1:], 25 * k) for k in range(1, 8))
    assert omori_test(pd.concat([omori_catalog(200), *bursts])).pvalue == 0.05


def test_the_omori_null_leaves_foreshocks_and_takes_no_declustering():
    catalog = pd.concat([catalog_of(-np.arange(1, 6), 4.0), omori_catalog(200)])
    test = omori_test(catalog, statistic=lambda events: events.time[:6].astype("int64"))
    assert (test.null_distribution == test.statistic).all()
    with pytest.raises(nc.InputError, match="no declustering"):
        omori_test(catalog, decluster="reasenberg")
    with pytest.warns(nc.NespcoreWarning, match="precede the largest"):
        omori_test(pd.concat([catalog_of(-np.arange(1, 300), 4.0), catalog]))


def test_only_a_study_of_one_sequence_points_to_the_scan(example):
    study = nc.analyze(
        omori_catalog(300), min_magnitude=3, decluster="none", simulations=0, parts=["answers"]
    )
    assert "mostly one sequence" in str(study)
    assert "scan_sequences" in str(study)
    steady = renewal_catalog(200).assign(latitude=38.0, longitude=22.0)
    steady.loc[100, "magnitude"] = 7.5
    assert sequence_caution(steady) == sequence_caution(example) == []
