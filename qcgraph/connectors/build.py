"""Makes a Graph of an EdgeTable. This is the one place where rows are filtered, merged and projected."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from qcgraph.connectors import projecting
from qcgraph.connectors.edge_columns import graph_columns, merges
from qcgraph.connectors.edge_table import EdgeBatch, EdgeTable, joined
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.mirrored import imbalance, is_mirrored
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sharing import Sharing
from qcgraph.connectors.times import period
from qcgraph.errors import InputError
from qcgraph.graph.builder import Builder
from qcgraph.graph.filters import are_within, with_weights_within
from qcgraph.graph.graph import Graph, Origin
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress
from qcgraph.wording.phrases import counted
from qcgraph.wording.spelling import flag

_STREAM_BYTES, _STREAM_DEGREE = 50_000_000, 5
"""Below either of these, the extra passes cost more than they save, and are made only on request."""
_MOST_PASSES = 4


def build(table: EdgeTable, source: str, reading: Reading, plan: ReadPlan, monitor: Monitor) -> Graph:
    """`source` is what to call the table."""
    memory, builder = MemoryBudget(source), Builder(merges(reading), plan.mutual, plan.counts_rows)
    alive = _peeled(table, source, plan.least_degree, memory, monitor) if _streams(table, reading, plan) else None
    number = np.zeros(0, np.int32) if alive is None else np.cumsum(alive, dtype=np.int32) - 1
    one_sidedness = 0
    uses, kept = plan.use_columns(reading), list[EdgeBatch]()
    for batch in period.batches_in_period(table, source, reading, monitor):
        nodes = table.count_nodes()
        if "weight" in batch.columns:
            one_sidedness += imbalance(batch.pairs)
        if alive is not None:
            if nodes > len(alive):
                raise InputError(f"{source}: changed while it was being read.")
            batch, nodes = batch.only(alive[batch.pairs[:, 0]] & alive[batch.pairs[:, 1]]), int(number[-1]) + 1
            batch = batch._replace(pairs=number[batch.pairs])
        if uses and not reading.has_kinds:
            kept.append(batch._replace(columns={name: batch.columns[name] for name in uses}))
            if reading.project or reading.subjects is None:  # No edge stays direct.
                batch = batch._replace(columns={})
        builder.add(batch.pairs, graph_columns(batch.columns), batch.directed)
        memory.require(nodes, builder.rows / max(table.share_read(), 1e-3), bool(batch.columns))
    if not one_sidedness and _counts_once(table, builder, reading):
        builder.mirrored = True
        monitor.notes.add("Every pair is listed in both directions with the same weight, so that weight counts once.")
    table.is_part |= alive is not None
    node_table = table.nodes(alive)
    rows = _in_graph_order(kept, uses, node_table) if uses and table.sharing is None else None
    graph = builder.graph(node_table, lambda done: monitor.report(Progress("build", done, 1)), plan.threads)
    graph = replace(graph, is_part=table.is_part, unused_weights=table.unused_weights)
    if reading.distance:
        graph = replace(graph, rows=None)
    graph, details = refined(graph, reading, plan, monitor, table.sharing, rows)
    summary = summary_of(
        "Read", graph.nodes, graph.edges, source, [table.description, *period.described(table, reading), *details]
    )
    return replace(
        graph, origin=Origin(source=source, options=reading.recorded() | reading.times_meant(), summary=summary)
    )


def _in_graph_order(batches: list[EdgeBatch], columns: Iterable[str], nodes: NodeTable) -> EdgeBatch:
    """The batches are used up."""
    rows = joined(batches)
    batches.clear()
    number = nodes.graph_order()[1].astype(np.int32)
    return EdgeBatch(number[rows.pairs], {name: rows.columns.get(name, np.zeros(0)) for name in columns}, False)


def refined(
    graph: Graph,
    reading: Reading,
    plan: ReadPlan,
    monitor: Monitor,
    sharing: Sharing | None = None,
    rows: EdgeBatch | None = None,
) -> tuple[Graph, list[str]]:
    """With `--project`, `--distance` and the limits on weights applied, and phrases for what was done."""
    graph, details, light = projecting.linked(graph, sharing, rows, reading, plan, monitor)
    if graph.shared is not None:
        graph = replace(graph, distance=False)
    if reading.distance and (graph.edges or light.edges):
        graph = _of_distances(graph)
    kept = graph
    if limits := _limits(reading):
        kept = with_weights_within(graph, reading.min_weight, reading.max_weight, plan.keeps_forbidden)
        if graph.weights is None and graph.edges:
            monitor.notes.add(
                f"No weights were found, so {limits} counts each pair's rows. --weight names the weights."
            )
        if light.edges and not graph.edges:
            monitor.notes.add(f"{limits} dropped every edge: the heaviest weighs {light.heaviest:g}.")
        elif graph.edges and not kept.edges:
            given = graph.rows if graph.weights is None else graph.weights
            lightest, heaviest = (1, 1) if given is None else (given.min(), given.max())
            nearest = f"heaviest weighs {heaviest:g}" if reading.max_weight is None else f"lightest weighs {lightest:g}"
            monitor.notes.add(f"{limits} dropped every edge: the {nearest}.")
        if graph.distance and reading.max_weight is None:
            monitor.notes.add("The weights are distances, so --min-weight drops the closest pairs. See --max-weight.")
    return kept, details + dropped(graph.one_way, graph.edges + light.edges - kept.edges, reading, monitor)


def _limits(reading: Reading) -> str:
    return " with ".join(flag(name) for name in ("min_weight", "max_weight") if getattr(reading, name) is not None)


def _of_distances(graph: Graph) -> Graph:
    if graph.weights is None:
        raise InputError("--distance says what the weights mean, but none were found. Name them with --weight.")
    if graph.shared is not None:
        raise InputError("--distance does not apply to links through shared nodes.")
    if graph.rows is not None:
        raise InputError("The Graph has added up the weights of its repeated rows. Give --distance to read().")
    if np.isneginf(graph.weights).any():
        raise InputError("With --distance, a weight cannot be -inf. To keep a pair apart, give it a large distance.")
    return replace(graph, distance=True)


def kept_edges(
    table: EdgeTable, batches: Sequence[EdgeBatch], number: Array, reading: Reading, monitor: Monitor
) -> tuple[Array, list[str]]:
    """The keys of the edges that a search would keep of a table's batches, and phrases for the others."""
    builder = Builder(merges(reading), reading.mutual, counts_rows=True)
    for batch in batches:
        builder.add(*batch)
    builder.mirrored = _counts_once(table, builder, reading)
    edges = builder.merged(number)
    kept = are_within(len(edges.keys), edges.columns.get("weight"), edges.rows, reading.min_weight, reading.max_weight)
    return edges.keys[kept], dropped(edges.one_way, int((~kept).sum()), reading, monitor)


def _counts_once(table: EdgeTable, builder: Builder, reading: Reading) -> bool:
    """Whether the table lists every score in both directions, as STRING does."""
    rows = None if table.are_payments or reading.distance else builder.weighted_rows()
    return rows is not None and is_mirrored(*rows)


def dropped(one_way: int | None, outside: int, reading: Reading, monitor: Monitor) -> list[str]:
    """Phrases for the edges that the filters took."""
    phrases = []
    if one_way is not None:
        phrases.append(f"{counted(one_way, 'one-way edge')} dropped")
    elif reading.mutual:
        monitor.notes.add("--mutual dropped nothing: these edges have no direction.")
    limits = {"lighter": reading.min_weight, "heavier": reading.max_weight}
    if beyond := " or ".join(f"{word} than {limit:g}" for word, limit in limits.items() if limit is not None):
        phrases.append(f"{counted(outside, 'edge')} {beyond} dropped")
    return phrases


def summary_of(verb: str, nodes: int, edges: int, source: str, details: list[str]) -> str:
    counts = f"{counted(nodes, 'node')} and {counted(edges, 'edge')}"
    sentence = f"{verb} {counts} from {'standard input' if source == '-' else source}"
    return f"{sentence}: {'; '.join(details)}." if details else f"{sentence}."


def _streams(table: EdgeTable, reading: Reading, plan: ReadPlan) -> bool:
    if table.streamed_bytes is None or not plan.least_degree:
        return False
    if reading.stream is None:
        return table.streamed_bytes >= _STREAM_BYTES and plan.least_degree >= _STREAM_DEGREE
    return reading.stream


def _peeled(table: EdgeTable, source: str, least: int, memory: MemoryBudget, monitor: Monitor) -> Array | None:
    """The nodes that may be in the core, found in passes over the table with one counter for each node.

    A repeated row counts again, which only errs towards keeping a node.
    """
    alive, total, left = None, 0, np.inf
    for _ in range(_MOST_PASSES):
        degree = np.zeros(table.count_nodes(), np.int32)
        for pairs, _, _ in table.batches():
            if table.count_nodes() > len(degree):
                memory.require(table.count_nodes() / 2, 0)
                degree = np.concatenate([degree, np.zeros(table.count_nodes(), np.int32)])
            if alive is None:
                total += len(pairs)
            else:
                pairs = pairs[alive.take(pairs, mode="clip").all(axis=1)]
            np.add.at(degree, pairs, np.int32(1))
        alive = degree[: table.count_nodes()] >= least
        before, left = left, degree[: len(alive)].sum(where=alive, dtype=np.int64) / 2
        if left <= total / 8 or left > 0.8 * before:
            break
    assert alive is not None
    monitor.notes.add(
        f"{source}: of its {len(alive):,} nodes and {total:,} rows, only the {alive.sum():,} nodes that may have "
        f"{least} neighbours in a group were loaded, and only they are counted. --no-stream loads all."
    )
    return alive
