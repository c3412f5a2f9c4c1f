"""The commands that solve nothing: describe a graph, check a saved result, and import into Neo4j."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from qcgraph import prepare, verify
from qcgraph.connectors.files.node_table import with_nodes
from qcgraph.connectors.files.reader import read_file
from qcgraph.connectors.files.text import declared_encoding
from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.connectors.wants import Wants
from qcgraph.errors import InputError
from qcgraph.graph import Graph
from qcgraph.options import Analysis, Reading
from qcgraph.pipeline import read_source
from qcgraph.result import Result
from qcgraph.solvers.peel import core_numbers
from qcgraph.watch import Progress, Watch


def info(source: Any, reading: Reading, watch: Watch) -> dict[str, Any]:
    graph = read_source(source, reading, Wants(weights="if present" if reading.weight is None else "yes"), watch)
    cores = core_numbers(graph, lambda done: watch.report(Progress("peel", done, 1)))
    degrees = graph.degrees() if graph.nodes else np.zeros(1, int)
    deepest, pairs = int(cores.max(initial=0)), graph.nodes * (graph.nodes - 1) // 2
    facts: dict[str, Any] = {
        "nodes": graph.nodes,
        "edges": graph.edges,
        "loops": graph.loops,
        "repeats": graph.repeats,
        "isolated": int((graph.degrees() == 0).sum()),
        "density": graph.edges / pairs if pairs else 0,
        "degree": {
            "min": int(degrees.min()),
            "median": float(np.median(degrees)),
            "mean": round(float(degrees.mean()), 2),
            "max": int(degrees.max()),
        },
        "max_core": deepest,
        "cores": {
            str(k): int((cores >= k).sum())
            for k in sorted({k for k in (2, 3, 5, 10, 20, 50, 100) if k < deepest} | {deepest})
        },
    }
    if graph.sides is not None:
        facts["sides"] = {"left": int((~graph.sides).sum()), "right": int(graph.sides.sum())}
    if graph.weights is not None and graph.edges:
        weights = graph.weights
        facts["weights"] = {
            "min": float(weights.min()),
            "max": float(weights.max()),
            "sum": float(f"{weights.sum() / 2:.12g}"),
        }
    return facts


def recheck(path: Path, source: Any, reading: Reading, node_weights: Any, watch: Watch) -> tuple[list[str], list[str]]:
    """What no longer holds of a saved result, and what has changed but does no harm."""
    try:
        data = path.read_bytes()
        result = Result.from_dict(json.loads(data.decode(declared_encoding(data) or "utf-8").lstrip("\ufeff")))
        options = {name: value for name, value in result.parameters.items() if name not in ("param", "weighted")}
        if result.parameters.get("weighted"):
            options["node_weights"] = node_weights or result.parameters.get("node_weights") or "weight"
        analysis = Analysis.take(result.problem, options)
        saved = {"nodes": result.graph["nodes"], "edges": result.graph["edges"]}
        if not all(isinstance(m, str | int | float) for c in result.communities for m in c.members):
            raise TypeError("a member is not an id")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(f"{path} cannot be read as a result in JSON: {getattr(error, 'strerror', error)}.") from None
    in_neo4j = is_neo4j(source)
    sides = result.problem == "biclique" and (not in_neo4j or reading.query is not None)
    wants = replace(prepare.wants_of([analysis], reading, sides, in_neo4j), least_degree=0, around=())
    graph = prepare.graph_for(read_source(source, reading, wants, watch), analysis, watch)

    faults, groups, kept = [], [], []
    for community, nodes in zip(result.communities, result.numbers(graph=graph), strict=True):
        if gone := [member for member, number in zip(community.members, nodes, strict=True) if number < 0]:
            faults.append(
                f"group {community.id} has {len(gone)} member(s) that are not in the graph, such as {gone[0]!r}"
            )
        if (nodes >= 0).any():
            groups.append(nodes[nodes >= 0])
            kept.append(community)
    forced = None if faults else prepare.find_around(graph, analysis.grouping.around)
    verdict = verify.check(graph, analysis.problem, analysis.grouping, groups, [c.id for c in kept], forced)
    faults += verdict.faults
    if verdict.value != result.value:
        faults.append(f"the value is {verdict.value}, not {result.value}")
    if result.optimal and result.bound != result.value:
        faults.append(f"it claims to be optimal, but its bound is {result.bound}")
    changes = [
        f"Group {old.id} has {new.edges} edges, and had {old.edges}."
        for old, new in zip(kept, verdict.communities, strict=True)
        if old.edges != new.edges
    ]
    if saved != {"nodes": graph.nodes, "edges": graph.edges}:
        changes.append(
            f"The graph has {graph.nodes:,} nodes and {graph.edges:,} edges, and the result counted {saved['nodes']:,} "
            f"and {saved['edges']:,}. If it has changed, `bound` and `optimal` may be out of date."
        )
    return faults, changes


def load(file: str, address: str, reading: Reading, target: Reading, watch: Watch) -> dict[str, int]:
    """`reading` describes the file, and `target` the labels, type and database that it goes to."""
    from qcgraph.connectors.neo4j import load as loading
    from qcgraph.connectors.neo4j import schema
    from qcgraph.connectors.neo4j.database import connect

    labels = schema.labels_of(target)
    if not is_neo4j(address):
        raise InputError("Give the file first, and then an address such as neo4j://localhost.")
    if len(labels) != 1 + (target.left is not None):
        raise InputError("Give the nodes one --label, or --left and --right for two sides.")
    with connect(address, target) as database:
        wants = Wants(weights="if present" if reading.weight is None else "yes", sides=target.left is not None)
        rows: list[Any] = []
        graph = read_file(file, replace(reading, nodes=None), wants, watch, rows)
        if (graph.sides is not None) != wants.sides:
            raise InputError(
                f"{file} has {'no sides: give --label' if wants.sides else 'two sides: give --left and --right'}."
            )
        pairs, weights = _directed(graph, rows)
        if reading.nodes is not None:
            named = with_nodes(graph, os.fspath(reading.nodes), watch)
            graph, pairs = named, named.numbers_of(graph)[pairs]
        keys, place = np.unique(pairs[:, 0].astype(np.int64) * graph.nodes + pairs[:, 1], return_inverse=True)
        arcs = loading.Arcs(
            np.column_stack(np.divmod(keys, max(graph.nodes, 1))),
            None if weights is None else np.bincount(place, weights),
        )
        return loading.load(database, graph, arcs, labels, target.type[0], watch)


def _directed(graph: Graph, rows: list[Any]) -> tuple[Any, Any]:
    """An edge list's rows keep their direction. Other formats give each edge once."""
    if not rows or graph.source_order is None:
        pairs, weights = graph.pairs()
        return (pairs if graph.sides is None else np.where(graph.sides[pairs[:, :1]], pairs[:, ::-1], pairs)), weights
    pairs = np.argsort(graph.source_order)[np.concatenate([pairs for pairs, _ in rows])]
    return pairs, None if graph.weights is None else np.concatenate([weights for _, weights in rows])
