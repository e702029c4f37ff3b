import io

import numpy as np
import pytest

import nespcore as nc
from nespcore.report.sections import distance

from samples import renewal_catalog

INDEPENDENT = renewal_catalog(800)


def study_of(catalog, simulations=39, **options):
    options = {"decluster": None, "parts": "distance", "rng": 0} | options
    return nc.analyze(catalog, min_magnitude=3, simulations=simulations, **options)


def reading(study):
    return distance.section(study).tables[0]["what follows"][0]


def test_a_regions_shape_is_no_discovery():
    study = study_of(INDEPENDENT)
    row = study.tables["fmtd_fits"].iloc[0]
    assert row.null_low < row.q_d < row.null_high < 0.8
    assert row.q_d_low < row.q_d < row.q_d_high
    assert row.n_shuffles == 39
    assert "no sign of correlation" in reading(study)
    assert "little relation" in reading(study)


def test_events_that_stay_near_the_last_one_stand_out():
    gaps = np.append(0, nc.intervals(INDEPENDENT).interevent_time)
    steps = np.random.default_rng(0).normal(size=800) * gaps / 20
    study = study_of(INDEPENDENT.assign(latitude=38 + np.cumsum(steps), longitude=22))
    row = study.tables["fmtd_fits"].iloc[0]
    assert row.q_d_low > row.null_high
    assert row.rank_correlation > 0.5
    assert "above their range, as aftershocks" in reading(study)
    assert "also close in space" in reading(study)


def test_only_the_largest_cut_is_fitted_and_nothing_is_judged_without_shuffles():
    study = study_of(INDEPENDENT, simulations=0, decluster="etas")
    assert study.tables["fmtd_fits"]["sample"].tolist() == ["full", "phi>=0.7"]
    assert "cannot be judged" in reading(study)


@pytest.mark.parametrize(
    ("catalog", "reason"),
    [
        (INDEPENDENT[:100], "too few events"),
        (INDEPENDENT.assign(latitude=38, longitude=22), "all at one place"),
    ],
)
def test_it_is_skipped_with_its_reason(catalog, reason):
    study = study_of(catalog)
    assert "fmtd_fits" not in study.tables
    assert reason in study.results["skipped"][0]["reason"]


def test_a_large_sample_gets_no_interval(monkeypatch):
    monkeypatch.setattr("nespcore.study.parts.distance._MOST_EVENTS", 500)
    study = study_of(INDEPENDENT, simulations=3)
    assert study.tables["fmtd_fits"].q_d_low.isna().all()
    assert study.results["skipped"][0]["method"] == "interval of q_D"


def test_the_report_draws_the_fit_only_where_there_is_one():
    from matplotlib.figure import Figure

    (sketch,) = distance.section(study_of(INDEPENDENT, simulations=0)).sketches
    ax = sketch.draw(ax=Figure().add_subplot())
    ax.figure.savefig(io.BytesIO(), dpi=30)
    assert ax.get_legend_handles_labels()[1][0] == "Δd ≥ 0 km"
    without = study_of(INDEPENDENT[:100])
    assert not distance.section(without).sketches
    assert distance.section(without).tables[0].empty
