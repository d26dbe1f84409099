"""Solves on local processes and on a real Dask cluster."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from distributed import Client

from assets.runtime.attempts import Done, Failure
from assets.runtime.reuse import Store
from assets.runtime.workers import Workers
from data.errors import InputError
from data.settings import Compute
from tests.support import ROOT, free_port, publish, query, small_firm, wait_for


def test_a_solve_that_fails_overruns_or_dies_leaves_the_others_standing():
    workers = Workers(Compute(time_limit=3))
    quick, broken, slow = workers.run(time.sleep, [0, -1, 60])
    assert isinstance(quick, Done) and "ValueError" in broken.reason and "timed out" in slow.reason
    assert workers.run(os._exit, [1]) == [Failure("Its worker process died, perhaps for lack of memory.")]


def test_only_changed_or_damaged_solves_are_done_again(tmp_path):
    workers = Workers(Compute(), Store(tmp_path))
    workers.run(abs, [-1, -2])
    assert [(done.value, done.reused) for done in workers.run(abs, [-2, -3])] == [(2, True), (3, False)]
    for path in tmp_path.iterdir():
        path.write_bytes(b"half a res")
    assert [(done.value, done.reused) for done in workers.run(abs, [-2])] == [(2, False)]


def test_a_wrong_scheduler_address_is_refused_by_name():
    with pytest.raises(InputError, match=r"compute\.scheduler"):
        Workers(Compute(scheduler="nonsense://127.0.0.1:1")).run(abs, [1])


@pytest.fixture
def cluster(tmp_path):
    address, processes = f"tcp://127.0.0.1:{free_port()}", []

    def start(command, *arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        loopback = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        module = [sys.executable, "-m", f"distributed.cli.dask_{command}"]
        processes.append(subprocess.Popen([*module, *arguments, *loopback], cwd=ROOT, **quiet))

    start("scheduler", "--host", address)
    for name in "ab":
        start("worker", address, "--name", name, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny")
    with Client(address, timeout=60, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
        yield address, client, processes[1]
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.served
def test_a_cluster_that_loses_a_worker_gives_the_local_plans(tmp_path, cluster):
    address, client, worker = cluster
    local = small_firm(tmp_path / "local", columns={"segment": "department"})
    remote = small_firm(tmp_path / "remote", columns={"segment": "department"}, compute={"scheduler": address})
    publish(local)

    def kill_while_busy():
        wait_for(lambda: len(client.processing()) == 2 and all(client.processing().values()))
        worker.kill()

    with ThreadPoolExecutor() as pool:
        killing = pool.submit(kill_while_busy)
        publish(remote)
        killing.result()
    for name in ("plans.grades", "plans.risk", "plans.summary"):
        assert len(query(local, f"FROM {name}"))
        pd.testing.assert_frame_equal(query(local, f"FROM {name}"), query(remote, f"FROM {name}"), check_exact=True)
