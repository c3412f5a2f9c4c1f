"""What the report knows of each group: its members, the edges among them, and its surroundings."""

import base64
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from qcgraph.jit import Array
from qcgraph.results.columns import flat
from qcgraph.results.community import Community, Pair
from qcgraph.results.evidence import title_of
from qcgraph.results.result import Result

MOST_LISTED = 20_000
MOST_DRAWN = 500
"""A matrix of this many rows still has a pixel for each."""
_MOST_BESIDE = 100
"""Of shared nodes, of outsiders in the fringe, and of neighbouring groups."""
_LONGEST_VALUE = 200


class Portraits:
    """Of the first groups of a result."""

    def __init__(self, result: Result, most: int) -> None:
        assert result.source is not None
        self.result, self.graph, self.numbers = result, result.source, result.numbers()[:most]
        self.home = np.full(self.graph.nodes, -1, np.int32)
        """The rank of a group that holds each node."""
        for rank, nodes in enumerate(self.numbers):
            self.home[nodes] = rank
        self.overlap = sum(map(len, self.numbers)) > int((self.home >= 0).sum())
        self.position = np.full(self.graph.nodes, -1, np.int32)
        """Scratch space, which is all -1 between uses."""

    def __iter__(self) -> Iterator["Portrait"]:
        groups = itertools.chain.from_iterable(self.result.view.pieces())
        return (Portrait(self, *pair) for pair in zip(groups, self.numbers, strict=False))


class Portrait:
    """A member's position is its place in the group, and its row is its place among those that are listed."""

    def __init__(self, portraits: Portraits, group: Community, nodes: Array) -> None:
        self.portraits, self.graph, self.group, self.nodes = portraits, portraits.graph, group, nodes
        self.tails, self.arcs = self.graph.arcs_of(nodes)
        portraits.position[nodes] = np.arange(len(nodes))
        self.heads = portraits.position[self.graph.indices[self.arcs]]
        """Positions, like `tails`, and -1 for an outsider."""
        portraits.position[nodes] = -1
        self.inside = np.bincount(self.tails[self.heads >= 0], minlength=len(nodes))
        self.left = len(group.left or [])
        self.listed, self.drawn = self._best_linked(MOST_LISTED), self._best_linked(MOST_DRAWN)
        self.cells, self.drawn_arcs = self._cells()

    def _best_linked(self, most: int) -> Array:
        """Positions, ascending. Two sides get half each, and one may use what the other leaves."""
        size = len(self.nodes)
        if size <= most:
            return np.arange(size)
        order = np.argsort(-self.inside, kind="stable")
        on_left = min(self.left, max(most // 2, most - (size - self.left)))
        return np.sort(
            np.concatenate([order[order < self.left][:on_left], order[order >= self.left][: most - on_left]])
        )

    def _cells(self) -> tuple[Array, Array]:
        """Each drawn edge's place in the lower triangle of the drawn members' matrix, row by row, and its arc."""
        place = np.full(len(self.nodes) + 1, -1)
        place[self.drawn] = np.arange(len(self.drawn))
        rows, columns = place[self.tails], place[self.heads]
        below = (columns >= 0) & (columns < rows)
        return (rows * (rows - 1) // 2 + columns)[below], self.arcs[below]

    def _of_listed(self, values: list[Any]) -> list[Any]:
        return values if len(values) == len(self.listed) else [values[position] for position in self.listed]

    def outline(self) -> list[Any]:
        """The members, their names, the two sides' sizes, a bit for each cell, and the rows that are drawn."""
        bits = np.zeros(math.comb(len(self.drawn), 2), bool)
        bits[self.cells] = True
        group, is_whole = self.group, len(self.drawn) == len(self.nodes)
        return [
            list(map(str, self._of_listed(group.members))),
            group.names and [name and str(name) for name in self._of_listed(group.names)],
            None if group.left is None else [self.left, int((self.listed < self.left).sum())],
            base64.b64encode(np.packbits(bits).tobytes()).decode(),
            None if is_whole else np.searchsorted(self.listed, self.drawn).tolist(),
        ]

    def details(self) -> dict[str, Any]:
        group, graph = self.group, self.graph
        outside = graph.indptr[self.nodes + 1] - graph.indptr[self.nodes] - self.inside
        properties = [*(group.properties or {}).items(), *self._marks()]
        details = {
            "inside": len(self.drawn) < len(self.nodes) and self.inside[self.listed].tolist(),
            "outside": not graph.is_part and outside[self.listed].tolist(),
            "weights": self._weights(),
            "nodeWeights": self._node_weights(),
            "properties": [[name, list(map(_short, self._of_listed(values)))] for name, values in properties],
            "reason": group.core is not None and group.reason,
            "evidence": self._evidence(),
            "fringe": self._fringe(),
            "neighbours": self._neighbours(),
            "weakest": _pair(group.weakest_pair),
            "strongestOutside": _pair(group.outside_pair),
        }
        return {name: value for name, value in details.items() if value}

    def _marks(self) -> Iterator[tuple[str, list[str]]]:
        """The members of a ring that are known, and those in its core."""
        for name, chosen in (("Known", set(self.group.known or ())), ("Core", set(self.group.core or ()))):
            if chosen:
                yield name, ["yes" if member in chosen else "" for member in self.group.members]

    def _weights(self) -> list[Any]:
        """In the order of the cells. A clustering's scores are means, as in its pairs for review."""
        if self.graph.weights is None:
            return []
        arcs = self.drawn_arcs[np.argsort(self.cells)]
        are_means = self.group.entity is not None and self.graph.rows is not None
        weights = self.graph.weights[arcs] / (self.graph.rows[arcs] if are_means else 1)  # type: ignore[index]
        return list(map(_number, weights.tolist()))

    def _node_weights(self) -> list[Any]:
        if self.graph.node_weights is None or not self.portraits.result.parameters.get("weighted"):
            return []
        return list(map(_number, self.graph.node_weights[self.nodes[self.listed]].tolist()))

    def _evidence(self) -> dict[str, Any] | None:
        if not self.group.evidence:
            return None
        row = {member: row for row, member in enumerate(self._of_listed(self.group.members))}
        asked_for, shared = self.portraits.result.parameters.get("show", ()), []
        for entry in self.group.evidence[:_MOST_BESIDE]:
            shown = [f"{name}: {_short(value)}" for name, value in entry["properties"].items() if name in asked_for]
            if "score" in entry:
                shown.append(f"adds {entry['score']:,.1f} to the score")
            shown += [f"{name}: {entry.get(name)}" for name in ("first", "last", "amount") if name in entry]
            rows = [row[member] for member in entry["members"] if member in row]
            shared.append([title_of(entry), rows, "; ".join(shown)])
        return {"count": len(self.group.evidence), "nodes": shared}

    def _fringe(self) -> dict[str, Any] | None:
        """Each outsider's id, name, and the rows that it is linked to. An id alone may mean a node on either side."""
        if not self.group.fringe:
            return None
        graph, leaving = self.graph, self.heads < 0
        reached, positions = graph.indices[self.arcs[leaving]], self.tails[leaving]
        outsiders, links = np.unique(reached, return_counts=True)
        closest = outsiders[np.argsort(-links, kind="stable")[: min(len(self.group.fringe), _MOST_BESIDE)]]
        row = np.full(len(self.nodes), -1)
        row[self.listed] = np.arange(len(self.listed))
        names = [None] * len(closest) if graph.names is None else graph.names[closest].tolist()
        nodes = [
            [str(graph.ids[node]), name and str(name), [r for r in row[positions[reached == node]].tolist() if r >= 0]]
            for node, name in zip(closest, names, strict=True)
        ]
        return {"count": len(self.group.fringe), "nodes": nodes}

    def _neighbours(self) -> list[list[int]]:
        """The ranks of other groups, and the edges to each. The script finds groups that share members itself."""
        if self.portraits.overlap:
            return []
        homes = self.portraits.home[self.graph.indices[self.arcs[self.heads < 0]]]
        ranks, edges = np.unique(homes[homes >= 0], return_counts=True)
        return np.column_stack([ranks, edges])[np.argsort(-edges, kind="stable")[:_MOST_BESIDE]].tolist()


def _number(value: float) -> float | str:
    """JSON has no infinity, and JavaScript reads this spelling."""
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return int(value) if value.is_integer() and abs(value) < 2**53 else float(f"{value:.10g}")


def _short(value: object) -> object:
    value = flat(value)
    return f"{value[:_LONGEST_VALUE]}…" if isinstance(value, str) and len(value) > _LONGEST_VALUE else value


def _pair(pair: Pair | None) -> list[Any] | None:
    return None if pair is None else [str(pair["node"]), str(pair["other"]), _number(float(pair["score"]))]
