import os
import subprocess
import sys

import pytest

from qcgraph.jit import kernel, step
from tests.support import ROOT

KERNELS = """
from qcgraph.jit import kernel, pipeline, step
pipeline._LONG_LINES = 0

@kernel
def square(number):
    return number * number

@step
def twice(number):
    return 2 * square(number)

@kernel
def middle(number):
    return twice(number) + 1

@kernel
def outer(number):
    return -middle(number)

print(outer(3), len(outer.overloads[outer.signatures[0]].library.called), len(square.signatures))

if not square.signatures:
    pipeline._LONG_LINES = 10**6

    @kernel
    def newer(number):
        return middle(number) + 100

    print(newer(3), sum(middle.stats.cache_hits.values()))
"""


def test_a_kernel_from_the_cache_brings_its_callees_and_can_be_called_by_a_new_one(tmp_path):
    environment = os.environ | {"QCGRAPH_CACHE_DIR": str(tmp_path)}
    runs = [
        subprocess.run([sys.executable, "-c", KERNELS], capture_output=True, text=True, cwd=ROOT, env=environment)
        for _ in range(2)
    ]
    assert [run.stdout for run in runs] == ["-19 2 1\n", "-19 2 0\n119 1\n"], runs[-1].stderr


def test_only_a_kernel_can_call_a_step(monkeypatch):
    monkeypatch.setenv("QCGRAPH_CACHE_DIR", os.devnull)

    @step
    def twice(number):
        return 2 * number

    assert kernel(lambda number: twice(number))(4) == 8
    with pytest.raises(KeyError, match="only a kernel can call twice"):
        twice(4)
