import math

import pytest

from qcgraph import cgroups
from qcgraph.connectors import memory
from qcgraph.options.searching import usable_cores

UNIT = "0::/system.slice/qcgraph.service"
VERSION_1 = "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc"


@pytest.fixture
def confine(tmp_path, monkeypatch):
    def confine(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        monkeypatch.setattr(cgroups, "MEMBERSHIP", tmp_path / "membership")
        monkeypatch.setattr(cgroups, "ROOT", tmp_path)

    return confine


@pytest.mark.parametrize(
    ("membership", "files", "limit"),
    [
        pytest.param("0::/", {"memory.max": 5}, 5, id="container"),
        pytest.param(UNIT, {"system.slice/qcgraph.service/memory.max": 5}, 5, id="unit"),
        pytest.param(UNIT, {"system.slice/qcgraph.service/memory.max": 9, "system.slice/memory.max": 5}, 5, id="slice"),
        pytest.param(UNIT, {"system.slice/qcgraph.service/memory.max": "max"}, math.inf, id="not set"),
        pytest.param(VERSION_1, {"memory/memory.limit_in_bytes": 5}, 5, id="version 1"),
    ],
)
def test_the_tightest_limit_on_memory_is_found(confine, membership, files, limit):
    confine(membership, files)
    assert cgroups.memory_limit() == limit
    assert (memory.available() == 0) == (limit == 5)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (UNIT, {"system.slice/qcgraph.service/cpu.max": "50000 100000", "system.slice/cpu.max": "max 100000"}),
        (VERSION_1, {"cpu,cpuacct/cpu.cfs_quota_us": 50000, "cpu,cpuacct/cpu.cfs_period_us": 100000}),
    ],
)
def test_a_quota_limits_the_threads(confine, membership, files):
    confine(membership, files)
    assert (cgroups.core_limit(), usable_cores()) == (0.5, 1)
