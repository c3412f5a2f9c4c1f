"""Reads the subgraph that `--label`, `--type`, `--left` and `--right` select."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from qcgraph.connectors.edge_columns import (
    WEIGHTS,
    ColumnReader,
    default_weight,
)
from qcgraph.connectors.edge_table import EdgeBatch, EdgeTable
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.neo4j.client import cypher, fetch, identity, routes, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.routes import Route
from qcgraph.connectors.neo4j.read import nodes, predicates, two_hops, via
from qcgraph.connectors.neo4j.read.timing import Timing
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.ids import number_in, plain
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import both

_LARGE = 5_000_000
"""From this many relationships on, nodes of too low a degree are left on the server."""


class Subgraph(EdgeTable):
    """Its nodes are read when it is made."""

    def __init__(self, database: Database, reading: Reading, plan: ReadPlan, monitor: Monitor) -> None:
        self.database, self.reading, self.plan, self.monitor = database, reading, plan, monitor
        self.labels, self.routes = schema.labels_of(reading), routes.named(database, reading.type)
        self.weight = None if reading.weight is None else str(reading.weight)
        schema.check_names(database, reading, plan.node_properties, self.weight)
        if self.weight is None and not (reading.projects or plan.keeps_shared):
            self.weight = self._default_weight()
        self.memory, self.filtered = MemoryBudget("The subgraph"), False
        self.ball = self._ball() if plan.around and plan.hops else None
        self.keep = predicates.filters_for(database, reading, self.ball, monitor)
        self.counted_types = reading.type
        if (reading.where or reading.time is not None) and not reading.type and not reading.via:
            self.counted_types = tuple(sorted(routes.known_types(database)))
        direct = [route._replace(names=route.names or self.counted_types) for route in self.keep.direct]
        self.timing = Timing(database, reading, [*direct, *self.keep.via], monitor)
        self.untimed = self.timing.untimed
        self.tails = self.heads = self._nodes(reading.left or self.labels, self.ball)
        if reading.right:
            self.heads = self._nodes(reading.right, self.ball)
            if len(twice := np.flatnonzero(np.isin(self.tails.internal, self.heads.internal))):
                raise InputError(f"Node {plain(self.tails.ids[twice[0]])!r} has both a --left and a --right label.")

    def _default_weight(self) -> str | None:
        database, reading, plan = self.database, self.reading, self.plan
        known = [name for name in schema.property_keys(database) if name.casefold() in WEIGHTS]
        present = set(known).intersection(schema.relationship_keys(database, reading)) if known else set()
        name = default_weight(present, lambda name: schema.holds_numbers(database, reading, name))
        if name is None and plan.weights == "yes" and not plan.counts_rows:
            if "weight" not in known:
                raise InputError("Name the relationship property that holds the weights, with --weight.")
            return "weight"
        self.unused_weights = name if plan.weights == "no" else None
        return name

    def count_nodes(self) -> int:
        return len(self.tails.ids) + (0 if self.heads is self.tails else len(self.heads.ids))

    def own_nodes(self, kept: Array | None) -> NodeTable:
        if self.heads is self.tails:
            order = np.arange(len(self.tails.ids)) if self.reading.via else None
            return NodeTable(self.tails.ids, attributes=self.tails.attributes, source_order=order)
        left, right = (labels[0] if len(labels) == 1 else None for labels in (self.reading.left, self.reading.right))
        return replace(nodes.both_sides(self.tails, self.heads), side_names=(left, right))

    def batches(self) -> Iterator[EdgeBatch]:
        """A weight is read only where it may be used, since that slows the read."""
        reading, links, has_edges = self.reading, [], False
        weight = None if self.plan.weights == "no" else self.weight
        if reading.type or not reading.via:
            counts, reader = Counter[str](), ColumnReader(reading, self.plan, self.monitor.notes.add)
            for batch in (b for route in self.routes for b in self._relationships(route, weight, reader, counts)):
                has_edges = has_edges or bool((batch.pairs[:, 0] != batch.pairs[:, 1]).any())
                yield batch
            if not (has_edges or reading.via or reading.allow_empty):
                self._explain_absence()
            links.append(f"{_listed(self.counted_types, counts) or 'all'} relationships")
            if reader.weights_lost:
                self.monitor.notes.add(f"Some relationships have no number in {weight!r}, so no weights were kept.")
        if reading.via:
            self.sharing, counts = via.sharing(
                self.database, self.tails.internal, self.keep.via, self.timing, reading, self.plan, self.monitor
            )
            links.append(f"links through {_listed(reading.via, counts)} relationships")
        # A selection without relationships is empty, however little of it was asked for.
        self.is_part = (self.ball is not None or self.filtered) and (has_edges or self._has_edges())
        ids = f"ids from {identity.described(reading)}" if identity.member_keys(reading) else "element ids"
        weighing = "weighed by the nodes shared" if reading.projects and not self.plan.keeps_shared else "no weights"
        weighing = weighing if weight is None else f"weights from {weight!r}"
        self.description = f"{both(self.labels) or 'all'} nodes, {both(links)}, {ids}, {weighing}"

    def _explain_absence(self) -> None:
        """Nodes of one label may have no relationship today, but two labels were meant to have some."""
        if hint := two_hops.path_between(self.database, self.reading):
            if len(self.labels) > 1:
                raise InputError(hint)
            self.monitor.notes.add(hint)

    def _ways(self, route: Route) -> list[tuple[str, bool]]:
        """The patterns that lead on from the tails, each with whether it goes against the direction of its edges."""
        one_side, plain = self.heads is self.tails, route.pattern()
        if route.steps:
            is_enough = one_side or route.is_symmetric
            return [(plain, False)] if is_enough else [(plain, False), (route.pattern(backwards=True), True)]
        # Every relationship inside one set of nodes starts at one of them. Between two sides it may point either way.
        if one_side:
            return [(f"{plain}>", False)]
        return [(f"{plain}>", False), (f"<{plain}", True)] if self.plan.mutual else [(plain, False)]

    def _relationships(
        self, route: Route, weight: str | None, reader: ColumnReader, counts: Counter[str]
    ) -> Iterator[EdgeBatch]:
        tails, heads = self.tails, self.heads
        # The far end's label is checked on the server only where that saves sending much.
        few = 2 * fetch.count_nodes(self.database, self.labels) < fetch.count_nodes(self.database, ())
        far = f"(b{cypher.any_of(self.labels) if few else ''})"
        report = nodes.reporter(self.monitor, len(tails.ids))
        at_most = fetch.count_relationships(self.database, route.types)
        counted, keep = route.names or self.counted_types, self.keep.direct[route]
        are_untimed = np.array([*(name in self.untimed for name in counted), False])
        is_undirected = bool(route.steps) and route.is_symmetric

        def refusal(starts: Array, row: int, cause: str) -> InputError:
            return InputError(
                f"Property {weight!r} of a relationship of node {plain(tails.ids[starts[row]])!r}: {cause}"
            )

        for pattern, is_backwards in self._ways(route):
            for (starts, ends, raw, kinds, _), timed in self.timing.links(
                tails.internal, route, pattern + far, report, keep, types=counted, weight=weight, at_most=at_most
            ):
                pairs = np.column_stack([fetch.places(tails.internal, starts), fetch.places(heads.internal, ends)])
                # Isolation is read committed: a relationship may lead to a node that the node pass did not see.
                kept = np.flatnonzero(pairs[:, 1] >= 0)
                if is_undirected and heads is tails:  # Such a path is met from both of its ends.
                    kept = kept[starts[kept] < ends[kept]]
                counts += fetch.type_counts(counted, kinds[kept])
                given = {} if raw is None else {"weight": nodes.with_gaps([raw[i] for i in kept])}
                columns = reader.read(given, partial(refusal, pairs[kept, 0]))
                pairs = pairs[kept] + (0, 0 if heads is tails else len(tails.ids))
                batch = EdgeBatch(pairs[:, ::-1] if is_backwards else pairs, columns, directed=not is_undirected)
                if timed:
                    is_untimed = are_untimed[kinds[kept]]
                    yield batch.only(is_untimed)
                    batch = batch._replace(columns={**columns, "time": timed["time"][kept]}).only(~is_untimed)
                yield batch

    def _has_edges(self) -> bool:
        near, far = (self.reading.left, self.reading.right) if self.reading.left else (self.labels, self.labels)
        each_end = (
            "UNWIND [a, b] AS node "
            f"CALL {{ WITH node WITH node WHERE true{self.keep.nodes.clauses} RETURN count(*) AS passed }}"
        )
        return any(
            self.database.rows(
                f"MATCH (a{cypher.any_of(near)}){pattern}(b{cypher.any_of(far)}) WHERE a <> b "
                f"AND {cypher.among('a', near)} AND {cypher.among('b', far)}{keep.clauses} "
                f"CALL {{ WITH a, b {each_end} RETURN min(passed) AS both }} WITH both WHERE both > 0 RETURN 1 LIMIT 1",
                **keep.parameters,
            )
            for route, keep in self.keep.direct.items()
            for pattern in route.either_way()
        )

    def _nodes(self, labels: Sequence[str], ball: Array | None) -> nodes.Nodes:
        internal, wanted = ball, (self.reading, self.plan.node_properties, self.monitor)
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
        # One event may lead to many neighbours.
        if not wanted or least < 1 or self.plan.around or self.routes[-1].steps:
            return "true"
        self.filtered = True
        self.monitor.notes.add(f"Only nodes with at least {least} relationships were read, and only they are counted.")
        return f"COUNT {{ (n){self.routes[0].pattern()}() }} >= {int(least)}"

    def _ball(self) -> Array:
        """The nodes that are close enough to every one of the `around` nodes."""
        centres = [self._find(node) for node in self.plan.around]
        patterns = [f"{way}(b{cypher.any_of(self.labels)})" for route in self.routes for way in route.either_way()]
        near = None
        for centre in centres:
            ball = frontier = centre
            for _ in range(self.plan.hops or 0):
                found = (fetch.links(self.database, frontier, way, None, lambda done: None) for way in patterns)
                frontier = np.setdiff1d(np.concatenate([ball, *(own.ends for some in found for own in some)]), ball)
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


def _listed(types: Sequence[str], counts: Counter[str]) -> str:
    """A type that was asked for is named even if none was read."""
    return both([f"{counts[name]:,} {name}" for name in dict.fromkeys(types)])
