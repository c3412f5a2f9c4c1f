import os
import re
import signal
import subprocess
import sys

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import qcgraph
from dev.server import free_port
from qcgraph.connectors import dask_client
from qcgraph.solvers.sweep import remote
from qcgraph.solvers.sweep.proposer import Proposer
from tests.support import PAYMENTS, complete, dense_pairs, groups_of, invoke, invoke_json, sparse_pairs

pytestmark = [pytest.mark.xdist_group("dask"), pytest.mark.filterwarnings("ignore::UserWarning")]
ON_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **ON_LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(
    ("find", "given"), [(qcgraph.clique, {}), (qcgraph.plex, {"s": 2}), (qcgraph.quasi_clique, {"gamma": 0.9})]
)
def test_proofs_on_the_cluster_match_local_ones(client, find, given, method):
    pairs = dense_pairs(70, 0.4)
    here, there = (find(pairs, method=method, scheduler=where, time_limit=100, **given) for where in (None, client))
    assert (there.value, there.optimal, here.optimal) == (here.value, True, True)


def test_heuristics_keep_to_their_limits_on_the_cluster(client):
    pairs = dense_pairs(200, 0.8)
    assert qcgraph.partition(pairs, 0.9, scheduler=client, time_limit=0.5).stopped == "time"
    assert qcgraph.clique(pairs, method="bls", scheduler=client, max_steps=5001).steps == 5001


def test_communities_are_the_same_by_address_from_the_command_line(client):
    pairs = [pair for i in range(300) for pair in complete(*range(10 * i, 10 * i + 6))] + sparse_pairs(
        9000, 9000
    ).tolist()
    assert sorted(groups_of(qcgraph.communities(pairs, min_size=6, scheduler=client))) == [
        list(range(10 * i, 10 * i + 6)) for i in range(300)
    ]
    assert invoke_json("communities", PAYMENTS, "--scheduler", client.scheduler.address)["value"] == 12


@pytest.mark.parametrize("overlap", [0, 0.3])
def test_the_workers_propose_the_groups_of_a_local_run(client, monkeypatch, overlap):
    monkeypatch.setattr(remote, "_LEAST_WORK", 200)
    pairs, here, propose = dense_pairs(400, 0.06), [], Proposer.propose
    local = qcgraph.communities(pairs, overlap=overlap)
    monkeypatch.setattr(Proposer, "propose", lambda *given: here.append(len(given[1])) or propose(*given))
    assert groups_of(qcgraph.communities(pairs, overlap=overlap, scheduler=client)) == groups_of(local)
    assert (len(local.communities) > 10, max(here, default=0) < 50) == (True, True)


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_a_folder_of_parts_is_peeled_on_the_cluster(client, tmp_path, suffix):
    ids = ["007", *map(str, range(1, 10))]
    rows = pd.DataFrame([*complete(*ids), *sparse_pairs(5000, 12_000).astype(str)], columns=["source", "target"])
    for part in range(3):
        getattr(rows[part::3], f"to_{suffix[1:]}")(tmp_path / f"part-{part}{suffix}", index=False)
    result = qcgraph.clique(tmp_path, min_size=8, scheduler=client)
    assert (groups_of(result), result.optimal, result.graph["edges"] < 1000) == ([ids], True, True)


def test_an_interrupt_stops_the_workers_and_keeps_their_answers(client):
    def interrupt(progress):
        if progress.phase == "search" and progress.done > 1 and not sent:
            sent.append(progress.value)
            raise KeyboardInterrupt

    sent = []
    result = qcgraph.clique(dense_pairs(400, 0.9), scheduler=client, time_limit=600, progress=interrupt)
    assert (result.stopped, result.value >= sent[0]) == ("interrupted", True)


@pytest.mark.parametrize("victims", [1, 2])
def test_killing_workers_loses_nothing(client, victims):
    client.wait_for_workers(2)
    doomed, pairs = list(client.run(os.getpid).values())[:victims], dense_pairs(190, 0.8)

    def kill(progress):
        while progress.phase == "search" and doomed:
            os.kill(doomed.pop(), signal.SIGKILL)

    result = qcgraph.clique(pairs, method="exact", scheduler=client, progress=kill)
    assert (result.value, result.optimal, doomed) == (qcgraph.clique(pairs, method="exact").value, True, [])


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(dask_client, "CONNECT_SECONDS", 0.5)
    done = invoke("clique", PAYMENTS, "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert (done.exit_code, "Cannot reach a Dask scheduler" in done.stderr) == (3, True)


def test_a_worker_without_qcgraph_is_named(client):
    def hide_qcgraph():
        sys.modules["hidden"], sys.modules["qcgraph"] = sys.modules.get("qcgraph"), None

    def restore():
        del sys.modules["qcgraph"]
        if hidden := sys.modules.pop("hidden"):
            sys.modules["qcgraph"] = hidden

    client.wait_for_workers(2)
    client.run(hide_qcgraph)
    try:
        done = invoke("clique", PAYMENTS, "--scheduler", client.scheduler.address)
    finally:
        client.run(restore)
    assert done.exit_code == 3
    assert re.search("The Dask worker at .* lacks qcgraph", done.stderr)


def test_a_worker_with_another_version_is_named(client, monkeypatch):
    released = qcgraph.__version__
    monkeypatch.setattr(qcgraph, "__version__", "0.0.1")
    with pytest.raises(qcgraph.ServerError, match=f"has qcgraph {released}. Install version 0.0.1"):
        qcgraph.clique(PAYMENTS, scheduler=client)


def test_a_scheduler_without_qcgraph_is_named():
    script = "import sys; sys.modules['qcgraph'] = None; from distributed.cli.dask_scheduler import main; main()"
    address = f"tcp://127.0.0.1:{free_port()}"
    options = ["--host", address, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen([sys.executable, "-c", script, *options], stderr=subprocess.DEVNULL) as scheduler:
        try:
            done = invoke("clique", PAYMENTS, "--scheduler", address)
        finally:
            scheduler.kill()
    assert (done.exit_code, "The Dask scheduler lacks qcgraph" in done.stderr) == (3, True)


def test_a_cluster_that_scales_from_zero_starts():
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, protocol="tcp", **ON_LOOPBACK) as idle:
        idle.adapt(minimum=0, maximum=1, interval="50ms")
        with Client(idle, set_as_default=False) as client:
            assert qcgraph.clique(dense_pairs(70, 0.4), method="exact", scheduler=client).optimal
