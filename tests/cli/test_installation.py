"""The kernel cache and the package, in fresh processes."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support import PAYMENTS, ROOT, finish, launch


def compiles(cache, *arguments, **options):
    done = finish(launch(*arguments or ("info", PAYMENTS), env={"QCGRAPH_CACHE_DIR": str(cache)}, **options))
    assert done.returncode == 0, done.stderr
    return "Compiling" in done.stderr


def test_the_second_process_compiles_nothing_unless_the_cache_is_damaged(tmp_path):
    command = ("quasi-clique", PAYMENTS, "--gamma", 0.9)
    assert [compiles(tmp_path, *command), compiles(tmp_path, *command)] == [True, False]
    for number, file in enumerate(tmp_path.glob("qcgraph.graph.builder-*/*")):
        file.write_bytes(file.read_bytes()[: 1000 * number] + b"damage")
    assert [compiles(tmp_path), compiles(tmp_path)] == [True, False]


@pytest.fixture
def site(tmp_path):
    """A folder with a built wheel unpacked, which a process that starts there imports."""
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {"qcgraph/py.typed", "qcgraph/cli/tables.py"} <= set(wheel.namelist())
        wheel.extractall(tmp_path / "site")
    return tmp_path / "site"


def test_a_built_wheel_runs_outside_the_checkout_with_nowhere_to_cache(site):
    shutil.copy(PAYMENTS, site)
    nowhere = {"HOME": os.devnull, "XDG_CACHE_HOME": os.devnull, "QCGRAPH_CACHE_DIR": ""}
    done = finish(launch("info", "payments.csv", "--json", cwd=site, env=nowhere))
    assert (done.returncode, '"nodes": 408' in done.stdout) == (0, True)


def test_a_built_wheel_writes_the_same_report(site, tmp_path):
    reports = []
    for folder in (site, ROOT):
        done = finish(launch("clique", PAYMENTS, "--output", tmp_path / "report.html", cwd=folder))
        assert done.returncode == 0, done.stderr
        # The footer has the times.
        reports.append(re.sub("<footer>.*</footer>", "", (tmp_path / "report.html").read_text("utf-8")))
    assert reports[0] == reports[1]


def test_warmup_reaches_every_kernel_with_the_types_that_analyses_use(tmp_path):
    script = """
import sys, numpy, qcgraph
from qcgraph.jit import cache as kernel_cache
from qcgraph.commands import warmup
from qcgraph.monitor import Monitor
from tests import kernels
from tests.support import PAYMENTS, dense_pairs

warmup.warm_up(Monitor())
for name in kernels.unreached():
    print("missed", name)
load = kernel_cache.KernelCache.load_overload
kernel_cache.KernelCache.load_overload = lambda cache, *rest: print(cache._function) or load(cache, *rest)
numpy.savetxt(sys.argv[1], dense_pairs(250, 0.7), "%d")
for source in (PAYMENTS, sys.argv[1]):
    for find, given in {
        qcgraph.communities: {}, qcgraph.quasi_clique: {"gamma": 0.999}, qcgraph.clique: {"top": 20},
        qcgraph.plex: {"s": 4}, qcgraph.biclique: {"top": 20}, qcgraph.partition: {"gamma": 0.7, "connected": True},
        qcgraph.cluster: {"missing": -numpy.inf},
    }.items():
        find(source, time_limit=0.4, **given)
    qcgraph.clique(source, project="right", max_steps=500)
    qcgraph.clique(source, percolate=4, max_steps=500)
    qcgraph.clique(source, count=True, min_size=3, time_limit=0.1)
    qcgraph.biclique(source, maximal=True, max_steps=500, output=sys.argv[1] + ".csv")
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "g.txt"], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def run_script(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)


def test_a_program_exits_cleanly_while_a_lane_is_still_winding_down():
    done = run_script("""
import numpy, qcgraph
pairs = numpy.argwhere(numpy.random.default_rng(0).random((60, 60)) < 0.7)
qcgraph.biclique(pairs, method="mip", time_limit=0.3)
""")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("call", ["partition(pairs, 1", "biclique(pairs, method='tsgr'"])
def test_the_clock_stands_still_while_a_search_imports_igraph(call):
    done = run_script(f"""
import sys, numpy, qcgraph
from qcgraph.monitor import Monitor

def audit(event, arguments):
    if event == "import" and arguments[0] == "igraph.drawing":
        print(monitor.clock._compilers > 0)

pairs = numpy.argwhere(numpy.random.default_rng(0).random((60, 60)) < 0.3)
monitor = Monitor()
with monitor.listening():
    sys.addaudithook(audit)
    qcgraph.{call}, time_limit=1)
""")
    assert set(done.stdout.split()) == {"True"}, done.stderr
