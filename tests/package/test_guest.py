"""What a program that depends on the package can rely on."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import nespcore as nc

from samples import etas_catalog


def python(code):
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout


def test_importing_it_changes_nothing_and_loads_little():
    code = """
import logging, os, random, sys, threading, warnings
import numpy as np, pandas, scipy

def state():
    return [list(warnings.filters), dict(os.environ), threading.active_count(), random.getstate(),
            np.random.get_state()[1].tolist(), np.geterr(), np.get_printoptions(),
            logging.root.level, list(logging.root.handlers), repr(np.float64(1e-310) / 2)]

before = state()
import nespcore
assert state() == before
assert not {"matplotlib", "obspy", "dask", "jinja2", "scipy.stats"} & set(sys.modules)
"""
    assert python(code) == ""


def test_the_global_random_state_is_left_alone(example):
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    study = nc.analyze(example[:700], min_magnitude=3, probabilities=[], simulations=2)
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002
    assert str(pickle.loads(pickle.dumps(study))) == str(study)


def test_several_threads_at_once():
    catalog = etas_catalog(6)

    def work(seed):
        fit = nc.fit_etas(catalog, min_magnitude=3, tolerance=0.01, workers=2)
        return nc.null_test(
            catalog, min_magnitude=3, null=fit, probability=0.7, n_simulations=3, rng=seed
        ).null_distribution.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(4))) == list(map(work, range(4)))


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_after_fork_and_spawn(method):
    if (method, sys.platform) == ("fork", "darwin"):
        pytest.skip("the system's own libraries do not survive a fork on macOS")
    code = f"""
import functools, multiprocessing, warnings, nespcore as nc
warnings.simplefilter("ignore", DeprecationWarning)
options = {{"min_magnitude": 3.5, "model": "adaptive", "workers": 2}}
fit = functools.partial(nc.fit_etas, nc.example_catalog(), **options)
here = fit()
with multiprocessing.get_context({method!r}).Pool(1) as pool:
    print(pool.apply_async(fit).get(100).params == here.params)
"""
    assert python(code) == "True\n"


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_stops_a_long_fit():
    # Left alone, this fit would take many minutes.
    code = """
import signal, threading, pandas as pd, nespcore as nc
signal.signal(signal.SIGINT, signal.default_int_handler)
catalog = pd.concat(nc.example_catalog(rng=seed) for seed in range(30))
def announce(stage, done, total):
    print("started", flush=True)
try:
    nc.fit_etas(catalog, min_magnitude=3, tolerance=0, workers=2, progress=announce)
except KeyboardInterrupt:
    print("stopped", threading.active_count())
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as run:
        try:
            assert run.stdout.readline() == "started\n"
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(4)
            run.send_signal(signal.SIGINT)
            assert run.communicate(timeout=20)[0] == "stopped 1\n"
        finally:
            run.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the memory in use from /proc")
def test_repeated_calls_leak_no_memory():
    code = """
import gc, io, mmap, pathlib, nespcore as nc
catalog = nc.example_catalog()[:1500]
rows, text = nc.intervals(catalog), catalog.assign(note="a'" + catalog.depth.astype(str)).to_csv()
def resident_megabytes(rounds):
    for _ in range(rounds):
        nc.fmt_distribution(rows.magnitude, rows.interevent_time, min_magnitude=3, time_step=0)
        for method in ("lar", "mle"):
            nc.scan_time(catalog, min_magnitude=3, step=60, method=method, workers=1)
        nc.dfa(rows.interevent_time), nc.decluster_windows(catalog)
        nc.read_catalog(io.StringIO(text))
    gc.collect()
    return int(pathlib.Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6
print(-resident_megabytes(30) + resident_megabytes(100))
"""
    # Any one buffer that was not freed would add over 4 MB.
    assert float(python(code)) < 3
