"""Reads the subgraph that `--label`, `--type`, `--left` and `--right` select."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.neo4j.client import cypher, fetch, identity, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.read import nodes, predicates, via
from qcgraph.connectors.neo4j.read.query import read_projection
from qcgraph.connectors.objects.weights import edge_weights
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.builder import Builder
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import number_in, plain
from qcgraph.jit import Array
from qcgraph.options.reading import Reading
from qcgraph.problems.declaration import SourceKind
from qcgraph.progress import Watch
from qcgraph.wording.phrases import both

_WEIGHTS = ("weight", "score", "similarity")
_LARGE = 5_000_000
"""From this many relationships on, nodes of too low a degree are left on the server."""


def read_graph(database: Database, reading: Reading, plan: ReadPlan, watch: Watch) -> Graph:
    reading.refuse_unless_for(SourceKind.NEO4J, "Neo4j")
    reading = identity.resolved(database, reading, watch)
    if reading.query is not None:
        return read_projection(database, reading, plan, watch)
    weight = None if reading.weight is None else str(reading.weight)
    schema.check_names(database, reading, plan.node_properties, weight)
    if weight is None and not reading.projects:
        weight = _default_weight(database, reading, plan, watch)
    weight = None if plan.weights == "no" else weight
    ids = f"ids from {identity.described(reading)}" if identity.member_keys(reading) else "element ids"
    subgraph = _Subgraph(database, reading, plan, watch)
    graph = subgraph.read(weight)
    weights = "weighed by the nodes shared" if reading.projects else "no weights"
    watch.understood(
        f"{both(schema.labels_of(reading)) or 'all'} nodes, {subgraph.links_read()}, {ids}, "
        + (weights if weight is None else f"weights from {weight!r}")
    )
    if weight is not None and graph.weights is None and graph.edges:
        watch.note(f"Some relationships have no number in {weight!r}, so no weights were kept.")
    return graph


def _default_weight(database: Database, reading: Reading, plan: ReadPlan, watch: Watch) -> str | None:
    """Without --weight a property is read only where weights may be used, since it slows the read."""
    known = sorted(set(_WEIGHTS) & set(schema.property_keys(database)), key=_WEIGHTS.index)
    present = schema.relationship_keys(database, reading) if known else []
    name = next((name for name in known if name in present), None)
    if name is None and plan.weights == "yes" and not plan.counts_rows:
        if "weight" not in known:
            raise InputError("Name the relationship property that holds the weights, with --weight.")
        return "weight"
    if name is not None and plan.weights == "no":
        watch.unused_weights(name)
        return None
    return name


class _Subgraph:
    def __init__(self, database: Database, reading: Reading, plan: ReadPlan, watch: Watch) -> None:
        self.database, self.reading, self.plan, self.watch = database, reading, plan, watch
        self.labels, self.types = schema.labels_of(reading), cypher.any_of(reading.type)
        self.memory, self.filtered = MemoryBudget("The subgraph"), False
        self.ball = self._ball() if plan.around and plan.hops else None
        self.keep = predicates.filters_for(database, reading, self.ball, watch)
        self.counted_types = reading.type
        if reading.where and not reading.type and not reading.via:
            self.counted_types = tuple(sorted(schema.types(database)))
        self.direct_counts, self.via_counts = Counter[str](), Counter[str]()

    def links_read(self) -> str:
        """For the summary. A type that was asked for is named even if none was read."""

        def listed(types: Sequence[str], counts: Counter[str]) -> str:
            return both([f"{counts[name]:,} {name}" for name in dict.fromkeys(types)])

        phrases = []
        if self.reading.type or not self.reading.via:
            phrases.append(f"{listed(self.counted_types, self.direct_counts) or 'all'} relationships")
        if self.reading.via:
            phrases.append(f"links through {listed(self.reading.via, self.via_counts)} relationships")
        return both(phrases)

    def read(self, weight: str | None) -> Graph:
        ball = self.ball
        if not self.reading.left:
            tails = heads = self._nodes(self.labels, ball)
            described: dict[str, Any] = {"ids": tails.ids, "attributes": tails.attributes}
        else:
            tails, heads = (self._nodes(side, ball) for side in (self.reading.left, self.reading.right))
            if len(twice := np.flatnonzero(np.isin(tails.internal, heads.internal))):
                raise InputError(f"Node {plain(tails.ids[twice[0]])!r} has both a --left and a --right label.")
            described = nodes.both_sides(tails, heads)
        builder = self.plan.builder()
        if self.reading.type or not self.reading.via:
            self._add_relationships(builder, tails, heads, weight)
        graph = builder.graph(**described, remember_order=bool(self.reading.via))
        if self.reading.via:
            graph, self.via_counts = via.linked(
                self.database, graph, tails.internal, self.keep.via, self.reading, self.watch
            )
            return via.with_shared_read(self.database, graph, self.reading) if self.plan.outlives_connection else graph
        left, right = (labels[0] if len(labels) == 1 else None for labels in (self.reading.left, self.reading.right))
        # A selection without relationships is empty, however little of it was asked for.
        is_part = (ball is not None or self.filtered) and (graph.edges > 0 or self._has_edges())
        return replace(graph, is_part=is_part, side_names=(left, right))

    def _add_relationships(self, builder: Builder, tails: nodes.Nodes, heads: nodes.Nodes, weight: str | None) -> None:
        # The far end's label is checked on the server only where that saves sending much.
        few = 2 * fetch.count_nodes(self.database, self.labels) < fetch.count_nodes(self.database, ())
        far = f"(b{cypher.any_of(self.labels) if few else ''})"
        report = nodes.reporter(self.watch, len(tails.ids))
        at_most = fetch.count_relationships(self.database, self.reading.type)
        # Every relationship inside one set of nodes starts at one of them. Between two sides it may point either way.
        arrows = [("-", "->")] if heads is tails else [("-", "->"), ("<-", "-")] if self.plan.mutual else [("-", "-")]
        for before, after in arrows:
            pattern = f"{before}[r{self.types}]{after}{far}"
            for starts, ends, raw, kinds in fetch.links(
                self.database, tails.internal, pattern, weight, report, self.keep.direct, at_most, self.counted_types
            ):
                pairs = np.column_stack([fetch.places(tails.internal, starts), fetch.places(heads.internal, ends)])
                # Isolation is read committed: a relationship may lead to a node that the node pass did not see.
                kept = np.flatnonzero(pairs[:, 1] >= 0)
                self.direct_counts += fetch.type_counts(self.counted_types, kinds[kept])
                given = None if raw is None else [raw[i] for i in kept]
                weights = None if given is None else self._weights(given, tails.ids[pairs[kept, 0]], weight)
                pairs = pairs[kept] + (0, 0 if heads is tails else len(tails.ids))
                builder.add(pairs[:, ::-1] if before == "<-" else pairs, weights)
                self.memory.require(
                    len(tails.ids) + len(heads.ids) * (heads is not tails), builder.rows, weight is not None
                )

    def _has_edges(self) -> bool:
        near, far = (self.reading.left, self.reading.right) if self.reading.left else (self.labels, self.labels)
        each_end = (
            "UNWIND [a, b] AS node "
            f"CALL {{ WITH node WITH node WHERE true{self.keep.nodes.clauses} RETURN count(*) AS passed }}"
        )
        return bool(
            self.database.rows(
                f"MATCH (a{cypher.any_of(near)})-[r{self.types}]-(b{cypher.any_of(far)}) WHERE a <> b "
                f"AND {cypher.among('a', near)} AND {cypher.among('b', far)}{self.keep.direct.clauses} "
                f"CALL {{ WITH a, b {each_end} RETURN min(passed) AS both }} WITH both WHERE both > 0 RETURN 1 LIMIT 1",
                **self.keep.direct.parameters,
            )
        )

    def _weights(self, raw: list[Any], starts: Array, name: str | None) -> Array | None:
        def edge(row: int) -> str:
            return f"Property {name!r} of a relationship of node {plain(starts[row])!r}"

        return edge_weights([None if isinstance(value, dict) else value for value in raw], self.plan, edge)

    def _nodes(self, labels: Sequence[str], ball: Array | None) -> nodes.Nodes:
        internal, wanted = ball, (self.reading, self.plan.node_properties, self.watch)
        if internal is None or self.keep.nodes.clauses:
            selection = (self.database, labels, self._degree_filter(), self.keep.nodes)
            if ball is None and (found := nodes.scanned(*selection, *wanted)):
                self.memory.require(len(found.ids), 0)
                return found
            internal = fetch.node_ids(*selection)
            internal = internal if ball is None else np.intersect1d(internal, ball)
        self.memory.require(len(internal), 0)
        return nodes.look_up(self.database, internal, labels, *wanted)

    def _degree_filter(self) -> str:
        """Counting parallel relationships and other labels' nodes too only errs towards keeping a node."""
        least, wanted = self.plan.least_degree, self.reading.stream
        if wanted is None and least > 1:
            wanted = fetch.count_relationships(self.database, self.reading.type) >= _LARGE
        if not wanted or least < 1 or self.plan.around:
            return "true"
        self.filtered = True
        self.watch.note(f"Only nodes with at least {least} relationships were read, and only they are counted.")
        return f"COUNT {{ (n)-[{self.types}]-() }} >= {int(least)}"

    def _ball(self) -> Array:
        """The nodes that are close enough to every one of the `around` nodes."""
        centres = [self._find(node) for node in self.plan.around]
        pattern, near = f"-[r{self.types}]-(b{cypher.any_of(self.labels)})", None
        for centre in centres:
            ball = frontier = centre
            for _ in range(self.plan.hops or 0):
                found = fetch.relationships(self.database, frontier, pattern, None, lambda done: None)
                frontier = np.setdiff1d(np.concatenate([ball, *(ends for _, ends, _ in found)]), ball)
                ball = np.union1d(ball, frontier)
            near = ball if near is None else np.intersect1d(near, ball)
        return np.unique(np.concatenate([near, *centres]))

    def _find(self, node: object) -> Array:
        """The command line cannot tell 7 or 1.5 from their text, and a biclique's node may name its side."""
        names = {str(node), str(node).removeprefix("left:").removeprefix("right:")}
        forms: list[str | float] = [*names]
        if identity.member_keys(self.reading):
            forms += [number for name in names if (number := number_in(name)) is not None]
        found = [
            self.database.value(
                f"MATCH (n{cypher.any_of(label)}) WHERE {identity.expression(self.reading)} IN $forms "
                f"AND {cypher.among('n', label)} RETURN collect(id(n))",
                forms=forms,
            )
            for label in [[label] for label in self.labels] or [[]]
        ]
        if not any(found):
            by = identity.described(self.reading) or "element id. Name the property that holds it with --key"
            raise InputError(f"--around: no node has {node!r} as its {by}.")
        return np.unique(np.concatenate(found).astype(np.int64))
