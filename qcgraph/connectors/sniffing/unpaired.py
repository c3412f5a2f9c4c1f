"""Finds the ends of the edges in a table whose headings, if it has any, do not pair up."""

import itertools

from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.comparing import (
    HINT,
    LINKED,
    SIGNIFICANT_ROWS,
    Ends,
    Note,
    best_of,
    is_serial,
    split,
    strength,
    too_few,
    unpaired_candidate,
    warning,
)
from qcgraph.connectors.sniffing.headings import Rank
from qcgraph.connectors.sniffing.sample import Column, ColumnKind, Sample


def by_content(sample: Sample, free: list[Column], candidates: list[Column], note: Note) -> Ends:
    dotted = [column for column in free[:2] if column.kind is ColumnKind.FRACTION]
    if len(candidates) < 2 or (len(dotted) == 2 and not sample.headed and dotted[0].overlap(dotted[1]) >= LINKED):
        return _last_resort(sample, free, note)
    _refuse_a_table_of_nodes(sample, candidates)
    candidates = _without_descriptions(_without_a_serial(sample, candidates, note))
    first = candidates[0], candidates[1]
    if len(candidates) == 2:
        return first
    linked = [
        ends
        for ends in itertools.combinations(candidates, 2)
        if ends[0].kind is ColumnKind.TEXT and ends[0].overlap(ends[1]) >= (LINKED if ends != first else 1e-9)
    ]
    named = [column for column in candidates if headings.names_an_entity(column.name)]
    if (
        linked
        and sample.headed
        and (contender := unpaired_candidate(candidates, linked))
        and contender[0].kind is ColumnKind.WHOLE
    ):
        linked.append(contender)
    if linked and len(named) == 2 and not set(named) & set(linked[0]):
        linked = list(dict.fromkeys([*linked, (named[0], named[1])]))
    if len(linked) == 1:
        return linked[0]
    if linked:
        return best_of(sample, dict.fromkeys(linked, Rank.PAIRED), note)
    if len(named) == 2 and first[0].overlap(first[1]) < LINKED:
        before = candidates[: candidates.index(named[1])]
        if not all(
            column in named or (_is_a_category(column) and column.number < named[0].number) for column in before
        ):
            raise split(sample, first, (named[0], named[1]))
        return named[0], named[1]
    return _leading(sample, candidates, note)


def _leading(sample: Sample, candidates: list[Column], note: Note) -> Ends:
    """The first two columns, as is the custom, unless a later one has as good a claim."""
    source, target, *later = candidates
    shared = source.overlap(target)
    contenders = later if len(sample.rows) >= SIGNIFICANT_ROWS else []
    for column in contenders:
        poorer, richer = sorted((target, source), key=lambda end: len(end.distinct))
        if column.kind is ColumnKind.TEXT or headings.names_an_entity(column.name):
            varied = len(column.distinct) > len(poorer.distinct)
            if varied and shared < LINKED and (column.recurs or _is_a_category(poorer)):
                raise split(sample, (source, target), (richer, column))
        elif sample.headed or column is later[0]:
            # Small weights are among small ids by chance, so only a clear lead counts.
            for other in [target, *later, source] if sample.headed else [target]:
                contender = (other, column)
                ample = min(len(end.distinct) for end in contender) >= min(len(poorer.distinct), SIGNIFICANT_ROWS)
                ahead = 3 * strength((source, target)) < strength(contender) if sample.headed else not shared
                if other is not column and ahead and ample and other.overlap(column) >= 2 * LINKED:
                    raise split(sample, (source, target), contender)
    customary = not sample.headed and all(column.numeric for column in later)
    return (source, target) if customary else warning(sample, (source, target), note)


def _is_a_category(column: Column) -> bool:
    return len(column.distinct) ** 2 <= len(column.cells) and (column.number > 0 or len(column.distinct) > 1)


def _without_a_serial(sample: Sample, candidates: list[Column], note: Note) -> list[Column]:
    """A first column that never repeats may number the rows. It may also be the nodes of a tree."""
    for serial in filter(is_serial, candidates):
        rest = [column for column in candidates if column is not serial]
        # In `id, manager_id, level`, the second column refers to the first.
        referring = [column for column in rest if headings.names_an_id(column.name) and column.overlap(serial)]
        if (
            len(referring) == 1
            and sum(headings.names_an_entity(column.name) for column in rest) == 1
            and len(referring[0].distinct - serial.distinct) <= 1
        ):
            return [serial, referring[0]]
        best = max((first.overlap(second) for first, second in itertools.combinations(rest, 2)), default=0)
        if best >= LINKED and best >= min(2 * LINKED, max(map(serial.overlap, rest))):
            return rest
    serial, *rest = candidates
    if len(rest) < 2 or serial.recurs or (serial.kind is ColumnKind.TEXT and any(map(serial.overlap, rest))):
        return candidates
    first, second = rest[:2]
    texts = [column for column in rest if column.kind is ColumnKind.TEXT and len(column.distinct) > 1]
    named = sum(headings.names_an_entity(column.name) for column in rest) >= 2
    linked = first.overlap(second) >= LINKED
    if sample.headed and headings.names_a_serial(serial.name):
        if named or linked or len(texts) > 1 or not serial.overlap(first):
            return rest
        raise split(sample, (serial, first), (first, second))
    if len(sample.rows) < SIGNIFICANT_ROWS:
        return rest if serial.counts_rows and linked and first.kind is ColumnKind.TEXT else candidates
    if sample.headed and named and first.recurs and second.recurs:
        warning(sample, (first, second), note)
        return rest
    if not serial.counts_rows or (not first.recurs and serial.overlap(first) > first.overlap(second)):
        return candidates
    if len(texts) > 1 or (linked and not serial.overlap(first)):
        note(sample.about(f"{serial} was taken to number the rows. --source-column and --target-column change that."))
        return rest
    if first.kind is second.kind is ColumnKind.WHOLE and (first.overlap(second) or not serial.overlap(first)):
        raise split(sample, (serial, first), (first, second))
    return candidates


def _without_descriptions(candidates: list[Column]) -> list[Column]:
    """A film's title says no more than its id does."""

    def describes(column: Column, other: Column) -> bool:
        values = len(set(zip(other.cells, column.cells, strict=True)))
        if not other.recurs or values > len(set(other.cells)) or column.overlap(other):
            return False
        kin = set(headings.words(column.name)) & set(headings.words(other.name)) - {"id", "name"}
        return column is not candidates[1] or (bool(kin) and values == len(set(column.cells)))

    kept = [c for place, c in enumerate(candidates) if not any(describes(c, other) for other in candidates[:place])]
    return kept if len(kept) >= 2 else candidates


def _refuse_a_table_of_nodes(sample: Sample, candidates: list[Column]) -> None:
    simple = [headings.plain(name) for name in sample.names or ()]
    if "clusterid" in simple and "confidencescore" in simple:
        raise sample.refusal(f"it lists records with their clusters, not pairs of records. {HINT}")
    if lists_nodes(sample) and not candidates[0].overlap(candidates[1]):
        raise sample.refusal(f"it looks like a table of nodes, which goes in --nodes. If it has edges: {HINT}")


def lists_nodes(sample: Sample) -> bool:
    """Whether the headings are those of Gephi's or Neo4j's file of nodes."""
    names = [name for name in sample.names or () if name]
    simple = [headings.plain(name) for name in names]
    if not simple or any(pair.rank >= Rank.ENTITY for pair in sample.pairs):
        return False
    labelled = simple[0] in ("id", "node", "nodeid") and simple[1:2] in ([], ["label"], ["name"], ["labels"])
    return any(":ID" in name for name in names) or (labelled and not sample.column_named("nodes", names[0]).recurs)


def _last_resort(sample: Sample, free: list[Column], note: Note) -> Ends:
    """With no two columns of ids, the first two that are used will do, unless they are plainly something else."""
    used = [column for column in free if column.filled and column.number not in sample.index]
    if sample.names and len(used) > 2:
        used = [column for column in used if not headings.names_an_index(column.name)]
    source, target, *_ = [*used, *(column for column in free if column not in used), None, None]
    if source is None or target is None:
        raise too_few(sample)
    for column in (source, target):
        if column.kind is ColumnKind.FRACTION and not source.overlap(target):
            raise sample.refusal(f"{column} holds fractions, so there are no two columns of ids. {HINT}")
        if column.kind in (ColumnKind.DATE, ColumnKind.TRUTH) and len(used) > 2:
            raise sample.refusal(f"it has no two columns that look like ids. {HINT}")
    if ColumnKind.DATE in (source.kind, target.kind):
        note(sample.about("dates were read as nodes, since there is no other column."))
    return source, target
