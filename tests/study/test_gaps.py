"""Time that was not observed, and a catalogue as small as a mine."""

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.catalog import Gaps, ordered_events
from nespcore.cli import main
from nespcore.etas import model_of
from nespcore.inference.nulls import PoissonNull

from samples import catalog_of
from worlds import SCOPE, World

GAPS = [("2004", "2009"), ("2015-03", "2016")]
WHOLE = World(n_background=500).catalog(0)
CATALOG = WHOLE[~Gaps.of(GAPS).holds(WHOLE.time.to_numpy("datetime64[us]").view(np.int64))]


def test_the_clock_stands_still_in_a_gap():
    gaps = Gaps.merged(np.array([50, 10, 15]), np.array([60, 18, 20]))
    ticks = np.array([5, 10, 19, 20, 49, 55, 70])
    assert gaps.holds(ticks).tolist() == [False, True, True, False, False, True, False]
    assert gaps.closed(ticks).tolist() == [5, 10, 10, 10, 39, 40, 50]
    assert gaps.opened(np.array([5, 10, 39, 50])).tolist() == [5, 20, 49, 70]


@pytest.mark.parametrize(
    ("gaps", "message"), [(["2001"], "pairs of dates"), ([(2003, 2001)], "but ends")]
)
def test_bad_gaps(gaps, message):
    with pytest.raises(nc.InputError, match=message):
        nc.analyze(CATALOG, gaps=gaps)


@pytest.mark.parametrize("model", ["classic", {"sequences": True}])
def test_the_fit_and_the_nulls_leave_a_gap_out(model):
    fit = nc.fit_etas(CATALOG, **SCOPE, gaps=GAPS, model=model)
    assert fit.periods.background_rate.tolist() == pytest.approx([500 / 30 / 365.25], rel=0.15)
    residuals = nc.etas_residuals(fit)
    assert residuals.total == pytest.approx(fit.n_targets, rel=0.03)
    assert np.diff(residuals.transformed_time).max() < 15
    gaps, rng = Gaps.of(GAPS), np.random.default_rng(0)
    poisson = PoissonNull.of("varying-poisson", ordered_events(CATALOG, 3)[1], gaps)
    for events in (model_of(fit).draw(rng), poisson.draw(rng)):
        assert not gaps.holds(events.time).any()
        assert len(events) == pytest.approx(len(CATALOG), rel=0.2)


def test_no_interval_holds_a_gap(tmp_path):
    nc.write_catalog(
        catalog_of(
            np.append(*np.sort(np.random.default_rng(0).uniform([0, 130], [30, 160], (30, 2)).T)),
            3 + np.arange(60) % 9 / 10,
        ),
        tmp_path / "q.csv",
    )
    line = f"analyze {tmp_path}/q.csv --out {tmp_path}/out --parts fmt --decluster none --no-report"
    flags = "--min-magnitude 3 --simulations 0 --quiet --gaps 2000-01-31,2000-05-10"
    assert main([*line.split(), *flags.split()]) == 0
    study = nc.load_study(tmp_path / "out")
    assert study.tables["fmt_fits"].time_step[0] == pytest.approx(1, abs=0.05)
    assert pd.to_datetime(study.results["settings"]["gaps"][0]).month.tolist() == [1, 5]


def test_a_mine_is_fitted_as_a_region_is():
    mine = WHOLE.assign(
        latitude=50 + (WHOLE.latitude - 38) / 1300, longitude=19 + (WHOLE.longitude - 22.5) / 1060
    )
    small, large = (nc.fit_etas(each, min_magnitude=3, model="adaptive") for each in (mine, WHOLE))
    assert small.at_bound == ()
    assert small.n_background == pytest.approx(large.n_background, rel=0.02)
    assert pytest.approx(large.params.D, rel=0.1) == small.params.D * 1300**2
