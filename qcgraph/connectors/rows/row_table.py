"""Builds a Graph from batches of edges, perhaps after peeling them in passes over the files."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows import part
from qcgraph.connectors.rows.interner import Interner
from qcgraph.connectors.rows.part import Part
from qcgraph.connectors.sniffing import datasets
from qcgraph.graph.graph import Graph, pick
from qcgraph.jit import Array
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress

_STREAM_BYTES, _STREAM_DEGREE = 50_000_000, 5
"""Below either of these, the extra passes cost more than they save, and are made only on request."""
_MOST_PASSES = 4


class Table:
    def __init__(self, name: str, parts: Sequence[tuple[File, Part]], reading: Reading, plan: ReadPlan) -> None:
        self.parts, self.reading, self.plan = parts, reading, plan
        self.files, self.first = [file for file, _ in parts], parts[0][1]
        self.interner, self.memory = Interner(self.first.two_sided), MemoryBudget(name)
        self.size = max(sum(file.size for file in self.files), 1)

    def _batches(self) -> Iterator[tuple[Array, Array | None]]:
        """Node numbers in pairs, with their weights."""
        for file, layout in self.parts:
            for data, spans, weights in layout.rows(file, self.reading, self.plan):
                if layout.roles.datasets:
                    data, spans = part.joined_to_datasets(data, spans)
                yield self.interner.numbers(data, spans), weights

    def read(self, rows: list[Any] | None) -> Graph:
        least, stream = self.plan.least_degree, self.reading.stream
        if stream is None:
            stream = self.size >= _STREAM_BYTES and least >= _STREAM_DEGREE
        alive = self._peel(least) if stream and least else None
        number = None if alive is None else np.cumsum(alive, dtype=np.int32) - 1
        builder = self.plan.builder(self.first.directed and not self.first.two_sided)
        weighted, nodes = True, 0 if alive is None else int(alive.sum())
        for pairs, weights in self._batches():
            if alive is not None and number is not None:
                if len(self.interner) > len(alive):
                    raise self.files[0].error("changed while it was being read.")
                kept = alive[pairs[:, 0]] & alive[pairs[:, 1]]
                pairs, weights = number[pairs[kept]], pick(weights, kept)
            weighted &= weights is not None and bool((weights < np.inf).all())
            builder.add(pairs, weights if weighted else None)
            if rows is not None:
                rows.append((pairs, weights))
            share = sum(file.size * file.share_read for file in self.files) / self.size
            self.memory.require(nodes or len(self.interner), builder.rows / max(share, 1e-3), weighted)
        ids, sides, warning = self.interner.finish(alive)
        if warning or not (builder.rows or alive is not None):
            self.files[0].note(warning or "it has no edges.")
        attributes: dict[str, Array] = {}
        if self.first.roles.datasets:
            ids, attributes = datasets.node_ids(*part.split_from_datasets(ids), self.first.roles.dataset_stem)
        watch = self.files[0].watch
        self.first.roles.tell(watch, weighted)
        graph = builder.graph(
            ids,
            sides=sides,
            attributes=attributes,
            remember_order=rows is not None,
            checkpoint=lambda done: watch.report(Progress("build", done, 1)),
        )
        return replace(graph, is_part=alive is not None, side_names=self.first.roles.end_names)

    def _peel(self, least: int) -> Array:
        """The nodes that may be in the core, found with one counter for each node.

        A repeated row counts again, which only errs towards keeping a node.
        """
        alive, total, left = None, 0, np.inf
        for _ in range(_MOST_PASSES):
            degree = np.zeros(len(self.interner), np.int32)
            for pairs, _ in self._batches():
                if len(self.interner) > len(degree):
                    self.memory.require(len(self.interner) / 2, 0)
                    degree = np.concatenate([degree, np.zeros(len(self.interner), np.int32)])
                total += len(pairs) * (alive is None)
                np.add.at(
                    degree, pairs if alive is None else pairs[alive.take(pairs, mode="clip").all(axis=1)], np.int32(1)
                )
            alive = degree[: len(self.interner)] >= least
            before, left = left, degree[: len(alive)].sum(where=alive, dtype=np.int64) / 2
            if left <= total / 8 or left > 0.8 * before:
                break
        assert alive is not None
        self.files[0].note(
            f"of its {len(alive):,} nodes and {total:,} rows, only the {alive.sum():,} nodes that may have {least} "
            "neighbours in a group were loaded, and only they are counted. --no-stream loads all."
        )
        return alive
