"""Nonsense is refused, and an extreme gives our own error, our warning or a finite result."""

import dataclasses
import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.scans.scanner import ScanOptions

from calls import CALLS, CATALOG, T

NONSENSE = {
    "huge": 10**400,
    "nan": np.nan,
    "inf": np.inf,
    "text": "x",
    "empty list": [],
    "ragged": [[1, 2], [3]],
    "empty dict": {},
    "object": object(),
    "matrix": np.ones((2, 2)),
}
# Where one of those has a meaning.
MEANINGFUL = {
    "rng": {"huge", "ragged"},
    "gaps": {"empty list", "empty dict"},
    "model": {"empty dict"},
    "error_ratio": {"inf"},
}
ELEMENTWISE = {(nc.exp_q, "x"), (nc.log_q, "x"), (nc.window_size, "magnitude")}
# ln_q and an upper limit may be infinite, and an event may have no match.
MAY_BE_MISSING = {nc.log_q, nc.confidence_intervals, nc.match_events}
EXTREMES = [None, -1, 0, 5e-324, 1e299]
ARRAYS = [
    T * 0,
    T * 1e-320,
    T * 1e300,
    np.append(T[1:], 1.7e308),
    -T,
    T.round(),
    T[:1],
    T.astype(complex),
]
CATALOGS = [
    CATALOG[:0],
    CATALOG[:1],
    CATALOG.assign(time=CATALOG.time[0]),
    CATALOG.assign(latitude=90, longitude=0),
    CATALOG.assign(magnitude=CATALOG.magnitude * 1e300),
    CATALOG.assign(magnitude=CATALOG.magnitude * 3),
    CATALOG.assign(magnitude=np.nan),
    CATALOG.assign(magnitude=3),
]


def name_of(function):
    return function.__name__


def arguments_of(function):
    parameters = inspect.signature(function).parameters
    is_scan = "ScanOptions" in str(parameters.get("options"))
    return sorted({*parameters, *(ScanOptions.__annotations__ if is_scan else ())} - {"options"})


def not_finite(result):
    """The names of the fields or columns that hold NaN or infinity. Rows with a reason may."""
    if isinstance(result, pd.DataFrame):
        parts = dict((result[result["reason"] == ""] if "reason" in result else result).items())
    else:
        parts = vars(result) if dataclasses.is_dataclass(result) else {"result": result}
    return {
        name
        for name, part in parts.items()
        if isinstance(part, float | np.ndarray | pd.Series)
        and np.asarray(part).dtype.kind == "f"
        and not np.isfinite(part).all()
    }


def called(function, **changes):
    """The result, and whether it came with our warning. Any other warning is raised."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", nc.NespcoreWarning)
        return function(**CALLS[function] | changes), bool(caught)


@pytest.mark.parametrize("function", CALLS, ids=name_of)
def test_odd_arguments(function):
    # An event may lack its magnitude, which is then handed back as it came.
    usually_missing = not_finite(called(function)[0]) | {"magnitude", "original_magnitude"}
    faults = []
    for name in arguments_of(function):
        usual = CALLS[function].get(name)
        special = CATALOGS if usual is CATALOG else ARRAYS if isinstance(usual, np.ndarray) else []
        is_elementwise = (function, name) in ELEMENTWISE
        allowed = {"nan", "inf", "empty list", "matrix"} if is_elementwise else MEANINGFUL.get(name)
        for case, value in [*NONSENSE.items(), *enumerate(EXTREMES + special)]:
            try:
                result, has_warned = called(function, **{name: value})
            except nc.InputError:
                continue
            except Exception as error:
                faults.append(f"{name}, case {case}: {error!r:.150}")
                continue
            if case in NONSENSE and case not in (allowed or ()):
                faults.append(f"{name}, case {case}: accepted")
            elif not (has_warned or is_elementwise or function in MAY_BE_MISSING) and (
                lost := not_finite(result) - usually_missing
            ):
                faults.append(f"{name}, case {case}: {sorted(lost)} not finite, without a word")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("function", CALLS, ids=name_of)
def test_every_result_pickles(function):
    result = called(function)[0]
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_no_function_is_left_out():
    with_files = {
        nc.analyze,
        nc.download_catalog,
        nc.example_catalog,
        nc.load_study,
        nc.read_catalog,
        nc.run_batch,
        nc.write_catalog,
    }
    assert {each for name in nc.__all__ if inspect.isfunction(each := getattr(nc, name))} == {
        *CALLS,
        *with_files,
    }
