"""Solves on local processes and on a real Dask cluster."""

import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pandas as pd
import psutil
import pytest
from distributed import Client

from assets.runtime.attempts import Done, Failure
from assets.runtime.cluster import Cluster
from assets.runtime.cores import Cores
from assets.runtime.reuse import Store
from assets.runtime.workers import Workers
from data.errors import InputError
from data.settings import Compute
from tests.support import ROOT, free_port, materialise, query, small_firm, wait_for


@pytest.fixture
def cores():
    with closing(Cores(Compute(time_limit=3))) as cores:
        yield cores


def test_a_solve_that_fails_overruns_or_dies_leaves_the_others_standing(cores):
    workers = Workers(cores)
    quick, broken, slow = workers.start(time.sleep, [0, -1, 60])()
    assert isinstance(quick, Done) and "ValueError" in broken.reason and "timed out" in slow.reason
    assert workers.start(os._exit, [1])() == [Failure("Its worker process died, perhaps for lack of memory.")]
    assert [done.value for done in workers.start(abs, [-1, -2, -3])()] == [1, 2, 3]


def test_only_changed_or_damaged_solves_are_done_again(tmp_path, cores):
    workers = Workers(cores, Store(tmp_path))
    workers.start(abs, [-1, -2])()
    assert [(done.value, done.reused) for done in workers.start(abs, [-2, -3])()] == [(2, True), (3, False)]
    for path in tmp_path.iterdir():
        path.write_bytes(b"half a res")
    assert [(done.value, done.reused) for done in workers.start(abs, [-2])()] == [(2, False)]


def test_a_wrong_scheduler_address_is_refused_by_name():
    with pytest.raises(InputError, match=r"compute\.scheduler"):
        list(Cluster(Compute(scheduler="nonsense://127.0.0.1:1")).solve(abs, [("job", 1)]))


@pytest.fixture
def cluster():
    """The manual's recipe, on free ports and with two workers that nothing restarts."""
    recipe = re.findall(r"^dask (\w+) (.*)", (ROOT / "docs" / "operations.md").read_text(), re.MULTILINE)
    port, processes = str(free_port()), []
    for command, line in recipe:
        arguments = line.replace("8786", port).replace("8787", "0").replace("--nworkers 8", "--no-nanny").split()
        for _ in range(2 if command == "worker" else 1):
            module = [sys.executable, "-m", f"distributed.cli.dask_{command}"]
            processes.append(subprocess.Popen([*module, *arguments], cwd=ROOT, stderr=subprocess.DEVNULL))
    try:
        with Client(address := f"tcp://127.0.0.1:{port}", timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield address, client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.served
def test_a_lost_scheduler_fails_the_solves_left_and_the_rest_is_published(tmp_path, cluster):
    address, _, processes = cluster
    sockets = [each for process in processes for each in psutil.Process(process.pid).net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    scenarios = {f"case {n}": {"attrition": 1 + n / 100} for n in range(40)}
    folder = small_firm(tmp_path, compute={"scheduler": address}, scenarios=scenarios, plan={"sweeps": True})
    with subprocess.Popen(
        [Path(sys.executable).with_name("cadre"), "run", folder], stderr=subprocess.PIPE, text=True
    ) as run:
        wait_for(lambda: len(list(folder.glob(".cadre/results/grades/*"))) >= 2)
        processes[0].kill()
        assert "Traceback" not in run.communicate(timeout=120)[1] and run.returncode == 1
    states = query(folder, "FROM meta.models WHERE model = 'grades'")
    assert 2 <= (states.status != "failed").sum() == query(folder, "FROM plans.grades").scenario.nunique() < 41
    assert states.reason[states.status == "failed"].str.contains("was lost").all()


@pytest.mark.served
def test_a_cluster_that_loses_a_worker_gives_the_local_plans(tmp_path, cluster):
    address, client, (_, worker, _) = cluster
    # The paper's plan solves each department apart, which keeps both workers busy.
    apart = {"columns": {"segment": "department"}, "plan": {"objective": "risk_index"}}
    local = small_firm(tmp_path / "local", **apart)
    remote = small_firm(tmp_path / "remote", **apart, compute={"scheduler": address})
    materialise(local)

    def kill_while_busy():
        wait_for(lambda: len(client.processing()) == 2 and all(client.processing().values()))
        worker.kill()

    with ThreadPoolExecutor() as pool:
        killing = pool.submit(kill_while_busy)
        materialise(remote)
        killing.result()
    for name in ("plans.grades", "plans.risk", "plans.summary"):
        assert len(query(local, f"FROM {name}"))
        pd.testing.assert_frame_equal(query(local, f"FROM {name}"), query(remote, f"FROM {name}"), check_exact=True)
