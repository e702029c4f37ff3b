import numpy as np
import pytest

import nespcore as nc

from samples import renewal_catalog


@pytest.mark.parametrize(
    ("by", "value", "conditions"),
    [
        ("threshold", 3.5, {"min_magnitude": 3.5}),
        ("depth", 10, {"max_depth": 10}),
        ("year", 2001, {"start": "2001", "end": "2002"}),
    ],
)
def test_magnitude_scans_fit_their_parts(example, by, value, conditions):
    scan, part = (
        nc.scan_magnitude_law(example, min_magnitude=3, by=by),
        nc.select(example, **conditions),
    )
    row = scan.set_index(scan.columns[0]).loc[value]
    fit = nc.fit_magnitudes(part.magnitude, min_magnitude=conditions.get("min_magnitude", 3))
    assert (row.n_events, row.max_magnitude, row.q, row.misfit) == pytest.approx(
        (len(part), part.magnitude.max(), fit.q, fit.misfit)
    )


def test_the_interval_scan_fits_each_threshold(example):
    scan = nc.scan_interval_law(
        example, min_magnitude=3, thresholds=[4, 9], variable="distance", model="weibull"
    )
    distance = nc.intervals(example, min_magnitude=4).interevent_distance
    assert (scan["mean"][0], scan["shape"][0]) == pytest.approx(
        (distance.mean(), nc.fit_intervals(distance, model="weibull").params.shape)
    )
    assert scan.reason.tolist() == ["", "too few events: 0, and 50 are needed"]


def test_recurrence_grows_as_the_b_value_says():
    line = nc.mean_recurrence(renewal_catalog(50_000), min_magnitude=3, min_events=1000)
    assert (line.slope, line.intercept + 3 * line.slope) == pytest.approx((np.log(10), 0), abs=0.05)


def test_completeness_follows_a_change_of_network():
    catalog = renewal_catalog(30_000)
    catalog = catalog[(catalog.magnitude >= 3.7) | (catalog.index >= 20_000)]
    scan = nc.scan_completeness(catalog, window=2000, n_resamples=20, rng=0)
    assert scan.completeness.iloc[[0, -1]].tolist() == [3.9, 3.2]
    assert scan.completeness.between(scan.low, scan.high).mean() > 0.9
