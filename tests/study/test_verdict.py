import pandas as pd

import nespcore as nc

from samples import renewal_catalog


def study_of(catalog, **options):
    return nc.analyze(
        catalog, **{"min_magnitude": 3, "decluster": None, "simulations": 39, "rng": 0} | options
    )


def test_a_correlated_and_a_poissonian_catalogue():
    correlated = study_of(renewal_catalog(900, 1.5))
    row = correlated.summary.iloc[0]
    assert row.poisson_pvalue == 1 / 40
    for part in (
        f"q_T = {row.q_t_binned:.2f} (95% interval {row.q_t_low:.2f} to",
        "independence is rejected",
        "clustered? Yes",
    ):
        assert part in correlated.verdict
    assert "independence is not rejected" in study_of(renewal_catalog(900)).verdict


def test_the_etas_null_is_run_for_every_cut(example_study):
    assert example_study.summary[["poisson_pvalue", "etas_pvalue"]].notna().all(axis=None)
    assert example_study.verdict.count("ETAS catalogues, treated in the same way") == 4
    assert "Caution" not in example_study.verdict


def test_without_enough_simulations_nothing_is_claimed():
    assert "No null test was run" in study_of(renewal_catalog(400), simulations=0).verdict
    assert "too few simulations" in study_of(renewal_catalog(400), simulations=5).verdict


def test_changes_of_rate_and_of_completeness_are_named():
    catalog = renewal_catalog(2000)
    early = catalog.index < 1000
    halved = study_of(catalog[~early | (catalog.index % 2 == 0)], simulations=0)
    assert "rate of background events changes" in halved.verdict
    assert "completeness" not in halved.verdict
    incomplete = study_of(catalog[~early | (catalog.magnitude > 3.3)], simulations=0)
    assert "the magnitudes change" in incomplete.verdict
    assert any(
        str(pd.Timestamp(catalog.time[1000]).year) in text
        for text in incomplete.results["warnings"]
    )


def test_a_threshold_below_completeness_is_named():
    study = study_of(renewal_catalog(400), min_magnitude=2, simulations=0)
    assert "incomplete at the threshold" in study.verdict
    assert any("below the smallest magnitude" in text for text in study.results["warnings"])
