"""Decides what each column of a table of nodes is for."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from typing import NamedTuple

from qcgraph.connectors.sniffing import datasets, headings
from qcgraph.connectors.sniffing.sample import Column, ColumnKind, Sample

IDS = ("id", "node", "nodeid", "vertex", "uniqueid", "key", "name")
NAMES = ("name", "label", "title", "displayname")
WEIGHTS = ("weight", "value", "score")


class NodeKey(NamedTuple):
    ids: Column
    dataset: Column | None = None
    """Set if the ids are unique only within it."""

    def nodes(self) -> list[str]:
        if self.dataset is None:
            return self.ids.cells
        return list(map(datasets.qualified, self.dataset.cells, self.ids.cells))


def is_header(fields: Sequence[str]) -> bool:
    return len(fields) > 1 and any(headings.plain(field) in IDS for field in fields)


def _called(columns: Sequence[Column], wanted: Sequence[str]) -> list[Column]:
    return [column for name in wanted for column in columns if headings.plain(column.name) == name]


def _numbers_rows(sample: Sample, column: Column) -> bool:
    return headings.names_an_index(column.name) if sample.names else column.number == 0 and column.counts_rows


def find_key(sample: Sample, known: Container[str] | None, with_value: bool) -> NodeKey:
    """The column of ids. If the graph's ids are `known`, it is the likeliest of those that have many of them."""
    used = [column for column in sample.columns if column.filled] or sample.columns
    fitting = [column for column in used if column.may_hold_ids and not headings.names_a_measure(column.name)] or used
    if len(used) > 1 + with_value and _numbers_rows(sample, used[0]) and used[0].kind is ColumnKind.WHOLE:
        unique = [column for column in fitting[1:] if not column.recurs]
        # Without a header, 1, 2, 3 are more often the ids themselves.
        if unique and sample.names:
            fitting = [*fitting[1:], fitting[0]]
    by_heading = [*_called(used, IDS[:-1]), *(c for c in fitting if c.name and headings.names_an_id(c.name))]
    by_heading = [column for column in by_heading if not headings.names_an_index(column.name)]
    ordered = [*by_heading, *_called(used, IDS[-1:]), *fitting]
    within = [column for column in used if headings.names_a_dataset(column.name)]
    keys = [NodeKey(column, dataset) for column in ordered for dataset in [None, *within[:1]] if column is not dataset]
    if known is not None:
        found = [len({node for node in key.nodes() if node in known}) for key in keys]
        if max(found):
            return next(key for key, count in zip(keys, found, strict=True) if 2 * count > max(found))
    first = next((key for key in keys if key.ids not in within), keys[0])
    return NodeKey(first.ids, within[0]) if within and first.ids.recurs and first.ids not in within else first


def further_columns(sample: Sample, key: NodeKey) -> list[Column]:
    """All but the ids and the row numbers."""
    rest = [column for column in sample.columns if column is not key.ids and (column.name or column.filled)]
    return [column for column in rest if column.number > key.ids.number or not _numbers_rows(sample, column)]


def name_column(sample: Sample, key: NodeKey) -> Column | None:
    rest = [column for column in further_columns(sample, key) if not column.name.startswith((":", "_"))]
    return next(iter(_called(rest, NAMES) if sample.names else rest), None)


def value_column(sample: Sample, key: NodeKey, wanted: Sequence[str], numeric: bool) -> Column:
    """The column with one of the `wanted` headings, and else the only one that fits."""
    rest = further_columns(sample, key)
    if called := _called(rest, wanted):
        return called[0]
    narrowings: list[Callable[[Column], bool]] = [
        lambda column: column is not key.dataset,
        lambda column: column.numeric or not numeric,
        lambda column: headings.plain(column.name) not in NAMES,
        lambda column: not headings.names_an_id(column.name),
        lambda column: bool(set(headings.words(column.name)) & set(wanted)),
    ]
    for fits in narrowings:
        rest = [column for column in rest if fits(column)] or rest
    if not rest:
        raise sample.refusal("it needs a column of ids and a column of values.")
    if len(rest) > 1 and sample.headed:
        hint = f"Call the right one {wanted[0]!r}." if wanted else "Remove the others."
        raise sample.refusal(f"the values could be in {rest[0]} or in {rest[1]}. {hint}")
    return rest[0]


def without_edges(sample: Sample) -> Sample:
    """APOC exports nodes and edges in one table, where a node's row has no `_start`."""
    names = list(sample.names or ())
    if "_id" not in names or "_start" not in names:
        return sample
    start = names.index("_start")
    nodes = replace(sample, rows=[row for row in sample.rows if not row[start]])
    kept = [column for column in nodes.columns if column.filled]
    return replace(nodes, names=[c.name for c in kept], rows=list(zip(*(c.cells for c in kept), strict=True)))
