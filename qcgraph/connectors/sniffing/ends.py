"""Finds the two columns that hold the ends of the edges, from their headings and their content together."""

import itertools
from collections.abc import Sequence

from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.comparing import (
    LINKED,
    SIGNIFICANT_ROWS,
    Ends,
    Note,
    best_of,
    mostly_loops,
    recurring,
    split,
    too_few,
    unpaired_candidate,
    warning,
)
from qcgraph.connectors.sniffing.headings import HeadingPair, Rank
from qcgraph.connectors.sniffing.sample import MOST_COMPARED, Column, ColumnKind, Sample
from qcgraph.connectors.sniffing.unpaired import by_content

_YEARS = (1800, 2200)


def find_ends(sample: Sample, taken: Sequence[Column], note: Note) -> Ends:
    """`taken` are columns that have another use."""
    free = [column for column in sample.columns if column not in taken]
    if not sample.rows and (known := sample.pairs):
        return _columns(sample, known[0])
    intervals = {column for pair in sample.pairs if _is_interval(sample, pair) for column in _columns(sample, pair)}
    candidates = _candidates(sample, free)
    if len(others := [column for column in candidates if column not in intervals]) >= 2:
        free, candidates = [column for column in free if column not in intervals], others
    return (
        _by_headings(sample, free, candidates, note)
        or _by_index(sample, candidates)
        or by_content(sample, free, candidates, note)
    )


def other_end(sample: Sample, given: Column, taken: Sequence[Column], note: Note) -> Column:
    """The end that goes with the one that the user named."""
    free = [column for column in sample.columns if column is not given and column not in taken]
    pairs = [pair for pair in sample.pairs if pair.rank > Rank.ATTRIBUTE]
    for ends in (_columns(sample, pair) for pair in pairs):
        if given in ends and (partner := ends[ends[0] is given]) in free:
            return partner
    candidates = _candidates(sample, free) or free
    if not candidates:
        raise too_few(sample)
    linked = [column for column in candidates if column.kind is ColumnKind.TEXT and column.overlap(given) >= LINKED]
    chosen = (linked or candidates)[0]
    if len(linked or candidates) > 1:
        warning(sample, (given, chosen), note)
    return chosen


def _columns(sample: Sample, pair: HeadingPair) -> Ends:
    return sample.columns[pair.source], sample.columns[pair.target]


def _is_interval(sample: Sample, pair: HeadingPair) -> bool:
    """From and to, or start and end, may be years or Unix times."""
    start, end = _columns(sample, pair)
    return (
        pair.marks[0] in ("from", "start")
        and not pair.stem
        and all(column.like_unix_times or column.within(*_YEARS) for column in (start, end))
        and (len(start.values) != len(end.values) or all(map(float.__le__, start.values, end.values)))
    )


def _candidates(sample: Sample, free: list[Column]) -> list[Column]:
    """The columns that look like ids."""

    def fits(column: Column) -> bool:
        return (
            column.may_hold_ids
            and 2 * len(column.filled) > len(column.cells)
            and column.number not in sample.index
            and not (column.kind is ColumnKind.WHOLE and headings.names_a_measure(column.name))
        )

    found = list(itertools.islice(filter(fits, free), MOST_COMPARED))
    if sample.names and (len(found) > 2 or (sample.width > 2 and found[:1] and found[0].counts_rows)):
        found = [column for column in found if not headings.names_an_index(column.name) or column.recurs] or found
    uncategorical = [column for column in found if not (headings.names_a_category(column.name) or column.is_prose)]
    return uncategorical if len(uncategorical) >= 2 else found


def _by_headings(sample: Sample, free: list[Column], candidates: list[Column], note: Note) -> Ends | None:
    ranks: dict[Ends, Rank] = {}
    usable = set(free)
    for pair in sample.pairs:
        if len(ranks) == MOST_COMPARED:
            break
        ends = _columns(sample, pair)
        if not usable.issuperset(ends) or pair.rank is Rank.ATTRIBUTE:
            continue
        if pair.rank is Rank.CERTAIN and not (len(candidates) >= 2 and any(c.kind is ColumnKind.DATE for c in ends)):
            _refuse_a_provenance(sample, ends, candidates)
            return ends
        # Such ids as arXiv's look like fractions, but they are found at both ends.
        dotted = pair.rank >= Rank.ENTITY and ends[0].kind is ColumnKind.FRACTION and ends[0].overlap(ends[1]) > 0
        if all(column.may_hold_ids for column in ends) or (dotted and len(candidates) < 2):
            ranks[ends] = pair.rank
    if not ranks:
        return None
    ranks = {ends: rank for ends, rank in ranks.items() if not mostly_loops(sample, ends)} or ranks
    if max(ranks.values()) < Rank.ID and (contender := unpaired_candidate(candidates, list(ranks))):
        ranks[contender] = max(ranks.values())
    if list(ranks.values()) == [Rank.PAIRED] and not recurring(only := next(iter(ranks))):
        return only if set(only) == set(candidates[:2]) else None
    return best_of(sample, ranks, note)


def _refuse_a_provenance(sample: Sample, ends: Ends, candidates: list[Column]) -> None:
    """In `drug, target, source`, the source says where a row came from."""
    source, target = ends
    if len(sample.rows) < SIGNIFICANT_ROWS or source.number < target.number or source.overlap(target):
        return
    for column in candidates:
        if column.number < target.number and column.recurs and len(column.distinct) > len(source.distinct):
            raise split(sample, ends, (column, target))


def _by_index(sample: Sample, candidates: list[Column]) -> Ends | None:
    """A frame's index may hold the pairs, and its columns their scores. Or it holds one end."""
    index = [sample.columns[number] for number in sample.index if sample.columns[number].may_hold_ids]
    varied = [column for column in candidates if not column.distinct <= {"0", "1"}]
    named = [column for column in varied if column.kind is ColumnKind.TEXT or headings.names_an_entity(column.name)]
    if len(index) == 2 and (len(varied) < 2 or (len(named) < 2 and index[0].overlap(index[1]) >= LINKED)):
        return index[0], index[1]
    if len(index) == len(candidates) == 1 and (
        index[0].kind is ColumnKind.TEXT or headings.names_an_entity(index[0].name)
    ):
        return index[0], candidates[0]
    return None
