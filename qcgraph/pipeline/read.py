"""Hands a source to the connector that can read it, filters the edges, and records how it was read."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.connectors.projecting import one_side
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.filters import without_light_edges
from qcgraph.graph.graph import Graph, Origin
from qcgraph.options.reading import Reading
from qcgraph.progress import Watch
from qcgraph.wording.phrases import counted

if TYPE_CHECKING:
    from qcgraph.connectors.neo4j.client.database import Database


def read_source(
    source: object, reading: Reading, plan: ReadPlan, watch: Watch, database: "Database | None" = None
) -> Graph:
    """`database` is the source, if that is already open."""
    watch.understanding.clear()
    if isinstance(source, Graph):
        return _reused(source, reading, plan, watch)
    if is_neo4j(source):
        from qcgraph.connectors.neo4j.client.connection import connect
        from qcgraph.connectors.neo4j.read.subgraph import read_graph

        if database is None:
            with connect(source, reading) as opened:
                return read_source(source, reading, plan, watch, opened)
        name = database.address if isinstance(source, str) else "Neo4j"
        return finished(read_graph(database, reading, plan, watch), name, reading, plan, watch)
    if isinstance(source, str | os.PathLike):
        from qcgraph.connectors.files.reader import read_file

        return finished(read_file(source, reading, plan, watch), os.fspath(source), reading, plan, watch)
    from qcgraph.connectors.objects.reader import read_object

    name = f"the {type(source).__name__}"
    return finished(read_object(source, reading, plan, watch), name, reading, plan, watch)


def finished(read: Graph, source: str, reading: Reading, plan: ReadPlan, watch: Watch) -> Graph:
    """What a connector has read, projected, with `--min-weight` applied and with its origin."""
    if reading.projects and reading.stream:
        watch.note("--stream does not apply to links through shared nodes, so everything was read.")
    read = one_side(read, reading, watch) if reading.project else read
    if reading.mutual and read.one_way is None:
        watch.note("--mutual dropped nothing: these edges have no direction.")
    graph = _filtered(read, reading, plan, watch)
    counts = f"{counted(graph.nodes, 'node')} and {counted(graph.edges, 'edge')}"
    details = "; ".join([*watch.understanding, *_dropped(read, graph, reading)])
    summary = f"Read {counts} from {'standard input' if source == '-' else source}{': ' * bool(details)}{details}."
    return replace(graph, origin=Origin(source=source, options=reading.recorded(), summary=summary))


def _reused(read: Graph, reading: Reading, plan: ReadPlan, watch: Watch) -> Graph:
    later = {"min_weight": None, "project": None, "max_shared": Reading.max_shared, "allow_empty": False}
    replace(reading, **later).refuse_unless_for(None, "a Graph, which has already been read")  # type: ignore[arg-type]
    if reading.min_weight is not None and read.weights is None and read.repeats and not reading.project:
        raise InputError("The Graph has no weights, and has merged its repeated rows. Give --min-weight to read().")
    for note in read.notes:
        watch.note(note)
    if not (reading.project or reading.min_weight is not None):
        return read
    graph = finished(read, "a Graph", reading, plan, watch)
    if read.origin is None or graph.origin is None:
        return graph
    options = read.origin["options"] | graph.origin["options"]
    if "min_weight" in read.origin["options"] and not reading.project:
        options["min_weight"] = max(options["min_weight"], read.origin["options"]["min_weight"])
    summary = f"{read.summary()} {graph.summary().replace('Read', 'Then took', 1).replace('a Graph', 'that', 1)}"
    return replace(graph, origin=Origin(source=read.origin["source"], options=options, summary=summary))


def _filtered(read: Graph, reading: Reading, plan: ReadPlan, watch: Watch) -> Graph:
    if reading.min_weight is None:
        return read
    graph = without_light_edges(read, reading.min_weight, plan.keeps_forbidden)
    if read.weights is None and read.edges:
        watch.note("No weights were found, so --min-weight counts each pair's rows. --weight names the weights.")
    if read.edges and not graph.edges:
        given = next((values for values in (read.weights, read.rows) if values is not None), None)
        watch.note(f"--min-weight dropped every edge: the heaviest weighs {1 if given is None else given.max():g}.")
    return graph


def _dropped(read: Graph, graph: Graph, reading: Reading) -> Iterator[str]:
    if read.one_way is not None:
        yield f"{counted(read.one_way, 'one-way edge')} dropped"
    if reading.min_weight is not None:
        yield f"{counted(read.edges - graph.edges, 'edge')} lighter than {reading.min_weight:g} dropped"
