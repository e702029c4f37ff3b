"""A real Dask cluster, of two worker processes on the loopback address."""

import gc
import json
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import nespcore as nc
from nespcore.cli import main

from samples import BOX, etas_catalog

# Dask leaves sockets to the garbage collector when a worker dies.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning",
    "ignore::pytest.PytestUnraisableExceptionWarning",
    "ignore::DeprecationWarning",
)


@pytest.fixture
def client(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(local_directory=tmp_path / "dask", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client
    gc.collect()  # or their warnings would fail some later test


def test_a_cluster_gives_the_serial_results_also_when_a_worker_is_killed(
    client, tmp_path, monkeypatch
):
    # The workers are elsewhere, so they could not open these relative paths.
    monkeypatch.chdir(tmp_path)
    catalog = etas_catalog(5)
    nc.write_catalog(catalog, "quakes.csv")
    (tmp_path / "box.json").write_text(json.dumps({"type": "Polygon", "coordinates": [BOX]}))
    settings = "\n".join(f"[settings.seed{k}]\nseed = {k}" for k in range(4))
    (tmp_path / "plan.toml").write_text(
        f'files = ["quakes.csv"]\nregions = ["box.json"]\nmin_magnitude = 3\n'
        f'parts = ["answers"]\nsimulations = 5\n{settings}'
    )
    victims = list(client.run(os.getpid).values())

    def kill_one(stage, done, total):
        if done and len(victims) == 2:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    summary = nc.run_batch("plan.toml", "spread", executor=client, progress=kill_one)
    assert len(victims) == 1
    assert set(summary.status) == {"done"}
    pd.testing.assert_frame_equal(summary, nc.run_batch("plan.toml", "serial"), check_exact=True)
    assert (
        main(["batch", "plan.toml", "--out", "again", "--scheduler", client.scheduler.address]) == 0
    )
    assert (tmp_path / "again/summary.csv").read_bytes() == (
        tmp_path / "serial/summary.csv"
    ).read_bytes()

    options = {
        "min_magnitude": 3,
        "null": nc.fit_etas(catalog, min_magnitude=3),
        "probability": 0.7,
        "n_simulations": 6,
        "rng": 0,
    }
    assert_array_equal(
        nc.null_test(catalog, executor=client.get_executor(), **options).null_distribution,
        nc.null_test(catalog, **options).null_distribution,
    )


def test_a_pool_of_spawned_processes_gives_the_serial_study():
    catalog, options = (
        etas_catalog(5),
        {"min_magnitude": 3, "probabilities": [0.7], "simulations": 5, "rng": 0},
    )
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        spread = nc.analyze(catalog, executor=pool, **options)
    for name, table in nc.analyze(catalog, **options).tables.items():
        pd.testing.assert_frame_equal(spread.tables[name], table, check_exact=True)


def test_a_lost_scheduler_is_named_and_the_batch_resumes(tmp_path):
    distributed = pytest.importorskip("distributed")
    catalog = etas_catalog(5)
    nc.write_catalog(catalog, tmp_path / "quakes.csv")
    plan = {"files": [str(tmp_path / "quakes.csv")], "periods": [[2000, 2003], [2000, 2004]]}
    plan |= {"min_magnitude": 3, "decluster": "none", "simulations": 0, "parts": ["memory"]}
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    # With no worker, the jobs are still waiting when the scheduler goes.
    with (
        distributed.LocalCluster(n_workers=0, processes=False, **options) as cluster,
        distributed.Client(cluster.scheduler_address, timeout=2) as client,
    ):

        def lose_it():
            deadline = time.monotonic() + 30
            while len(cluster.scheduler.tasks) < 2 and time.monotonic() < deadline:
                time.sleep(0.01)
            cluster.close()

        (thread := threading.Thread(target=lose_it)).start()
        summary = nc.run_batch(plan, tmp_path / "out", executor=client)
        thread.join()
        assert summary.error.str.contains("scheduler was lost.*it resumes").tolist() == [True] * 2
        with pytest.raises(ConnectionError, match="scheduler was lost"):
            nc.null_test(catalog, min_magnitude=3, n_simulations=2, executor=client)
    assert set(nc.run_batch(plan, tmp_path / "out").status) == {"done"}
