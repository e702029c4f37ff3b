"""Whatever an argument is, the outcome is a result or our own error."""

import inspect
import pickle

import numpy as np
import pytest

import nespcore as nc

from calls import CALLS, CATALOG, T

ANY = [
    None,
    -1,
    0,
    5e-324,
    1e299,
    10**400,
    np.nan,
    np.inf,
    "x",
    [],
    [[1, 2], [3]],
    {},
    object(),
    np.ones((2, 2)),
]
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


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("function", CALLS, ids=name_of)
def test_odd_arguments(function):
    valid, faults = CALLS[function], []
    for name in inspect.signature(function).parameters.keys() - {"options"}:
        usual = valid.get(name)
        special = CATALOGS if usual is CATALOG else ARRAYS if isinstance(usual, np.ndarray) else []
        for k, value in enumerate(ANY + special):
            try:
                function(**valid | {name: value})
            except nc.InputError:
                pass
            except Exception as error:
                faults.append(f"{name}, case {k}: {error!r:.150}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("function", CALLS, ids=name_of)
def test_every_result_pickles(function):
    result = function(**CALLS[function])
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
