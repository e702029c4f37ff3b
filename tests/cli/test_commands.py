import io
import re
import subprocess
import sys

import pandas as pd
import pytest

import nespcore as nc
from nespcore import _processes
from nespcore.cli import main


@pytest.fixture(autouse=True)
def in_a_folder_with_a_catalogue(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("simulate --end 2001 --seed 1 --out quakes.csv") == 0


def run(line):
    return main(line.split())


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_version_and_help(capsys):
    version = subprocess.run(
        [sys.executable, "-m", "nespcore", "--version"], capture_output=True, text=True
    )
    assert version.stdout == f"nespcore {nc.__version__}\n"
    for command in ("", "analyze", "decluster", "simulate", "demo", "info", "report", "batch"):
        with pytest.raises(SystemExit, match="0"):
            run(f"{command} --help")
        assert f"usage: nespcore {command}" in capsys.readouterr().out


def test_analyze_prints_a_summary_and_saves_the_study(capsys):
    options = "--region=20,25,36,40 --seed 4 --simulations 3 --no-report"
    assert run(f"analyze quakes.csv --min-magnitude 3 {options} --out out") == 0
    study, printed = nc.load_study("out"), capsys.readouterr()
    assert str(study) in printed.out
    assert printed.err == ""
    assert study.results["seed"] == 4
    assert pd.read_csv("out/catalog.csv").background_probability.between(0, 1).all()


@pytest.mark.parametrize("command", ["analyze --no-report --simulations 3", "decluster"])
def test_one_worker_starts_no_thread(command, monkeypatch):
    monkeypatch.setenv("NESPCORE_WORKERS", "2")
    monkeypatch.delattr("nespcore._parallel.ThreadPoolExecutor")
    assert run(f"{command} quakes.csv --min-magnitude 3 --workers 1 --quiet --out out.csv") == 0


def test_the_report_is_the_same_with_a_helper_with_none_and_with_a_lost_one(monkeypatch, tmp_path):
    line = "analyze quakes.csv --min-magnitude 4 --decluster none --simulations 0 --seed 1 --quiet"
    pages = []
    for workers, program in (2, _processes._PROGRAM), (1, ""), (2, "raise SystemExit(1)"):
        monkeypatch.setenv("NESPCORE_WORKERS", str(workers))
        monkeypatch.setattr(_processes, "_PROGRAM", program)
        assert run(f"{line} --out out") == 0
        pages.append(re.findall("<img [^>]*>", (tmp_path / "out/report.html").read_text("utf-8")))
    assert len(pages[0]) > 2
    assert pages[0] == pages[1] == pages[2]


def test_decluster_writes_the_probabilities():
    assert run("decluster quakes.csv --min-magnitude 3 --probability 0.7 --out kept.csv") == 0
    expected = nc.fit_etas(nc.read_catalog("quakes.csv"), min_magnitude=3).decluster(0.7)
    assert nc.read_catalog("kept.csv").background_probability.tolist() == pytest.approx(
        expected.background_probability.tolist()
    )


def test_simulate_repeats_on_standard_output(capsys, tmp_path):
    assert run("simulate --end 2001 --seed 1") == 0
    assert capsys.readouterr().out.encode() == (tmp_path / "quakes.csv").read_bytes()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyze absent.csv --min-magnitude 3 --out out", "absent.csv"),
        ("analyze quakes.csv --min-magnitude 9 --out out", "leaves no events"),
        ("analyze quakes.csv --min-magnitude 3 --region quakes.csv --out out", "a catalogue"),
        ("analyze quakes.csv --min-magnitude 3 --start never --out out", "'never'"),
        ("analyze quakes.csv --min-magnitude 3 --out quakes.csv", "is a file"),
        ("analyze out/catalog.csv --min-magnitude 3 --out out", "would replace the input"),
        ("decluster quakes.csv --min-magnitude 3 --out quakes.csv --overwrite", "is an input"),
        ("simulate --out quakes.csv", "--overwrite"),
        ("simulate --K 9 --out new.csv", "ran away"),
    ],
)
def test_bad_input_exits_with_2_and_changes_nothing(line, message, capsys, tmp_path):
    nc.analyze(nc.read_catalog("quakes.csv"), min_magnitude=4, decluster=None, simulations=0).save(
        "out"
    )
    before = snapshot(tmp_path)
    assert run(line) == 2
    assert message in capsys.readouterr().err
    assert snapshot(tmp_path) == before


def test_the_main_job(shared):
    catalog, region = shared / "catalogs/norcal_m3_1968_2011.csv", shared / "regions/norcal.geojson"
    options = ["--min-magnitude=3", f"--region={region}", "--simulations=0", "--no-report"]
    assert main(["analyze", str(catalog), *options, "--out", "out"]) == 0
    full = nc.load_study("out").summary.iloc[0]
    assert full.n_events == 14025
    assert (full.q_t_mean, full.q_m_mean) == pytest.approx((1.33, 1.53), abs=0.01)


def test_info_reads_standard_input_with_options(capsys, monkeypatch):
    text = b"Tag;lat;lon;Ms;Mw\n" + b"01/02/2003 03:00;1;2;3,5;4\n" * 2
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text)))
    assert main(["info", "-", "--columns", "time=Tag", "--dayfirst", "--timezone", "UTC+3"]) == 0
    shown = capsys.readouterr().out
    for part in ("table, 2 events", "2003-02-01 00:00:00", "magnitude: Mw", "1 exact", "UTC+03"):
        assert part in shown


def test_each_part_of_the_model_can_be_fixed_by_flags_and_in_a_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "simulate --end 2003 --seed 1 --rate-changes 2000=0.5 --completeness 1995=3.3 1998=3"
    assert main([*line.split(), "--out", "q.csv"]) == 0
    line = (
        "analyze q.csv --min-magnitude 3 --simulations 0 --no-report --quiet --out out "
        "--neighbours 7 --min-bandwidth 2 --uniform-share 0.5 --rate-changes 2000 "
        "--parts answers --productivity-changes --completeness 1995=3.3 1998=3"
    )
    assert main(line.split()) == 0
    assert main([*line.split(), "--model", "classic"]) == 2
    study = nc.load_study("out")
    fit, periods = study.results["etas"]["all"], study.tables["etas_periods"]
    assert (fit["neighbours"], fit["min_bandwidth"], fit["uniform_share"]) == (7, 2, 0.5)
    assert periods.completeness.tolist() == [3.3, 3, 3]
    assert periods.background_rate[1:].tolist() == pytest.approx([0.25, 0.5], rel=0.2)
    model = study.results["settings"]["model"]
    plan = {"files": ["q.csv"], "min_magnitude": 3, "simulations": 0, "model": model}
    plan["parts"] = ["answers"]
    nc.run_batch(plan | {"neighbours": 7, "min_bandwidth": 2}, "batch")
    assert nc.load_study("batch/q").results["etas"] == study.results["etas"]
