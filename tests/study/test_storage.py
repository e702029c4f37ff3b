import errno
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nespcore as nc

from samples import renewal_catalog


@pytest.fixture(scope="module")
def studies():
    catalog = renewal_catalog(400).set_axis(pd.Index([f"e{k}" for k in range(400)], name="event"))
    catalog["note"] = np.resize(["=1+1", "-3", "NA", 'a,"b"\r\nc', None, "'=x", "007", "é"], 400)
    catalog["stations"] = pd.array([None, *range(399)], dtype="Int64")
    return [
        nc.analyze(catalog, min_magnitude=m, decluster=None, simulations=3, rng=0) for m in (3, 3.5)
    ]


def assert_same(first, second):
    assert first.results == second.results
    assert list(first.tables) == list(second.tables)
    for name, table in first.tables.items():
        other = second.tables[name]
        pd.testing.assert_frame_equal(table.isna(), other.isna())
        pd.testing.assert_frame_equal(table.dropna(), other.dropna(), check_exact=True)
        pd.testing.assert_frame_equal(
            table.select_dtypes("number"), other.select_dtypes("number"), check_exact=True
        )


def test_a_study_comes_back_whole(studies, tmp_path):
    studies[0].save(tmp_path / "new/folder")
    loaded = nc.load_study(tmp_path / "new/folder")
    assert_same(loaded, studies[0])
    assert str(loaded) == str(studies[0])


def test_results_are_strict_json(studies, tmp_path):
    studies[1].save(tmp_path)
    results = json.loads((tmp_path / "results.json").read_text(), parse_constant=pytest.fail)
    assert (results["format_version"], results["seed"], results["package_version"]) == (
        3,
        0,
        nc.__version__,
    )
    assert results["settings"]["min_magnitude"] == 3.5
    assert results["summary"][0]["q_t_mean"] is None


def test_saving_again_replaces_our_files_and_keeps_others(studies, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    studies[0].save(tmp_path)
    assert (tmp_path / "dfa.csv").exists()
    studies[1].save(tmp_path)
    assert not (tmp_path / "dfa.csv").exists()
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert_same(nc.load_study(tmp_path), studies[1])


@pytest.mark.parametrize("saved_before", [False, True])
def test_a_foreign_or_edited_file_is_never_replaced(studies, tmp_path, saved_before):
    if saved_before:
        studies[0].save(tmp_path)
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(nc.InputError, match="summary.csv is in the way"):
        studies[1].save(tmp_path)
    assert (tmp_path / "summary.csv").read_text() == "mine"


def test_a_failure_at_any_step_leaves_one_whole_study(studies, tmp_path, monkeypatch):
    # A few tables take every kind of step, and one of them is not in the second study.
    few = ("catalog", "summary", "dfa")
    studies = [
        nc.Study(each.results, {name: each.tables[name] for name in few if name in each.tables})
        for each in studies
    ]
    steps_left = None

    def failing(real):
        def step(*arguments, **options):
            nonlocal steps_left
            if steps_left is not None and (steps_left := steps_left - 1) < 0:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments, **options)

        return step

    monkeypatch.setattr(os, "fsync", failing(lambda descriptor: None))
    for name in ("rename", "replace", "unlink"):
        monkeypatch.setattr(Path, name, failing(getattr(Path, name)))
    seen, said, failed, allowed = set(), [], True, 0
    while failed:
        steps_left = None
        studies[0].save(tmp_path)
        steps_left, allowed = allowed, allowed + 1
        try:
            studies[1].save(tmp_path)
            failed = False
        except OSError as error:
            said.append(str(error))
            loaded = nc.load_study(tmp_path)
            which = int(loaded.results["settings"]["min_magnitude"] == 3.5)
            pd.testing.assert_frame_equal(loaded.summary, studies[which].summary)
            assert len(loaded.catalog) == len(studies[which].catalog)
            seen.add(which)
    assert seen == {0, 1}
    assert all(f"Cannot write {tmp_path}" in each and "Free some space" in each for each in said)
    assert "catalog.csv: No space" in said[0]
    assert [path.name for path in tmp_path.glob(".*")] == [".nespcore-files.json"]


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        (
            "results.json",
            lambda text: text.replace('"format_version": 3', '"format_version": 4'),
            "format_version 4.*Upgrade",
        ),
        ("results.json", lambda text: text[:100], "damaged"),
        ("results.json", lambda text: "[]", "damaged"),
        ("results.json", lambda text: text.replace('"dfa": {', '"../dfa": {'), "no table's name"),
        *[
            (
                "results.json",
                lambda text, change={key: empty}: json.dumps(json.loads(text) | change),
                f"results.json is damaged.*'{key}'.*run the study again",
            )
            for key in ("tables", "settings", "data")
            for empty in ({}, None)
        ],
        ("dfa.csv", lambda text: text.splitlines()[0], "dfa.csv is damaged.*0 rows"),
    ],
)
def test_unreadable_studies_are_named(studies, tmp_path, name, damage, message):
    studies[0].save(tmp_path)
    (tmp_path / name).write_text(damage((tmp_path / name).read_text()))
    with pytest.raises(nc.InputError, match=message):
        nc.load_study(tmp_path)


def test_a_folder_without_a_study(tmp_path):
    with pytest.raises(nc.InputError, match="holds no whole study"):
        nc.load_study(tmp_path)


def test_a_table_cut_within_its_last_row_or_of_another_study_is_named(studies, tmp_path):
    for name, study in zip("ab", studies, strict=True):
        study.save(tmp_path / name)
    (tmp_path / "a/dfa.csv").write_bytes((tmp_path / "a/dfa.csv").read_bytes()[:-5])
    (tmp_path / "a/fmt_fits.csv").write_bytes((tmp_path / "b/fmt_fits.csv").read_bytes())
    with pytest.warns(nc.NespcoreWarning, match="checksum of (?=.*fmt_fits.csv)(?=.*dfa.csv)"):
        nc.load_study(tmp_path / "a")
    (tmp_path / "a/.nespcore-files.json").unlink()
    nc.load_study(tmp_path / "a")
