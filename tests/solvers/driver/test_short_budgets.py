"""What a search returns when it is given next to nothing."""

import itertools

import numpy as np
import pytest

import qcgraph
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.problems.table import solver_package
from qcgraph.solvers.driver import run
from qcgraph.solvers.driver.search import Outcome
from qcgraph.solvers.driver.top_groups import Proposer
from qcgraph.solvers.strategies.solve import solve
from tests.support import BOUNDED, complete, dense_pairs, groups_of, sparse_pairs

BUDGETS = [{"max_steps": 0}, {"max_steps": 7, "threads": 1}, {"max_steps": 300, "threads": 3}, {"time_limit": 0}]
PLANTED = [pair for first in range(0, 300, 6) for pair in complete(*range(first, first + 6))]
NO_ONE = np.zeros(0, np.int64)


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """However slow the machine, the work before a search is not cut short."""
    monkeypatch.setattr(run, "_GRACE_SECONDS", 1e6)
    monkeypatch.setattr(run, "_GREEDY_GRACE_SECONDS", 1e6)


@pytest.mark.parametrize(
    ("problem", "method"), [(p, method) for p in BOUNDED for method in solver_package(BOUNDED[p]).METHODS]
)
def test_every_method_returns_at_least_the_greedy_answer(problem, method):
    source, options, value = {
        "quasi-clique": (PLANTED, {"gamma": 0.95}, 6),
        "clique": (PLANTED, {}, 6),
        "plex": (PLANTED, {"s": 2}, 6),
        "biclique": ([pair for k in range(20) for pair in itertools.product(range(4 * k, 4 * k + 4), repeat=2)], {}, 4),
        "partition": (PLANTED, {"gamma": 0.95}, 50),
        "cluster": (PLANTED, {"missing": -0.2}, 750),
    }[problem]
    find = getattr(qcgraph, problem.replace("-", "_"))
    assert [find(source, method=method, **options, **budget).value for budget in BUDGETS] == [value] * len(BUDGETS)


def test_more_threads_never_get_less_than_the_greedy_clustering():
    pairs = sparse_pairs(3000, 9000)
    rows = np.column_stack([pairs, np.random.default_rng(0).integers(-5, 6, len(pairs))])
    greedy = qcgraph.cluster(rows, max_steps=0).value
    assert greedy > 10_000
    assert all(qcgraph.cluster(rows, max_steps=20_000, threads=threads).value >= greedy for threads in (1, 2, 5))


@pytest.mark.parametrize("budget", BUDGETS)
def test_there_is_a_greedy_answer_where_peeling_has_none(budget):
    # The deepest core has no triangle, and hides the group from peeling.
    pairs = [*itertools.product(range(100, 112), range(200, 212)), *complete(*range(6)), (0, 100)]
    weights = {v: 1 + 9 * (v < 6) for pair in pairs for v in pair}
    for result in (
        qcgraph.clique(pairs, min_size=5, **budget),
        qcgraph.clique(pairs, node_weights=weights, **budget),
        qcgraph.clique(pairs, around=1, **budget),
        qcgraph.plex(pairs, 2, min_size=6, **budget),
        qcgraph.plex(pairs, 2, around=[1, 2], **budget),
        qcgraph.quasi_clique(pairs, 0.95, min_size=5, **budget),
        qcgraph.quasi_clique(pairs, 0.95, around=[1, 2], **budget),
        qcgraph.communities(pairs, around=1, **budget),
    ):
        assert groups_of(result) == [list(range(6))], result.parameters
    assert qcgraph.biclique(pairs[:144], around=[100, 205], **budget).value == 12


@pytest.mark.parametrize("options", [{}, {"connected": True}, {"cohesion": 0.5}, None])
def test_a_greedy_answer_that_is_itself_cut_short_is_kept_as_far_as_it_got(options, monkeypatch):
    monkeypatch.setattr(run, "_GREEDY_GRACE_SECONDS", -1)
    graph = qcgraph.read(sparse_pairs(40_000, 120_000))
    if options is None:
        result = qcgraph.cluster(graph, missing=-1, time_limit=0)
    else:
        result = qcgraph.partition(graph, 0.6, time_limit=0, **options)
    assert graph.nodes / 2 < len(result.communities) < graph.nodes


def cut_short(pairs, progress=None, **options):
    analysis = Analysis.take("clique", options)
    list(solve(own := run.Run(qcgraph.read(pairs), analysis, Monitor(progress)), NO_ONE))
    return own.solution.cut_short


def test_a_list_is_cut_short_only_if_groups_may_be_missing(monkeypatch):
    def interrupt(progress):
        if progress.phase == "groups":
            raise KeyboardInterrupt

    assert not cut_short(PLANTED, top="all", time_limit=1e6)
    assert not cut_short(PLANTED, top=3, time_limit=0)
    assert not cut_short(dense_pairs(200, 0.8), time_limit=0)
    assert cut_short(PLANTED, top="all", overlap=0.2, time_limit=0)
    assert cut_short(PLANTED, interrupt, top="all", overlap=0.2)
    monkeypatch.setattr(run, "_GRACE_SECONDS", -1)
    assert cut_short(PLANTED, top=3, time_limit=0)


def test_a_later_search_that_runs_out_of_time_with_nothing_cuts_the_list_short(monkeypatch):
    searches, search = itertools.count(), run.search

    def only_once(instance, *rest):
        return Outcome(instance.start, instance.bound, "time") if next(searches) else search(instance, *rest)

    pairs = [*complete(*range(5)), *itertools.product(range(10, 14), range(20, 24))]
    assert not cut_short(pairs, top=3, min_size=3)
    monkeypatch.setattr(run, "search", only_once)
    assert cut_short(pairs, top=3, min_size=3)


def test_the_greedy_answer_after_a_search_of_a_dense_graph_is_brief(monkeypatch):
    seeds, near = [], Proposer.near
    monkeypatch.setattr(Proposer, "near", lambda proposer, seed: seeds.append(seed) or near(proposer, seed))
    weights = {node: node % 200 + 1 for node in range(500)}
    result = qcgraph.clique(dense_pairs(500, 0.85), node_weights=weights, method="bls", max_steps=0)
    assert result.communities
    assert 1 <= len(seeds) <= 3
