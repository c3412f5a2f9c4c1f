"""The helper processes that compile beside a run."""

import os
import subprocess
import sys

import psutil
import pytest

from qcgraph.options.analysis import Analysis
from qcgraph.pipeline import rehearsals
from tests.support import ROOT, wait_until


def shares(command="clique", **options):
    return rehearsals.shares_for([Analysis.take(command, {"threads": 2, **options})])


def helpers(parent):
    return [child for child in parent.children() if "qcgraph.commands.warmup" in child.cmdline()]


@pytest.mark.parametrize(
    ("command", "options", "methods"),
    [
        pytest.param("clique", {"threads": 1}, [], id="one thread has no helper"),
        pytest.param("clique", {}, [["exact", "auto"]], id="the proof comes first"),
        pytest.param("clique", {"threads": 32}, [["exact"], ["auto"]], id="no helper is idle"),
        pytest.param("clique", {"method": "bls"}, [["bls"]], id="a named method needs no proof"),
        pytest.param("communities", {}, [["auto"]], id="a sweep needs no proof"),
    ],
)
def test_helpers_rehearse_only_what_the_run_needs(command, options, methods):
    assert [[one.options["method"] for one in share] for share in shares(command, **options)] == methods


def test_a_rehearsal_leaves_out_the_users_nodes_and_files(tmp_path):
    ((_, run),) = shares("plex", s=3, around=["ann"], output=tmp_path / "out.csv")
    assert run.options.keys() == {"s", "time_limit", "threads", "method"}


def test_a_helper_fills_an_empty_cache_and_ends_with_the_run(tmp_path, monkeypatch):
    monkeypatch.setenv("QCGRAPH_CACHE_DIR", str(tmp_path))
    with rehearsals.helped(shares):
        wait_until(lambda: any(not file.suffix for file in tmp_path.glob("*/*")))
        (helper,) = helpers(psutil.Process())
    assert not helper.is_running()


@pytest.mark.parametrize("cache", ["warm", "missing", "read-only"])
def test_no_helper_starts_where_it_could_not_help(tmp_path, monkeypatch, cache):
    monkeypatch.setenv("QCGRAPH_CACHE_DIR", os.devnull if cache == "missing" else str(tmp_path))
    if cache == "warm":
        (tmp_path / "kernels").mkdir()
    if cache == "read-only":
        monkeypatch.setattr(os, "access", lambda path, mode: not mode & os.W_OK)
    with rehearsals.helped(lambda: pytest.fail("A helper was started.")):
        pass


def test_a_helper_ends_when_a_script_without_a_main_guard_is_killed(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import qcgraph\n"
        "print('began', flush=True)\n"
        "qcgraph.clique([(1, 2)], threads=2, progress=lambda _: input('waiting\\n'))\n"
    )
    environment = os.environ | {"QCGRAPH_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, script], env=environment, text=True, **pipes) as run:
        assert [run.stdout.readline(), run.stdout.readline()] == ["began\n", "waiting\n"]
        (helper,) = helpers(psutil.Process(run.pid))
        run.kill()
    wait_until(lambda: not helper.is_running() or helper.status() == psutil.STATUS_ZOMBIE)
    assert not list(tmp_path.glob("cache/qcgraph.solvers.clique.*"))
