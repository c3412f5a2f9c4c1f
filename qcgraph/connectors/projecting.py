"""From what a source gave to a graph of subjects with their shared nodes, and to the links through those."""

from dataclasses import replace

import numpy as np

from qcgraph.connectors.crowds import windowed
from qcgraph.connectors.edge_table import EdgeBatch
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.passing_over import linking
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sharing import Sharing
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.graph.projection import Light, project
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress
from qcgraph.wording.phrases import counted, noun_for


def linked(
    graph: Graph, sharing: Sharing | None, rows: EdgeBatch | None, reading: Reading, plan: ReadPlan, monitor: Monitor
) -> tuple[Graph, list[str], Light]:
    """With its shared nodes, if the options or the analysis ask for any, phrases for what was done, and edges not made.

    With a `sharing`, the graph's `source_order` tells which nodes its members are. Without one, `rows` has the
    edges as they were read, if each use of a shared node matters.
    """
    if not (reading.projects or plan.keeps_shared):
        return graph, [], Light()
    if reading.stream:
        monitor.notes.add("--stream does not apply to links through shared nodes, so everything was read.")
    chosen, light = None, Light()
    if sharing is not None:
        assert graph.source_order is not None
        sharing = replace(sharing, members=np.argsort(graph.source_order).astype(np.int32)[sharing.members])
        graph = replace(graph, source_order=None)
    elif reading.project or reading.subjects is None:
        if graph.sides is None and reading.project:
            raise InputError(
                "--project needs two sides, and this network names none. In Neo4j, give --left and --right."
            )
        if graph.sides is None:
            raise InputError(
                "Nothing says what the nodes share. Give --via, or --subjects with the nodes that can be members."
            )
        chosen = f"the {reading.project or 'left'} side"
        graph, sharing = _one_side(graph, rows, reading.project == "right")
    if plan.choices.subjects is not None:
        are_subjects = plan.choices.subjects(graph)
        if sharing is None:
            graph, sharing = _split(graph, rows, are_subjects)
        else:
            graph, sharing = _among(graph, sharing, are_subjects)
        chosen = counted(graph.nodes, "subject")
    assert sharing is not None
    if not plan.keeps_shared and 0 in (multipliers := reading.multipliers(sharing.kind_names)):
        sharing = sharing.only(np.array(multipliers)[sharing.kinds] > 0)
    shared = linking(sharing, graph.nodes, reading, plan, monitor)
    if (within := reading.within_seconds()) is not None:
        shared = windowed(shared, within, sharing.look_up, monitor)
    graph = replace(graph, shared=shared, sides=None, ends_apart=False)
    if not plan.keeps_shared:
        graph, light = _projected(graph, reading, monitor)
    count = counted(len(shared.ids), "shared node")
    if chosen is not None:
        return graph, [f"{chosen}, linked through {count}"], light
    return graph, [count] if plan.keeps_shared else [], light


def _projected(graph: Graph, reading: Reading, monitor: Monitor) -> tuple[Graph, Light]:
    def require(edges: int) -> None:
        if not MemoryBudget("").fits(graph.nodes, edges, weighted=True):
            raise InputError(
                f"The shared nodes link {edges:,} pairs, too many for the memory. "
                "Lower --max-shared, or raise --min-weight."
            )

    return project(graph, require, lambda done: monitor.report(Progress("build", done, 1)), reading.min_weight or 0)


def _one_side(graph: Graph, rows: EdgeBatch | None, right: bool) -> tuple[Graph, Sharing]:
    assert graph.sides is not None
    own, other = graph.side_names[::-1] if right else graph.side_names
    side, sharing = _split(graph, rows, graph.sides == right)
    if side.edges:
        raise InputError(f"--project: {side.ids[side.indices[0]]!s} has a neighbour on its own side.")
    labels = None if other is None else np.broadcast_to(np.array(other, object), graph.nodes)
    sharing = replace(sharing, kind_names=(other or "node",), labels=labels, noun=noun_for(own))
    return replace(side, columns={}, rows=None), sharing


def _split(graph: Graph, rows: EdgeBatch | None, are_subjects: Array) -> tuple[Graph, Sharing]:
    """The subjects with the edges between them, and their other neighbours as shared nodes."""
    subjects = np.flatnonzero(are_subjects)
    if rows is None:
        members, arcs = graph.arcs_of(subjects)
        outward = ~are_subjects[graph.indices[arcs]]
        members, shared = members[outward], graph.indices[arcs[outward]]
    else:
        rows = rows.only(are_subjects[rows.pairs[:, 0]] != are_subjects[rows.pairs[:, 1]])
        members, shared = np.where(are_subjects[rows.pairs[:, 0]], rows.pairs.T, rows.pairs.T[::-1])
        members = (np.cumsum(are_subjects, dtype=np.int32) - 1)[members]
    return graph.induced(subjects), Sharing(
        members=members,
        shared=shared,
        kinds=np.zeros(len(members), np.int8),
        columns={} if rows is None else rows.columns,
        kind_names=("neighbour",),
        noun=noun_for(None),
        ids=graph.ids,
        attributes=dict(graph.attributes) | ({} if graph.names is None else {"name": graph.names}),
    )


def _among(graph: Graph, sharing: Sharing, are_subjects: Array) -> tuple[Graph, Sharing]:
    sharing = sharing.only(are_subjects[sharing.members])
    place = np.cumsum(are_subjects, dtype=np.int32) - 1
    return graph.induced(np.flatnonzero(are_subjects)), replace(sharing, members=place[sharing.members])
