"""Programs and saved studies from any release must keep working.

interface.txt may gain lines and optional arguments, but lose none. After adding to the interface,
write it again with `python tests/package/test_promises.py`. A saved study is never rewritten.
"""

import argparse
import dataclasses
import inspect
from pathlib import Path

import pandas as pd
import pytest

import nespcore as nc
from nespcore.cli import build_parser
from nespcore.scans.scanner import ScanOptions

PINNED = Path(__file__).with_name("interface.txt")
SAVED = Path(__file__).parents[1] / "data"


def signature(function):
    plain = inspect.signature(function)
    parameters = [each.replace(annotation=each.empty) for each in plain.parameters.values()]
    return str(inspect.Signature(parameters))


def interface():
    for module in (nc, nc.plot, nc.report):
        for name in sorted(module.__all__):
            member, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path + (signature(member) if inspect.isfunction(member) else "")
            if dataclasses.is_dataclass(member):
                for part in sorted(
                    {*vars(member), *(field.name for field in dataclasses.fields(member))}
                ):
                    if not part.startswith("_"):
                        method = getattr(member, part, None)
                        yield f"{path}.{part}" + (
                            signature(method) if inspect.isfunction(method) else ""
                        )
    yield from (f"option of the scans: {name}" for name in ScanOptions.__annotations__)
    (commands,) = (
        action
        for action in build_parser()._actions
        if isinstance(action, argparse._SubParsersAction)
    )
    for command, parser in commands.choices.items():
        for action in parser._actions[1:]:
            choices = f" {{{','.join(action.choices)}}}" if action.choices else ""
            flags = " ".join(action.option_strings) or action.metavar
            yield f"nespcore {command} {flags}{choices}" + " (required)" * action.required


def test_the_public_interface_is_as_pinned():
    pytest.importorskip("nespcore.report", exc_type=ImportError)
    assert list(interface()) == PINNED.read_text("utf-8").splitlines()


def opened_whole(folder):
    study = nc.load_study(folder)
    files = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
    assert study.tables.keys() == files.keys()
    for name, table in files.items():
        numbers = table.select_dtypes("number").dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(study.tables[name][list(numbers)], numbers, check_dtype=False)
        assert list(study.tables[name]) == list(table)
    return study, files


def test_a_study_in_format_2_opens_whole():
    study, files = opened_whole(SAVED / "study_v2")
    assert {"answers", "etas_periods", "fmtd_fits", "methods", "scan_space"} <= files.keys()
    assert study.answers.outcome.tolist() == files["answers"].outcome.tolist()
    again = nc.analyze(
        study.catalog.iloc[:, :5],
        **study.results["settings"] | {"simulations": 0, "parts": "answers"},
    )
    assert again.results["settings"]["model"] == study.results["settings"]["model"]
    assert "beyond aftershocks? No evidence" in str(study)
    assert study.results["settings"]["model"]["sequences"] is False
    fits = (each.results["etas"]["all"]["params"] for each in (again, study))
    assert next(fits) == pytest.approx(next(fits), rel=0.01)


def test_a_study_in_format_3_opens_whole():
    study, files = opened_whole(SAVED / "study_v3")
    assert {"background_q", "fit_check", "large_events", "long_range"} <= files.keys()
    limit = files["answers"].background_q_limit[1]
    assert f"at most {limit:.2f}" in " ".join(str(study).split())
    assert study.results["settings"]["gaps"] == [["2004-01-01T00:00:00", "2005-01-01T00:00:00"]]


def test_a_study_in_format_1_opens_whole(tmp_path):
    study, files = opened_whole(SAVED / "study_v1")
    assert (study.results["seed"], study.results["settings"]["min_magnitude"]) == (1, 3)
    assert study.results["settings"]["model"] == "classic"
    assert set(study.answers.outcome) == {"undecided"}
    again = nc.analyze(study.catalog.iloc[:, :5], **study.results["settings"] | {"simulations": 0})
    fits = (each.results["etas"]["all"]["params"] for each in (again, study))
    assert next(fits) == pytest.approx(next(fits), rel=0.01)
    assert f"q_T = {files['summary'].q_t_binned[0]:.2f}" in str(study)
    report = pytest.importorskip("nespcore.report", exc_type=ImportError)
    assert report.write_report(study, tmp_path).read_text("utf-8").count("<figure") > 25


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in interface()), "utf-8")
