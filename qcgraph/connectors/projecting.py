"""What --via and --project share: the projection within memory, and the note on the nodes passed over."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qcgraph.connectors.edge_table import Sharing
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph, pick
from qcgraph.graph.projection import project
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress
from qcgraph.results.evidence import SharedNode
from qcgraph.wording.phrases import both, counted, noun_for

_NAMED_HUBS = 5


def _projected(
    direct: Graph,
    members: Array,
    shared: Array,
    describe: Callable[[Array], list[SharedNode]],
    reading: Reading,
    monitor: Monitor,
) -> Graph:
    """The arguments are those of `project`. `describe` takes some of the ids in `shared`."""

    def require(edges: int) -> None:
        if not MemoryBudget("").fits(direct.nodes, edges, weighted=True):
            raise InputError(f"The shared nodes link {edges:,} pairs, too many for the memory. Lower --max-shared.")

    def checkpoint(done: float) -> None:
        monitor.report(Progress("build", done, 1))

    graph, hubs, degrees = project(direct, members, shared, reading.max_shared, require, checkpoint)
    if len(hubs):
        named = zip(describe(hubs[:_NAMED_HUBS]), degrees.tolist(), strict=False)
        listed = both([f"{hub.title()} ({degree:,})" for hub, degree in named])
        monitor.notes.add(
            f"Passed over {counted(len(hubs), 'node')} shared by more than {reading.max_shared:,}"
            f"{', most of all' if len(hubs) > _NAMED_HUBS else ':'} {listed}. --max-shared changes the limit."
        )
    return graph


def through(direct: Graph, sharing: Sharing, reading: Reading, monitor: Monitor) -> Graph:
    """--via. `direct` has the nodes with their `source_order`, and any direct edges."""
    assert direct.source_order is not None
    members = np.argsort(direct.source_order).astype(np.int32)[sharing.members]
    graph = _projected(direct, members, sharing.shared, sharing.describe, reading, monitor)
    assert graph.shared is not None
    return replace(graph, source_order=None, shared=replace(graph.shared, is_unread=True, noun=sharing.noun))


def one_side(graph: Graph, reading: Reading, monitor: Monitor) -> Graph:
    """--project, on a graph that has been read with its two sides."""
    if graph.sides is None:
        raise InputError("--project needs two sides, and this network names none. In Neo4j, give --left and --right.")
    kept = graph.sides == (reading.project == "right")
    members, arcs = graph.arcs_of(np.flatnonzero(kept))
    if len(inside := arcs[kept[graph.indices[arcs]]]):
        raise InputError(f"--project: {graph.ids[graph.indices[inside[0]]]!s} has a neighbour on its own side.")
    own_noun, other_noun = graph.side_names[:: -1 if reading.project == "right" else 1]
    attributes = dict(graph.attributes) | ({} if graph.names is None else {"name": graph.names})

    def describe(nodes: Array) -> list[SharedNode]:
        return SharedNode.table(graph.ids, labels, attributes, nodes)

    labels = None if other_noun is None else np.broadcast_to(np.array(other_noun, object), graph.nodes)
    direct = replace(graph.induced(np.flatnonzero(kept)), columns={}, rows=None)
    side = _projected(direct, members, graph.indices[arcs].astype(np.int64), describe, reading, monitor)
    assert side.shared is not None
    linking = side.shared.ids
    shared = replace(side.shared, ids=graph.ids[linking], labels=pick(labels, linking), noun=noun_for(own_noun))
    return replace(side, shared=replace(shared, attributes={name: v[linking] for name, v in attributes.items()}))


def linked(
    graph: Graph, sharing: Sharing | None, reading: Reading, plan: ReadPlan, monitor: Monitor
) -> tuple[Graph, list[str]]:
    """With its shared nodes, if the options ask for any, and phrases for what was done."""
    if reading.projects and reading.stream:
        monitor.notes.add("--stream does not apply to links through shared nodes, so everything was read.")
    if sharing is not None:
        return through(graph, sharing, reading, monitor), []
    if not reading.project:
        return graph, []
    graph = one_side(graph, reading, monitor)
    assert graph.shared is not None
    return graph, [f"the {reading.project} side, linked through {counted(len(graph.shared.ids), 'shared node')}"]
