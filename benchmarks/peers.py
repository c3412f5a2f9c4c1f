"""qcgraph against what a Python user would pick instead. Building each library's graph is not timed."""

import argparse
import multiprocessing
import time
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, cast

import leidenalg
import networkit
import networkx
import numpy as np

import qcgraph
from benchmarks import graphs, table
from qcgraph.jit import Array


def _call(function: Callable[[], Any], pipe: Connection) -> None:
    began = time.perf_counter()
    value = function()
    pipe.send((value, time.perf_counter() - began))


def _timed(function: Callable[[], Any], seconds: float, shown: Callable[[Any], object] = str) -> str:
    """In a process of its own, since most of these cannot be stopped any other way."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=_call, args=(function, theirs))
    process.start()
    outcome = ours.recv() if ours.poll(seconds) else None
    process.kill()
    process.join()
    return f"{shown(outcome[0])} in {outcome[1]:.2f} s" if outcome else f"over {seconds:g} s"


def _networkit_clique(graph: Any) -> int:
    return len(networkit.clique.MaximalCliques(graph, maximumOnly=True).run().getCliques()[0])


def _cliques(name: str, pairs: Array, seconds: float) -> None:
    graph = qcgraph.read(pairs)
    result, plain = qcgraph.clique(graph, time_limit=seconds), networkx.Graph(graph.pairs()[0].tolist())
    table.row(
        name,
        f"{result.value}{'' if result.optimal else ', unproved,'} in {result.seconds['search']:.2f} s",
        _timed(graph.to_igraph().clique_number, seconds),
        _timed(lambda: networkx.max_weight_clique(plain, None)[1], seconds),
        _timed(partial(_networkit_clique, networkit.nxadapter.nx2nk(plain)), seconds),
    )


def _communities(seconds: float) -> None:
    pairs, rings = graphs.with_rings(10**6)
    graph = qcgraph.read(pairs)
    result, leiden = qcgraph.communities(graph, min_size=6), graph.to_igraph().community_leiden

    def found(groups: list[list[int]]) -> int:
        return graphs.rings_found(rings, [graph.ids[group].tolist() for group in groups])

    members = [cast(list[int], group.members) for group in result.communities]
    table.heading(
        f"Rings found, of {len(rings)} in a million edges", "qcgraph", "Leiden, modularity", "Leiden, CPM at 0.4"
    )
    table.row(
        f"{graphs.rings_found(rings, members)} in {result.seconds['search']:.2f} s",
        _timed(lambda: list(leiden("modularity")), 6 * seconds, found),
        _timed(lambda: list(leiden("CPM", resolution=0.4)), 6 * seconds, found),
    )


def _clusters(name: str, rows: Array, seconds: float) -> None:
    graph = qcgraph.read(rows)
    (pairs, weights), theirs = graph.pairs(), graph.to_igraph()

    def leiden() -> int:
        assert weights is not None
        settings = {"weights": "weight", "resolution_parameter": 0, "n_iterations": -1, "seed": 1}
        labels = np.array(leidenalg.find_partition(theirs, leidenalg.CPMVertexPartition, **settings).membership)
        return int(weights[labels[pairs[:, 0]] == labels[pairs[:, 1]]].sum())

    results = [qcgraph.cluster(graph, time_limit=limit) for limit in (seconds / 100, seconds / 5)]
    ours = ", ".join(f"{result.value} in {result.seconds['search']:.2f} s" for result in results)
    table.row(name, ours, _timed(leiden, 6 * seconds))


def run(options: argparse.Namespace) -> None:
    table.heading("The largest clique, proved", "Graph", "qcgraph", "igraph", "NetworkX", "NetworKit")
    cases = {
        "200 nodes, density 0.5": graphs.uniform(200, 0.5),
        "200 nodes, density 0.75": graphs.uniform(200, 0.75),
        "a million edges, with rings": graphs.with_rings(10**6)[0],
    }
    for name, pairs in cases.items():
        _cliques(name, pairs, options.seconds)
    _communities(options.seconds)
    table.heading("Signed clustering: the sum of weights", "Graph", "qcgraph", "leidenalg")
    _clusters("300 nodes, complete", graphs.signed(300), options.seconds)
    _clusters("10,000 nodes, a lattice", graphs.signed_lattice(100), options.seconds)
