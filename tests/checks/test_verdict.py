from dataclasses import dataclass

import numpy as np
import pytest

import qcgraph
from qcgraph.checks.verdict import check
from qcgraph.options.grouping import Grouping
from qcgraph.problems.biclique import Biclique
from qcgraph.problems.clique import Clique
from qcgraph.problems.partition import Partition
from qcgraph.problems.plex import Plex
from qcgraph.problems.problem import Problem
from qcgraph.problems.quasi_clique import QuasiClique
from qcgraph.results.groups import Groups
from tests.support import complete

EDGES = [*complete(0, 1, 2, 3), (3, 4)]


@pytest.mark.parametrize(
    ("problem", "grouping", "groups", "fault"),
    [
        (QuasiClique(0.8), {}, [[0, 1, 2, 3, 4]], "has 7 edges, and needs 8"),
        (QuasiClique(0.7, 0.5), {}, [[0, 1, 2, 3, 4]], "each needs 2"),
        (Clique(), {}, [[2, 3, 4]], "2 of its 3 edges"),
        (Clique(), {}, [[0, 1, 1]], "twice"),
        (Clique(), {"min_size": 3}, [[3, 4]], "smaller than 3"),
        (Clique(), {"top": 2}, [[0, 1, 2, 3], [3, 4]], "shares 1"),
        (Clique(), {"top": 2, "overlap": 1}, [[0, 1, 2, 3], [0, 1]], "contains"),
        (Plex(2), {}, [[0, 1, 3, 4]], "each needs 2"),
        (Partition(1), {}, [[0, 1, 2, 3]], "in no group"),
        (Partition(0.3, connected=True), {}, [[0, 1, 4], [2, 3]], "not connected"),
    ],
)
def test_the_checker_catches_each_kind_of_wrong_answer(problem, grouping, groups, fault):
    verdict = check(qcgraph.read(EDGES), problem, Grouping(**grouping), Groups.listed(groups))
    assert [fault in found for found in verdict.faults] == [True]


def test_the_checker_catches_an_unbalanced_biclique():
    graph = qcgraph.read([(1, 1), (1, 2)], two_sided=True)
    assert check(graph, Biclique(), Grouping(), Groups.listed([np.arange(3)])).faults == [
        "group 1 has sides of 1 and 2"
    ]


def test_a_wrong_answer_is_never_returned(monkeypatch):
    monkeypatch.setattr("qcgraph.solvers.driver.instance.SetInstance.finished", lambda *_: [np.arange(5)])
    with pytest.raises(qcgraph.VerificationError):
        qcgraph.clique(EDGES)


def test_a_problem_without_a_checker_is_an_error():
    @dataclass(frozen=True)
    class Unchecked(Problem):
        name = "unchecked"

    with pytest.raises(qcgraph.Error, match="unchecked has no checker"):
        check(qcgraph.read(EDGES), Unchecked(), Grouping(), Groups.listed([np.arange(2)]))
