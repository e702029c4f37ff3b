import pandas as pd
import pytest

import nespcore as nc
from nespcore.cli import main

from samples import renewal_catalog

PLAN = """
files = ["a.csv", "b.csv"]
periods = [[2000, 2001], { name = "late", start = 2001-01-01 }]
decluster = "none"
simulations = 0
min_magnitude = 3.5
"""


@pytest.fixture
def plan(tmp_path):
    for seed, name in enumerate("ab"):
        nc.write_catalog(renewal_catalog(600, rng=seed), tmp_path / f"{name}.csv")
    (tmp_path / "plan.toml").write_text(PLAN)
    return tmp_path / "plan.toml"


def test_a_rerun_does_only_what_is_missing_or_changed(plan):
    folder, out = plan.parent, plan.parent / "out"
    first = nc.run_batch(plan, out)
    assert (
        first.attrs["ran"]
        == first.job.tolist()
        == ["a__2000-2001", "a__late", "b__2000-2001", "b__late"]
    )
    alone = nc.analyze(
        nc.read_catalog(folder / "b.csv"),
        min_magnitude=3.5,
        start="2001",
        decluster=None,
        simulations=0,
        rng=0,
    )
    pd.testing.assert_frame_equal(nc.load_study(out / "b__late").summary, alone.summary)
    assert pd.read_csv(out / "summary.csv").n_events[3] == alone.summary.n_events[0]

    again = nc.run_batch(plan, out)
    assert again.attrs["ran"] == []
    pd.testing.assert_frame_equal(again, first)
    (out / "a__late/catalog.csv").unlink()
    nc.write_catalog(renewal_catalog(600, rng=5), folder / "b.csv")
    assert nc.run_batch(plan, out).attrs["ran"] == ["a__late", "b__2000-2001", "b__late"]
    plan.write_text(PLAN.replace("2001-01-01", "2001-02-01"))
    assert nc.run_batch(plan, out).attrs["ran"] == ["a__late", "b__late"]


def test_an_interrupted_batch_keeps_what_was_done(plan):
    def interrupt(stage, done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nc.run_batch(plan, plan.parent / "out", progress=interrupt)
    assert nc.run_batch(plan, plan.parent / "out").attrs["ran"] == ["b__2000-2001", "b__late"]


def test_failures_are_recorded_and_the_others_go_on(plan, capsys):
    plan.write_text(PLAN.replace('"a.csv"', '"absent.csv", "plan.toml"'))
    assert main(["batch", str(plan), "--out", str(plan.parent / "out")]) == 1
    summary = pd.read_csv(plan.parent / "out/summary.csv")
    assert summary.status.tolist() == ["failed"] * 4 + ["done"] * 2
    assert "absent.csv" in summary.error[0]
    assert "absent__late failed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("files = [", "not TOML"),
        ("seed = 1", "names no catalogue"),
        (PLAN + "min_mag = 3", "unknown key 'min_mag'"),
        ('files = ["x/a.csv", "y/A.csv"]', "distinct names"),
        ('[files]\n"../up" = "a.csv"', "'../up'"),
        ('files = ["a.csv"]\nperiods = [2000]', r"\[start, end\]"),
    ],
)
def test_a_bad_plan_is_refused_before_any_work(plan, text, message):
    plan.write_text(text)
    with pytest.raises(nc.InputError, match=message):
        nc.run_batch(plan, plan.parent / "out")
    assert not (plan.parent / "out").exists()
