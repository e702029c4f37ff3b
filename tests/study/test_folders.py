"""Plans as people write them, and folders that hold something already."""

import errno
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nespcore as nc
from nespcore import _files, _locks
from nespcore.cli import main
from nespcore.study.batch.plan import jobs_of

from samples import renewal_catalog

QUICK = {"parts": ["memory"], "decluster": "none", "simulations": 0, "min_magnitude": 3}
PLAN = "".join(f"{key} = {value!r}\n" for key, value in QUICK.items())


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "project/data").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "project")
    for seed, name in enumerate(["a.csv", "data/a.csv", "data/new.csv", "data/é.csv"]):
        nc.write_catalog(renewal_catalog(200, rng=seed), name)
    write('files = ["a.csv"]')


def write(text, name="plan.toml", encoding="utf-8"):
    Path(name).write_text(PLAN + text, encoding)
    return name


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def study():
    return nc.analyze(nc.read_catalog("a.csv"), **QUICK)


def ran(plan, out="out"):
    summary = nc.run_batch(plan, out)
    assert set(summary.error) == {""}
    return summary.attrs["ran"]


@pytest.mark.parametrize(
    ("folder", "words"), [("out", "holds a study"), ("out/a", "outside any batch")]
)
def test_a_batch_leaves_a_single_study_alone(folder, words):
    study().save(folder)
    before = contents("out")
    with pytest.raises(nc.InputError, match=words):
        ran("plan.toml")
    assert contents("out") == before


def test_a_study_leaves_a_batch_alone(capsys):
    ran("plan.toml")
    before = contents("out")
    assert main(["analyze", "absent.csv", "--out", "out"]) == 2
    assert "holds a batch" in capsys.readouterr().err
    assert contents("out") == before
    for _ in ("finished", "interrupted"):
        with pytest.raises(nc.InputError, match="holds a batch"):
            study().save("out")
        Path("out/summary.csv").unlink(missing_ok=True)


def test_a_second_plan_is_refused_and_the_first_may_change_or_move(monkeypatch):
    ran("plan.toml")
    assert ran(write('files = ["a.csv"]', "copy.toml")) == []
    before = contents("out")
    with pytest.raises(nc.InputError, match="job a would replace.*by the plan .*plan.toml"):
        ran(write('files = ["a.csv"]\nseed = 1', "copy.toml"))
    assert contents("out") == before
    assert ran(write('files = ["data/a.csv", "data/new.csv"]\nseed = 2')) == ["a", "new"]
    monkeypatch.chdir(shutil.copytree(".", "../copied"))
    assert ran(write('files = ["a.csv"]')) == ["a"]
    Path("plan.toml").unlink()
    assert ran("copy.toml") == ["a"]


def test_a_dict_is_known_by_its_catalogues():
    ran(QUICK | {"files": ["a.csv"]})
    assert ran(QUICK | {"files": ["a.csv", "data/new.csv"], "seed": 1}) == ["a", "new"]
    with pytest.raises(nc.InputError, match="from the catalogue"):
        ran(QUICK | {"files": ["data/a.csv"]})


def test_a_folder_of_an_earlier_release_resumes():
    ran("plan.toml")
    Path("out/.nespcore-batch.json").unlink()
    _files.write_folder(
        Path("out"), {"results.json": lambda file: file.write(b"{}")}, keep_others=True
    )
    assert ran("plan.toml") == []
    assert Path("out/results.json").exists()
    if sys.platform != "win32":
        Path("out/a").rename("out/aux")
        assert ran(write('files = { aux = "a.csv" }')) == []


def test_a_locked_table_fails_its_job_and_the_rerun_finishes_it(monkeypatch):
    plan = write('files = ["a.csv", "data/new.csv"]')
    ran(plan)
    write('files = ["a.csv", "data/new.csv"]\nmin_depth = 0\nstart = 2000-02-01')
    replace = Path.replace

    def unless_open(path, target):
        if target == Path("out/a/summary.csv"):
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", unless_open)
        for _ in range(2):
            summary = nc.run_batch(plan, "out")
            assert summary.status.tolist() == ["failed", "done"]
            assert "summary.csv: Access is denied. Close" in summary.error[0]
    assert ran(plan) == []
    ran(plan, "fresh")
    assert {path.name: data for path, data in contents("out/a").items()} == {
        path.name: data for path, data in contents("fresh/a").items()
    }


def test_a_folder_in_use_is_refused_until_its_holder_dies():
    Path("out").mkdir()
    program = (
        "import pathlib, runpy, sys\n"
        "with runpy.run_path(sys.argv[1])['locked'](pathlib.Path('out/.nespcore-batch.lock')):\n"
        "    print(flush=True); input()"
    )
    command = [sys.executable, "-c", program, _locks.__file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        try:
            holder.stdout.readline()
            with pytest.raises(nc.InputError, match="in use by another batch"):
                ran("plan.toml")
        finally:
            holder.kill()

    def start_another(*_):
        with pytest.raises(nc.InputError, match="in use"):
            ran("plan.toml")

    assert nc.run_batch("plan.toml", "out", progress=start_another).attrs["ran"] == ["a"]
    assert not list(Path("out").rglob("*.lock"))


@pytest.mark.parametrize(
    "name", ["aux", "NUL", "com1.x", "a.", "summary.csv", "Report.html", pytest.param("a" * 300)]
)
def test_a_name_that_no_folder_can_have(name):
    with pytest.raises(nc.InputError, match="cannot have a folder"):
        ran(QUICK | {"files": {"good": "a.csv", name: "a.csv"}})
    assert not Path("out").exists()


def test_jobs_are_counted_first():
    axes = {axis: [{"name": f"n{k}"} for k in range(1000)] for axis in ("regions", "periods")}
    with pytest.raises(nc.InputError, match="1,000,000,000 jobs.*limit is 100,000"):
        ran(axes | {"files": ["a.csv"], "settings": [{}] * 1000})


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (r'["data\a.csv"]', {"a": ["data/a.csv"]}),
        (r'["data\new.csv"]', {"new": ["data/new.csv"]}),
        (r"""['data\new.csv', ".\\data\\a.csv"]""", {"new": ["data/new.csv"], "a": ["data/a.csv"]}),
        (r'[".\data\"]', {"data": ["data"]}),
        (r'["data\[an]*.csv"]', {"a": ["data/a.csv"], "new": ["data/new.csv"]}),
        ('[{ path = "**/n*.csv", seed = 1 }]', {"new": ["data/new.csv"]}),
        ('{ both = "data/[an]*" }', {"both": ["data/a.csv", "data/new.csv"]}),
        ('["no*.csv"]', {"no": ["no*.csv"]}),
    ],
)
def test_windows_paths_and_wildcards(files, expected):
    jobs = jobs_of(Path(write(f"files = {files}")).resolve())
    assert {job.name: job.paths for job in jobs} == {
        name: tuple(Path.cwd() / path for path in paths) for name, paths in expected.items()
    }


def test_a_file_with_brackets_in_its_name_is_no_pattern():
    shutil.copy("a.csv", "[a].csv")
    assert jobs_of({"files": ["[a].csv"]})[0].paths == (Path("[a].csv"),)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_a_plan_in_another_encoding(encoding):
    (job,) = jobs_of(write('files = ["data/é.csv"]', encoding=encoding))
    assert job.paths == (Path("data/é.csv"),)


@pytest.mark.parametrize(
    "text",
    [
        "region = [20, 22, 36, 40]",
        "regions = [20, 22, 36, 40]",
        "regions = [[20, 22, 36, 40]]",
        "regions = { west = [20, 22, 36, 40] }",
    ],
)
def test_four_bounds_are_one_region(text):
    (job,) = jobs_of(write(f'files = ["a.csv"]\n{text}'))
    assert job.settings["region"] == [20, 22, 36, 40]
