import gc
import os
import signal
import subprocess
import sys
import weakref
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import nespcore as nc
from nespcore import _processes
from nespcore.cli import main
from nespcore.study.batch import scheduling, tables

from samples import renewal_catalog

PLAN = """
files = ["a.csv", "b.csv"]
periods = [[2000, 2001], { name = "late", start = 2001-01-01 }]
decluster = "none"
parts = ["memory"]
simulations = 0
min_magnitude = 3.5
"""
ANSWERING = PLAN.replace("memory", "answers")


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
        parts=["memory"],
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
    plan.write_text(ANSWERING.replace('"a.csv"', '"absent.csv", "plan.toml"'))
    assert main(["batch", str(plan), "--out", str(plan.parent / "out")]) == 1
    summary = pd.read_csv(plan.parent / "out/summary.csv")
    assert summary.status.tolist() == ["failed"] * 4 + ["done"] * 2
    assert "absent.csv" in summary.error[0]
    said = capsys.readouterr()
    assert "absent__late failed" in said.err
    assert "answers.csv" in said.out
    assert "beyond aftershocks: 4 failed, 2 undecided" in said.out
    answers = pd.read_csv(plan.parent / "out/answers.csv")
    assert answers.outcome.tolist() == ["failed"] * 8 + ["undecided"] * 4
    assert "absent.csv" in answers.reason[0]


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


def test_the_answers_are_those_of_the_studies_also_after_resuming(plan):
    out = plan.parent / "out"
    plan.write_text(ANSWERING.replace("simulations = 0", "simulations = 19"))
    nc.run_batch(plan, out, workers=1)
    written = (out / "answers.csv").read_bytes()
    answers = pd.read_csv(out / "answers.csv")
    own = nc.load_study(out / "b__late").answers
    assert list(answers)[:6] == ["job", "file", "period", "layer", "question", "outcome"]
    assert (answers.min_magnitude == 3.5).all()
    pd.testing.assert_frame_equal(
        answers[answers.job == "b__late"][list(own)].reset_index(drop=True), own, check_dtype=False
    )
    assert nc.run_batch(plan, out).attrs["ran"] == []
    assert (out / "answers.csv").read_bytes() == written


def test_a_plan_may_ask_for_no_answers(plan):
    assert main(["batch", str(plan), "--out", str(plan.parent / "out")]) == 0
    answers = pd.read_csv(plan.parent / "out/answers.csv")
    assert answers.empty
    assert {"job", "outcome", "pvalue_holm"} <= set(answers)


@pytest.mark.parametrize(
    ("pvalues", "holm", "bh"),
    [
        ([0.03], [0.03], [0.03]),
        ([0.01, 0.04, 0.03, 0.005], [0.03, 0.06, 0.06, 0.02], [0.02, 0.04, 0.04, 0.02]),
        ([0.02, 0.02, 0.9], [0.06, 0.06, 0.9], [0.03, 0.03, 0.9]),
        ([0.7, 0.6], [1, 1], [0.7, 0.7]),
        ([], [], []),
    ],
)
def test_each_question_is_adjusted_over_its_decided_rows(pvalues, holm, bh):
    others = [("a", "undecided", 0.001), ("a", "no evidence", np.nan), ("b", "yes", 0.002)]
    rows = [
        {"job": "j", "question": question, "outcome": outcome, "pvalue": pvalue}
        for question, outcome, pvalue in others + [("a", "yes", each) for each in pvalues]
    ]
    table = tables.answers_table(rows, ["job"])
    assert_allclose(table.pvalue_holm, [np.nan, np.nan, 0.002, *holm])
    assert_allclose(table.pvalue_bh, [np.nan, np.nan, 0.002, *bh])


def test_further_columns_and_the_long_range_question_come_along():
    study = nc.load_study(Path(__file__).parents[1] / "data/study_v2")
    study.tables["answers"]["novel"] = 7.5
    study.tables["long_range"] = pd.DataFrame(
        [{"layer": "all", "sample": "full", "outcome": "yes", "pvalue": 0.01, "reason": "So."}]
    )
    table = tables.answers_table(tables.answer_rows({"job": "j"}, study), ["job"])
    assert table.question.tolist() == ["clustered", "beyond aftershocks", "long range"]
    assert (table.novel[0], table.pvalue_holm[2], table.reason[2]) == (7.5, 0.01, "So.")
    assert table.n_simulations.dtype == "Int64"
    assert "sample" not in table


def test_a_file_is_read_once_and_freed_after_its_last_job(plan, monkeypatch):
    read = []

    def reading(paths):
        gc.collect()
        assert all(earlier() is None for earlier in read)
        read.append(weakref.ref(catalog := nc.read_catalog(paths)))
        return catalog

    monkeypatch.setattr(scheduling, "read_catalog", reading)
    files = {
        f"job{k}": {"path": plan.parent / f"{name}.csv", "min_magnitude": 3.5 + k / 10}
        for k, name in enumerate("abab")
    }
    options = {"files": files, "decluster": "none", "simulations": 0, "parts": ["answers"]}
    summary = nc.run_batch(options, plan.parent / "out")
    assert len(read) == 2
    assert summary.job.tolist() == list(files)
    assert set(summary.status) == {"done"}
    assert pd.read_csv(plan.parent / "out/answers.csv").min_magnitude.nunique() == 4


@pytest.fixture
def simulating(plan):
    plan.write_text(ANSWERING.replace("simulations = 0", "simulations = 9"))
    return plan


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


@pytest.mark.parametrize(
    ("module", "name", "value", "n_here"),
    [
        (scheduling, "LARGE", 10_000, 0),
        (scheduling, "LARGE", 1, 4),
        (_processes, "_PROGRAM", "raise SystemExit(1)", 4),
    ],
    ids=["small", "large", "dying"],
)
def test_results_do_not_depend_on_where_a_job_runs(
    simulating, monkeypatch, module, name, value, n_here
):
    folder, threads = simulating.parent, []
    nc.run_batch(simulating, folder / "serial", workers=1)

    def analyze(catalog, **options):
        threads.append(options["workers"])
        return nc.analyze(catalog, **options)

    monkeypatch.setattr(scheduling, "analyze", analyze)
    monkeypatch.setattr(module, name, value)
    nc.run_batch(simulating, folder / "spread", workers=2)
    assert threads == [2] * n_here
    assert contents(folder / "spread") == contents(folder / "serial")


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a group of processes")
def test_a_script_needs_no_guard_and_ctrl_c_leaves_no_process(simulating):
    simulating.write_text(
        simulating.read_text() + "\nsettings = [{}, { simulations = 999_999, seed = 1 }]"
    )
    (script := simulating.with_name("script.py")).write_text(
        "import nespcore as nc\nprint('started', flush=True)\n"
        "nc.run_batch('plan.toml', 'out', workers=2, progress=lambda *a: print(a[1], flush=True))"
    )
    with subprocess.Popen(
        [sys.executable, script],
        cwd=script.parent,
        env=os.environ | {"PYTHONPATH": str(Path(nc.__file__).parents[1])},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test run in the background ignores the signal, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            lines = [process.stdout.readline().strip() for _ in range(3)]
            os.killpg(process.pid, signal.SIGINT)
            rest, errors = process.communicate(timeout=30)
            with pytest.raises(ProcessLookupError):
                os.killpg(process.pid, 0)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    assert lines == ["started", "0", "1"]
    assert "started" not in rest
    assert errors.rstrip().endswith("KeyboardInterrupt")
    assert list(script.parent.glob("out/*/results.json"))
