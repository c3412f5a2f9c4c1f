"""Gets the rows of a `--query` from the server, in a few long lists where it can.

A query cannot be paged, and the driver is slow with many records. So the server gathers the rows. If they are too
many for that, the query runs once for each range of its sources.
"""

import itertools
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from neo4j.graph import Node

from qcgraph.connectors.neo4j.client import cypher, fetch
from qcgraph.connectors.neo4j.client.database import Database, Transaction
from qcgraph.connectors.neo4j.client.faults import TooMuch
from qcgraph.connectors.neo4j.read import timing
from qcgraph.connectors.neo4j.read.user_cypher import without_literals
from qcgraph.errors import InputError

MOST_GATHERED = 4_000_000
"""The most rows that the server is asked to hold at once."""
MIXED = "--query must return nodes in both `source` and `target`, or ids in both."
_SLICE = 50_000
_SAMPLES_PER_RANGE = 400
"""With so many, a range is seldom a tenth larger than it was meant to be."""
# A mixed list hides a column's static type, which would make `id()` of a string a syntax error.
_ENDS = "coalesce([source, [0]][0], true) AS s, coalesce([target, [0]][0], true) AS t"

Range: TypeAlias = tuple[object, object]
"""From a source up to but not including another. None leaves that end open."""


class QueryBatch(NamedTuple):
    """The lists are as the driver gave them."""

    are_nodes: bool
    sources: list[Any]
    targets: list[Any]
    weights: list[Any] | None
    times: list[Any] | None
    lacking: int
    """The rows that were left out for a null end."""


class TooLong(TooMuch):
    """More rows than are gathered at once."""


def _id(end: str) -> str:
    return f"CASE WHEN {end} IS :: NODE THEN id({end}) ELSE {end} END"


def _of_edges(value: str) -> str:
    """`collect` drops nulls, so a map stands in for one."""
    return f"collect(CASE WHEN is_edge THEN coalesce({value}, {{}}) END)"


@dataclass(frozen=True)
class Query:
    text: str
    parameters: Mapping[str, object]
    weighted: bool
    time: str | None = None
    """The column of times."""
    period: fetch.Filter = fetch.EVERYTHING
    """It tests `qcgraph_time`. Its parameters are among `parameters`."""

    @property
    def is_repeatable(self) -> bool:
        return not re.search(r"\b(rand|randomUUID)\s*\(", without_literals(self.text), re.IGNORECASE)

    def _rows(self) -> str:
        time = "[null][0]" if self.time is None else f"[{cypher.quoted(self.time)}, [0]][0]"
        return (
            f"CALL {{\n{self.text}\n}} WITH {_ENDS}, source IS NOT NULL AND target IS NOT NULL AS is_edge, "
            f"{time} AS qcgraph_time{', weight' if self.weighted else ''}{self.period.clauses} WITH *"
        )

    def ranges(self, database: Database, fill: float) -> list[Range]:
        """Ranges that each hold about this share of what can be gathered."""
        sample = database.value(
            f"{self._rows()} WHERE rand() < $qcgraph_chance WITH {_id('s')} AS key ORDER BY key RETURN collect(key)",
            **self.parameters,
            qcgraph_chance=(chance := min(1, _SAMPLES_PER_RANGE / (fill * MOST_GATHERED))),
        )
        count = max(2, math.ceil(len(sample) / chance / (fill * MOST_GATHERED)))
        # Numbers and texts cannot be compared. Whichever the middle source is not falls in the first range.
        kind = str if sample and isinstance(sample[len(sample) // 2], str) else int | float
        cuts = (sample[len(sample) * part // count] for part in range(1, count * bool(sample)))
        return list(itertools.pairwise([None, *dict.fromkeys(cut for cut in cuts if isinstance(cut, kind)), None]))

    def gathered(self, transaction: Transaction, within: Range = (None, None)) -> Iterator[QueryBatch]:
        tests = (f"{_id('s')} >= $qcgraph_low", f"NOT coalesce({_id('s')} >= $qcgraph_high, false)")
        condition = " AND ".join(test for test, end in zip(tests, within, strict=True) if end is not None)
        result = transaction.run(
            f"{self._rows()} {condition and f'WHERE {condition}'} WITH * LIMIT {MOST_GATHERED + 1} "
            f"WITH count(*) AS total, {_of_edges(_id('s'))} AS ss, {_of_edges(_id('t'))} AS ts, "
            f"{_of_edges('weight') if self.weighted else '[]'} AS weights, "
            f"{'[]' if self.time is None else _of_edges(timing.sent('qcgraph_time'))} AS times, "
            "count(CASE WHEN s IS :: NODE AND t IS :: NODE THEN 1 END) AS nodes, "
            "count(CASE WHEN is_edge AND (s IS :: NODE OR t IS :: NODE OR s = true OR t = true) THEN 1 END) AS special "
            f"UNWIND range(0, CASE WHEN total > {MOST_GATHERED} OR ss = [] THEN 0 ELSE size(ss) - 1 END, "
            f"{_SLICE}) AS i RETURN i, total, size(ss), nodes, special, "
            + ", ".join(f"{name}[i..i + {_SLICE}]" for name in ("ss", "ts", "weights", "times")),
            {**self.parameters, "qcgraph_low": within[0], "qcgraph_high": within[1]},
        )
        for start, total, edges, node_rows, special, sources, targets, weights, times in result:
            if total > MOST_GATHERED:
                raise TooLong
            if special and node_rows != edges:
                raise InputError(MIXED)
            weights, times = weights if self.weighted else None, None if self.time is None else times
            yield QueryBatch(node_rows > 0, sources, targets, weights, times, 0 if start else total - edges)

    def streamed(self, transaction: Transaction, whole: list[Node] | None) -> Iterator[QueryBatch]:
        """A record for each row. With `whole`, nodes are added to it, and the rows hold their places there."""
        places: dict[str, int] = {}

        def number(node: Node) -> int:
            if whole is None:
                return node.id
            if node.element_id not in places:
                places[node.element_id] = len(whole)
                whole.append(node)
            return places[node.element_id]

        result = iter(transaction.run(self.text, dict(self.parameters)))
        while rows := list(itertools.islice(result, 5000)):
            records = [row for row in rows if row["source"] is not None and row["target"] is not None]
            ends = [[record[end] for record in records] for end in ("source", "target")]
            kinds = {isinstance(value, Node) for value in itertools.chain(*ends)}
            if len(kinds) > 1:
                raise InputError(MIXED)
            if are_nodes := kinds == {True}:
                with warnings.catch_warnings(action="ignore"):
                    ends = [list(map(number, column)) for column in ends]
            weights = [record["weight"] for record in records] if self.weighted else None
            times = None if self.time is None else [record[self.time] for record in records]
            yield QueryBatch(are_nodes, ends[0], ends[1], weights, times, len(rows) - len(records))
