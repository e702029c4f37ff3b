import numpy as np
import pandas as pd
import pytest
from flawed import CLEAN, FLAWED, INDEPENDENT, changed, twice, without_years

import nespcore as nc

from worlds import REGION, World

QUICK = {"parts": ["answers"], "decluster": None, "simulations": 19, "rng": 1, "workers": 1}


def study_of(catalog, **settings):
    return nc.analyze(catalog, **({"min_magnitude": 3} | QUICK | settings))


def test_a_clean_catalogue_has_no_flaws():
    assert "flaws" not in study_of(CLEAN, simulations=0).tables


def test_a_long_gap_is_not_observed_and_the_settings_repeat_the_study(tmp_path):
    catalog = without_years(without_years(INDEPENDENT, 2001, 2003), 2010, 2014)
    study = study_of(catalog)
    assert study.answers.outcome[0] == "no evidence"
    assert "takes that time as not observed" in study.verdict
    gaps = study.results["settings"]["gaps"]
    assert [end[:4] for _, end in gaps] == ["2003", "2014"]
    again = study_of(catalog, gaps=gaps)
    assert again.results["settings"] == study.results["settings"]
    pd.testing.assert_frame_equal(again.answers, study.answers)
    study.save(tmp_path)
    assert nc.load_study(tmp_path).verdict == study.verdict


def test_a_silence_in_which_the_network_ran_is_only_named():
    small = INDEPENDENT.assign(magnitude=INDEPENDENT.magnitude - 3)[::-1]
    catalog = pd.concat([without_years(INDEPENDENT, 2010, 2014), small[small.magnitude < 3]])
    study = study_of(catalog, simulations=0)
    assert study.results["settings"]["gaps"] is None
    assert "If the network was down" in study.verdict


def test_empty_years_are_not_observed():
    study = study_of(CLEAN, start="1985", end="2035", decluster="etas")
    assert study.answers.outcome.tolist() == ["yes", "no evidence"]
    assert "No event from 1985-01-01" in study.verdict


@pytest.mark.parametrize("year", ["1910", "1970", "2101"])
def test_a_stray_date_gives_the_answer_without_it(year):
    study = study_of(changed(INDEPENDENT, [50], time=pd.Timestamp(year)))
    pd.testing.assert_frame_equal(study.answers, study_of(INDEPENDENT.drop(50)).answers)
    assert study.results["data"]["left_out"]["stray dates"] == 1
    assert "row 50" in study.verdict


@pytest.mark.parametrize(
    ("name", "cause"),
    [("dates", "Clock times"), ("early noons", "Clock times"), ("one spot", "ETAS needs places")],
)
def test_missing_times_and_places_are_undecided(name, cause):
    beyond = study_of(FLAWED[name][0]).answers.iloc[1]
    assert beyond.outcome == "undecided"
    assert cause in beyond.reason


def test_duplicates_undo_only_a_yes_that_they_could_make():
    made = study_of(twice(INDEPENDENT)).answers.iloc[0]
    assert made.outcome == "undecided"
    assert "duplicates" in made.reason
    assert study_of(twice(CLEAN)).answers.outcome[0] == "yes"


def test_the_threshold_is_not_taken_from_zeros():
    study = study_of(FLAWED["zeros"][0], min_magnitude=None, simulations=0)
    assert study.results["settings"]["min_magnitude"] >= 3.2


def test_the_report_opens_with_the_flaws(tmp_path):
    study = study_of(FLAWED["blasts"][0], simulations=0)
    page = nc.report.write_report(study, tmp_path).read_text("utf-8")
    assert "Likely blasts" in page[: page.index("</section>")]


def _early(catalog):
    return catalog.time < "2010"


def test_missed_events_are_told_from_a_change_of_scale():
    catalog = World(n_background=3000, productivity=0).catalog(2)
    missed = catalog[~_early(catalog) | (catalog.magnitude >= 3.4)]
    stretch = np.where(_early(catalog), 1.5, 1)
    scaled = catalog.assign(magnitude=np.round(3 + (catalog.magnitude - 3) * stretch, 2))
    scaled = scaled[scaled.magnitude < 9]
    for each, words, level in [(missed, "small events are missed", 3.4), (scaled, "magnitude", 3)]:
        study = study_of(each, simulations=0, decluster="etas", region=REGION)
        (warning,) = [text for text in study.results["warnings"] if "mean magnitude" in text]
        assert words in warning
        assert ("completeness" in warning) == (level > 3)
        first = study.tables["etas_periods"].iloc[0]
        assert first.completeness == pytest.approx(level, abs=0.11)
        assert first.magnitude_shift > 0.1


def test_missed_aftershocks_are_no_change_of_network():
    for seed in range(3):
        catalog = World(n_background=400, great=True, missed=True).catalog(seed)
        assert "magnitudes change" not in study_of(catalog, simulations=0).verdict
