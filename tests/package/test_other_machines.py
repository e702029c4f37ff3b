"""What differs on Windows: NumPy 1.26 makes int32 by default, and streams are not UTF-8."""

import io
import sys
from pathlib import Path

import numpy as np
import pytest

import nespcore as nc
from nespcore.study.words.printable import printable

from calls import ABOVE, CALLS, CATALOG


def is_wide(value):
    if isinstance(value, list | tuple):
        return any(map(is_wide, value))
    return value is np.int64 or getattr(value, "dtype", None) == np.int64


class NarrowNumpy:
    """Gives int32 unless int64 was asked for or passed in. Positions too, as 32-bit NumPy does."""

    def __getattr__(self, name):
        member = getattr(np, name)
        if not callable(member) or isinstance(member, type | np.ufunc):
            return member
        gives_positions = name.startswith("arg") or name in ("searchsorted", "flatnonzero")

        def narrowed(*arguments, **options):
            result = member(*arguments, **options)
            is_meant = is_wide([*arguments, *options.values()]) and not gives_positions
            if is_meant or not isinstance(result, np.ndarray) or result.dtype != np.int64:
                return result
            narrow = result.astype(np.int32)
            return narrow if (narrow == result).all() else result

        return narrowed


@pytest.fixture
def narrow(monkeypatch):
    for name, module in list(sys.modules.items()):
        if name.startswith("nespcore.") and getattr(module, "np", None) is np:
            monkeypatch.setattr(module, "np", NarrowNumpy())


@pytest.mark.filterwarnings("ignore:A study lacks")
@pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)
def test_kernels_get_their_types_and_results_print(function, narrow):
    result = function(**CALLS[function])
    f"{result} {result!r}".encode("cp1252")


def test_the_other_ways_to_a_kernel(narrow, example):
    for method in ("etas", "nearest-neighbour", "nearest-neighbour-thinning"):
        nc.decluster(**ABOVE, method=method, rng=0)
    fit = nc.fit_etas(example[:600], min_magnitude=3, tolerance=0.01)
    fit.score(example[:700], start=example.time[600], end=example.time[699])
    assert len(nc.read_catalog(io.StringIO(CATALOG.to_csv()))) == len(CATALOG)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932", "ascii"])
def test_a_study_prints_on_any_standard_output(encoding, monkeypatch):
    study = nc.load_study(Path(__file__).parents[1] / "data/study_v1")
    file = io.TextIOWrapper(io.BytesIO(), "cp1252")
    print(study, study.verdict, repr(study), file=file)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    print(study, study.verdict, repr(study))
    assert "\\u" not in str(study)


def test_symbols_are_spelled_and_columns_stay_in_line(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    assert printable("M ≥ 3     φ ± Δt₀     R²\n  Αθήνα") == "M >= 3    phi ± Deltat0 R²\n  Αθήνα"
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert printable("1 ± 2 km² é 東") == "1 +/- 2 km^2 e \\u6771"
