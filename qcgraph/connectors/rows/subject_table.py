"""A table of subjects and the values that they may share. It has no edges, only a Sharing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.edge_columns import COLUMNS, ColumnReader
from qcgraph.connectors.edge_table import EdgeBatch, EdgeTable
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.interner import Interner, trim
from qcgraph.connectors.rows.part import Cells, Part
from qcgraph.connectors.rows.row_table import RowTable
from qcgraph.connectors.rows.shared_values import KindLinks, NearTwins, SharedValues, numbers_of
from qcgraph.connectors.rows.subject_attributes import SubjectAttributes
from qcgraph.connectors.rows.timed_cells import cells_by_part
from qcgraph.connectors.sharing import Sharing
from qcgraph.connectors.sniffing.missing import missing_texts
from qcgraph.connectors.sniffing.sample import SAMPLE_ROWS
from qcgraph.connectors.sniffing.subject_roles import SubjectRoles
from qcgraph.connectors.times.period import are_outside
from qcgraph.errors import InputError, near_names
from qcgraph.graph.ids import TEXT
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.jit.team import Team
from qcgraph.options.kind_values import with_multiplier
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import both, counted, noun_for

_MOST_KINDS = 1000
"""A column with more holds something else."""


def table_of(parts: Sequence[Part], reading: Reading, plan: ReadPlan, title: str = "") -> EdgeTable:
    """`title` names the format, where the summary should."""
    if isinstance(parts[0].roles, SubjectRoles):
        # With --subjects only some rows' links count, and which is not known yet.
        least = 2 if reading.subjects is None else 1
        return SubjectTable(read_subjects(parts, reading, least, plan.threads), parts[0], reading, title)
    return RowTable(parts, reading, plan, title)


class Subjects(NamedTuple):
    nodes: NodeTable
    links: dict[str, KindLinks]
    twins: dict[str, NearTwins]
    untimed: tuple[str, ...] = ()
    """The kinds that have values, and none with a time."""


def read_subjects(parts: Sequence[Part], reading: Reading, least: int, threads: int) -> Subjects:
    """With the links to the values that at least so many have."""
    rows = _Rows(reading)
    with Team(threads) as team:
        for part, cells in cells_by_part(parts, reading, team):
            rows.add(part, cells)
    links, twins = {}, {}
    for kind in list(rows.kinds):
        links[kind], found = rows.kinds.pop(kind).finish(least)
        if found:
            twins[kind] = found
    ids, _, warning = rows.subjects.finish()
    if warning:
        parts[0].note(warning)
    untimed = tuple(kind for kind, has_times in rows.has_times.items() if not has_times)
    if untimed and len(untimed) == len(rows.has_times):
        raise InputError(f"--time: no row has a time in {reading.time!r}.")
    return Subjects(NodeTable(ids, attributes=rows.attributes.finish(len(ids), parts[0])), links, twins, untimed)


class _Rows:
    """Takes the rows of one part after another. A subject may have several."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self.has_times = reading, defaultdict[str, bool](bool)
        self.subjects, self.attributes = Interner(), SubjectAttributes()
        self.kinds = defaultdict[str, SharedValues](SharedValues)
        self._kind_numbers, self._kind_names = Interner(), list[str]()

    def add(self, part: Part, every_cell: Iterator[Cells]) -> None:
        roles = part.roles
        assert isinstance(roles, SubjectRoles)
        reader = ColumnReader(self._reading, ReadPlan("yes", keeps_shared=True), part.note, part.delimiter)
        for cells in every_cell:
            trim(cells.data, cells.spans, len(roles.ids))
            filled = cells.spans[:, : len(roles.ids), 1] > cells.spans[:, : len(roles.ids), 0]
            if not filled[:, 0].all():
                _require(cells, filled[:, 0] | ~filled.any(axis=1), roles.id_names[0])
                cells, filled = cells.only(np.flatnonzero(filled[:, 0])), filled[filled[:, 0]]
            if cells.times is not None:
                for kind, _, rows in self._values(cells, filled, roles):
                    if len(rows):
                        self.has_times[kind] |= not np.isnan(cells.times[rows]).all()
                        self.kinds.setdefault(kind, SharedValues())
                if (outside := are_outside(cells.times, self._reading)).any():
                    cells, filled = cells.only(np.flatnonzero(~outside)), filled[~outside]
            columns = {} if cells.times is None else {"time": cells.times}
            if (given := cells.values.get("weight")) is not None:
                columns |= reader.read({"weight": given}, cells.refusal)
            members = numbers_of(self.subjects, cells.data, cells.spans[:, 0])
            self.attributes.add(members, cells, roles)
            for kind, place, rows in self._values(cells, filled, roles):
                spans = np.ascontiguousarray(cells.spans[rows, place])
                self.kinds[kind].add(
                    members[rows], cells.data, spans, {name: own[rows] for name, own in columns.items()}
                )

    def _values(self, cells: Cells, filled: Array, roles: SubjectRoles) -> Iterator[tuple[str, int, Array]]:
        """Each kind, with the place of its column among the spans, and the rows that have a value of it."""
        if roles.kind is None:
            yield from ((kind, place, np.flatnonzero(filled[:, place])) for place, kind in enumerate(roles.values, 1))
            return
        _require(cells, filled[:, 2] | ~filled[:, 1], roles.id_names[2])
        rows = np.flatnonzero(filled[:, 1])
        numbers = numbers_of(self._kind_numbers, cells.data, cells.spans[rows, 2])
        if len(self._kind_numbers) > _MOST_KINDS:
            raise InputError(f"--kind-column: {roles.id_names[2]} has over {_MOST_KINDS:,} values, too many for kinds.")
        for number in np.flatnonzero(np.bincount(numbers)).tolist():
            own = rows[numbers == number]
            if number == len(self._kind_names):
                start, end = cells.spans[own[0], 2]
                self._kind_names.append(cells.data[start:end].tobytes().decode())
            yield self._kind_names[number], 1, own


def _require(cells: Cells, is_fine: Array, column: str) -> None:
    if not is_fine.all():
        raise cells.refusal(int(is_fine.argmin()), f"this row has no value in {column}.")


class SubjectTable(EdgeTable):
    def __init__(self, subjects: Subjects, first: Part, reading: Reading, title: str = "") -> None:
        (nodes, links, twins, untimed), roles = subjects, first.roles
        assert isinstance(roles, SubjectRoles)
        self._nodes = replace(first.as_given(nodes), source_order=np.arange(len(nodes.ids)))
        if roles.kind is not None:
            links = {kind: links[kind] for kind in _chosen_kinds(sorted(links), reading)}
        else:
            links = {kind: links.get(kind) or SharedValues().finish(2)[0] for kind in roles.values}
        self.sharing = _sharing(links, roles, reading)
        self.untimed = tuple(kind for kind in links if kind in untimed)
        kinds = f" ({both(list(links))})" if roles.kind is not None and 0 < len(links) <= 12 else ""
        self.description = "; ".join(filter(None, [title, roles.ends_phrase + kinds]))
        if not len(nodes.ids):
            first.note("it has no rows in that period." if reading.since or reading.until else "it has no rows.")
        if twins := {kind: own for kind, own in twins.items() if kind in links}:
            first.note(_twins_note(twins))

    def batches(self) -> Iterator[EdgeBatch]:
        return iter(())

    def count_nodes(self) -> int:
        return len(self._nodes.ids)

    def own_nodes(self, kept: Array | None) -> NodeTable:
        return self._nodes


def _chosen_kinds(known: list[str], reading: Reading) -> list[str]:
    """In a long table --via chooses kinds, unless all it does is to give multipliers."""
    named = dict(with_multiplier(text, known) for text in reading.via)
    for kind in named:
        if kind not in known and not reading.allow_empty:
            raise InputError(f"--via: no value has the kind {kind!r}. {near_names(kind, known)}")
    return [kind for kind in known if kind in named or None not in named.values()]


def _sharing(links: Mapping[str, KindLinks], roles: SubjectRoles, reading: Reading) -> Sharing:
    counts = [len(own.texts) for own in links.values()]
    firsts = np.cumsum([0, *counts]).tolist()
    labels = list(links) if roles.kind is not None else [column.name or None for column in roles.values.values()]
    nothing, noun = np.zeros(0, np.int32), noun_for(roles.end_names[0])
    numbered = list(zip(links.values(), firsts, strict=False))
    return Sharing(
        members=np.concatenate([nothing, *(own.members for own in links.values())]),
        shared=np.concatenate([nothing, *(own.values + first for own, first in numbered)]),
        kinds=np.repeat(np.arange(len(links), dtype=np.int16), [len(own.members) for own in links.values()]),
        kind_names=tuple(links),
        columns={
            name: np.concatenate([np.zeros(0), *(own.columns[name] for own in links.values() if own.columns)])
            for name in COLUMNS
            if name in roles.columns
        },
        noun=noun_for(None) if noun.casefold() in ("id", "key") else noun,
        unshared={kind: own.unshared for kind, own in links.items()},
        missing=np.concatenate([nothing, *(_missing(own.texts, reading) + first for own, first in numbered)]),
        ids=np.concatenate([np.zeros(0, TEXT), *(own.texts for own in links.values())]),
        labels=np.repeat(np.array(labels, object), counts),
    )


def _missing(texts: Array, reading: Reading) -> Array:
    """The places of the texts that mean no value. The usual ones do so in any case of letters."""
    missing = missing_texts(texts[:SAMPLE_ROWS].tolist(), reading.na_values)
    fold = str if reading.na_values else str.casefold
    short = np.flatnonzero(np.strings.str_len(texts) <= max(map(len, missing)))
    folded = set(map(fold, missing))
    return short[np.array([fold(text) in folded for text in texts[short].tolist()], bool)]


def _twins_note(twins: Mapping[str, NearTwins]) -> str:
    kinds = [
        f"{counted(own.pairs, 'pair')} in {kind}, such as {own.first!r} and {own.second!r}"
        for kind, own in twins.items()
    ]
    return (
        f"some values differ only in case, spaces or punctuation: {'; '.join(kinds)}. "
        "They were kept apart. If they are the same, write them alike."
    )
