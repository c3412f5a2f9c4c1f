"""Dask across machines, of which each is a Linux network namespace with its own shared memory and kernel cache.

The client's namespace has a bridge, and a link to each machine. Nothing leads out of them, and they end with their
processes.
"""

import argparse
import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import distributed

import qcgraph
from benchmarks import graphs, table
from qcgraph.jit.cache import cache_folder
from qcgraph.progress import Progress

_SUBNET, _PORT = "10.0.0", 8786
_SCHEDULER = f"tcp://{_SUBNET}.2:{_PORT}"
_BOOT = """
set -e
mount -t tmpfs tmpfs /dev/shm
echo ready
read address
ip link set lo up
ip address add $address/24 dev eth0
ip link set eth0 up
exec "$@"
"""
_TASKS_BEFORE_THE_KILL = 3


def _ip(command: str) -> None:
    subprocess.run(["ip", *command.split()], check=True)


@contextlib.contextmanager
def _machine(number: int, *dask: str) -> Iterator[subprocess.Popen[str]]:
    """Runs a Dask command. It starts from a copy of this machine's kernels."""
    address = f"{_SUBNET}.{number}"
    command = ["unshare", "--net", "--ipc", "--mount", "sh", "-c", _BOOT, "boot", sys.executable, "-m", "dask", *dask]
    command += ["--host", address, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with tempfile.TemporaryDirectory() as disk:
        cache = Path(disk, "kernels")
        if kernels := cache_folder():
            shutil.copytree(kernels, cache)
        own = {"QCGRAPH_CACHE_DIR": str(cache), "TMPDIR": disk, "DASK_LOGGING__DISTRIBUTED": "error"}
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=os.environ | own
        ) as process:
            try:
                assert process.stdout is not None
                process.stdout.readline()
                _ip(f"link add link{number} type veth peer name eth0 netns {process.pid}")
                _ip(f"link set link{number} master switch up")
                print(address, file=process.stdin, flush=True)
                yield process
            finally:
                process.kill()


def _worker(number: int) -> contextlib.AbstractContextManager[subprocess.Popen[str]]:
    return _machine(number, "worker", _SCHEDULER, "--no-nanny", "--nthreads", "1")


def _killer(client: distributed.Client, number: int, worker: subprocess.Popen[str]) -> Callable[[Progress], None]:
    """A callback for progress, which kills the worker while it has a task, once it has had a few."""
    seen: set[str] = set()

    def kill(_: Progress) -> None:
        for address, tasks in client.processing().items():
            if f"//{_SUBNET}.{number}:" in address and tasks:
                seen.update(tasks)
                if len(seen) >= _TASKS_BEFORE_THE_KILL:
                    worker.kill()
                    worker.wait()

    return kill


def _compare(title: str, find: Callable[..., qcgraph.Result], client: distributed.Client, number: int) -> bool:
    """Whether the cluster gave the local answer both times. Of a proof that is its value, since cliques may tie."""

    def timed(where: str, **given: object) -> None:
        began = time.perf_counter()
        result = find(**given)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        groups = [group.members for group in result.communities]
        answer = groups if len(groups) > 1 else (result.value, result.optimal)
        answers.append(answer)
        same = "yes" if answer == answers[0] else "NO"
        table.row(title, where, result.summary(), same, f"{time.perf_counter() - began:.1f}")

    answers: list[object] = []
    with _worker(number) as doomed:
        client.wait_for_workers(2, timeout=120)
        timed("locally", threads=2)
        timed("two workers", scheduler=client)
        timed("one of them killed", scheduler=client, progress=_killer(client, number, doomed))
        if doomed.poll() is None:
            sys.exit(f"{title} ended before a worker could be killed.")
    return answers.count(answers[0]) == len(answers)


def _measure() -> None:
    """It must be in a network namespace of its own."""
    for command in ("link set lo up", "link add switch type bridge", f"address add {_SUBNET}.1/24 dev switch"):
        _ip(command)
    _ip("link set switch up")
    rings, dense = qcgraph.read(graphs.with_rings(10**6)[0]), qcgraph.read(graphs.uniform(225, 0.8))
    with (
        _machine(2, "scheduler", "--port", str(_PORT)),
        _worker(3),
        distributed.Client(_SCHEDULER, timeout=120, set_as_default=False) as client,
    ):
        table.heading("Dask across machines", "Job", "Where", "Answer", "As locally", "Seconds")
        agree = [
            _compare("`communities`", partial(qcgraph.communities, rings), client, 4),
            _compare("a proof", partial(qcgraph.clique, dense, method="exact"), client, 5),
        ]
    if not all(agree):
        sys.exit("The cluster's answer differs from the local one.")


def run(options: argparse.Namespace) -> None:
    unshare = ["unshare", "--net", "--map-root-user"]
    has_tools = shutil.which("unshare") and shutil.which("ip")
    if not has_tools or subprocess.run([*unshare, "true"], stderr=subprocess.DEVNULL).returncode:
        print("\nDask was not measured. It needs Linux, with `unshare`, `ip` and the right to make namespaces.")
        return
    subprocess.run([*unshare, sys.executable, "-c", f"from {__name__} import _measure; _measure()"], check=True)
