"""Reads which nodes reach which shared nodes. The server is never asked for the pairs."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from qcgraph.connectors.edge_columns import ColumnReader
from qcgraph.connectors.neo4j.client import fetch, identity
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.routes import Route
from qcgraph.connectors.neo4j.read import nodes, two_hops
from qcgraph.connectors.neo4j.read.timing import Timing
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sharing import Sharing
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.results.evidence import SharedNode, json_value
from qcgraph.wording.phrases import noun_for


def sharing(
    database: Database,
    internal: Array,
    keep: Mapping[Route, fetch.Filter],
    timing: Timing,
    reading: Reading,
    plan: ReadPlan,
    monitor: Monitor,
) -> tuple[Sharing, Counter[str]]:
    """What the nodes with these internal ids reach, and how many relationships of each type were read."""
    report, counts = nodes.reporter(monitor, len(internal)), Counter[str]()
    members, shared, types = [internal[:0]], [internal[:0]], [internal[:0]]
    columns = {name: [np.zeros(0)] for name in plan.use_columns(reading)}
    weight = str(reading.weight) if "weight" in columns else None
    reader = ColumnReader(reading, plan, monitor.notes.add)
    for route, own in keep.items():
        pattern, places = f"{route.pattern()}(b)", np.array([*map(reading.via.index, route.names)])
        for links, values in timing.links(internal, route, pattern, report, own, types=route.names, weight=weight):
            starts, ends, kinds = links.starts, links.ends, links.types
            if links.weights is not None:
                given = {"weight": nodes.with_gaps(links.weights)}
                values |= reader.read(given, lambda row, cause: InputError(f"Property {weight!r}: {cause}"))
            for name, column in values.items():
                columns[name].append(column[starts != ends])
            counts += fetch.type_counts(route.names, kinds[starts != ends])
            members.append(fetch.places(internal, starts[starts != ends]))
            shared.append(ends[starts != ends])
            types.append(places[kinds[starts != ends]])
    is_unshared = np.diff(np.sort(np.concatenate(shared))).all()
    is_filtered = reading.where or reading.since or reading.until
    if is_unshared and not (reading.allow_empty or is_filtered) and (hint := two_hops.path_beyond(database, reading)):
        monitor.notes.add(hint)
    return Sharing(
        members=np.concatenate(members),
        shared=np.concatenate(shared),
        kinds=np.concatenate(types),
        kind_names=reading.via,
        columns={name: np.concatenate(parts) for name, parts in columns.items()},
        noun=noun_for(reading.label[0] if len(reading.label) == 1 else None),
        look_up=partial(describe, database, reading),
    ), counts


def describe(database: Database, reading: Reading, internal: Array) -> list[SharedNode]:
    """A shared node goes by its key if it has one, and otherwise by its element id."""
    reading, found = identity.resolved(database, reading, Monitor()), {}
    items = ["elementId(n)", "labels(n)", "properties(n)"]
    for columns in fetch.describe(database, internal, (), items, lambda done: None):
        for number, element_id, labels, properties in zip(*columns, strict=True):
            label = next((key.label for key in reading.key if key.label in labels), next(iter(labels), None))
            key = identity.as_id(properties.get(identity.key_of(reading, label)))
            values = {name: json_value(value) for name, value in sorted(properties.items())}
            found[number] = SharedNode(key if isinstance(key, int | float | str) else element_id, label, values)
    return [found.get(number, SharedNode("(deleted)", None, {})) for number in internal.tolist()]


def with_shared_read(database: Database, graph: Graph, reading: Reading) -> Graph:
    """For a graph that will outlive the connection."""
    assert graph.shared is not None
    read = describe(database, reading, graph.shared.ids)
    names = dict.fromkeys(name for node in read for name in node.properties)
    ids, labels = (np.fromiter((node[part] for node in read), object, len(read)) for part in (0, 1))
    attributes = {name: np.fromiter((node.properties.get(name) for node in read), object, len(read)) for name in names}
    return replace(graph, shared=replace(graph.shared, ids=ids, labels=labels, attributes=attributes, is_unread=False))
