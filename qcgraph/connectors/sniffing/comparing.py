"""Weighs one pair of columns against another as the ends of the edges."""

import itertools
from collections.abc import Callable
from typing import TypeAlias

from qcgraph.connectors.sniffing import datasets, headings
from qcgraph.connectors.sniffing.headings import Rank
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.errors import InputError

Ends: TypeAlias = tuple[Column, Column]
Note: TypeAlias = Callable[[str], None]

HINT = "Name the ends with --source-column and --target-column."
LINKED = 0.2
"""Two columns that share this much of their values hold the same kind of thing."""
SIGNIFICANT_ROWS = 5
"""In fewer rows, a column counts up or fails to repeat by chance."""


def is_serial(column: Column) -> bool:
    """Whether it is called id or the like, and never repeats."""
    return headings.names_a_serial(column.name) and not column.recurs


def _qualified(sample: Sample, ends: Ends) -> list[list[object]]:
    """The ids at each end, with their datasets."""
    within = datasets.beside(sample, ends)
    if within is None:
        return [list(column.cells) for column in ends]
    return [list(zip(dataset.cells, end.cells, strict=True)) for dataset, end in zip(within.columns, ends, strict=True)]


def mostly_loops(sample: Sample, ends: Ends) -> bool:
    """The records of a likely match agree in most of their fields."""
    return 2 * sum(a == b for a, b in zip(*_qualified(sample, ends), strict=True)) > len(sample.rows)


def recurring(ends: Ends) -> bool:
    return ends[0].recurs or ends[1].recurs or ends[0].overlap(ends[1]) > 0


def strength(ends: Ends) -> float:
    """Grows with both the number and the share of the values that are at both ends."""
    return len(ends[0].distinct & ends[1].distinct) * ends[0].overlap(ends[1])


def _richness(ends: Ends) -> int:
    return len(ends[0].distinct | ends[1].distinct)


def unpaired_candidate(candidates: list[Column], paired: list[Ends]) -> Ends | None:
    """Two other columns that hold more ids than any of these pairs do, and that look like ends themselves."""
    rest = [column for column in candidates if not is_serial(column) and not any(column in ends for ends in paired)]
    contenders = []
    for ends in itertools.combinations(rest, 2):
        named = list(ends) == candidates[:2] and all(headings.names_an_entity(end.name) and end.recurs for end in ends)
        if (named or ends[0].overlap(ends[1]) >= LINKED) and _richness(ends) > max(map(_richness, paired)):
            contenders.append(ends)
    return max(contenders, key=strength, default=None)


def _determines(sample: Sample, ends: Ends, other: Ends) -> bool:
    """Whether the other columns only describe these: each id always has the same value beside it."""
    return any(
        all(
            len(set(zip(ids, column.cells, strict=True))) == len(set(ids))
            for ids, column in zip(_qualified(sample, ends), columns, strict=True)
        )
        for columns in (other, other[::-1])
    )


def best_of(sample: Sample, ranks: dict[Ends, Rank], note: Note) -> Ends:
    first, *others = ranks
    for ends, rank in ranks.items():
        significant = not others or rank is Rank.ID or recurring(ends)
        if significant and all(_determines(sample, ends, other) for other in ranks if other is not ends):
            if rank < ranks[first] and (ranks[first] is Rank.ID or not all(column.recurs for column in ends)):
                raise split(sample, first, ends)
            return ends
    contenders = [ends for ends in others if recurring(ends) or not recurring(first)]
    if all(ranks[ends] < ranks[first] for ends in contenders):
        return first
    if all(_richness(ends) <= _richness(first) for ends in contenders) and all(
        _is_before(first, ends) for ends in contenders
    ):
        return warning(sample, first, note)
    raise split(sample, first, contenders[0])


def _is_before(ends: Ends, other: Ends) -> bool:
    return max(column.number for column in ends) < min(column.number for column in other)


def too_few(sample: Sample) -> InputError:
    hint = " If they were split wrongly, give --delimiter." if sample.place else ""
    return sample.refusal(f"an edge list needs two columns.{hint}")


def warning(sample: Sample, ends: Ends, note: Note) -> Ends:
    note(
        sample.about(
            f"other columns than {ends[0]} and {ends[1]} could be the ends. "
            "--source-column and --target-column change that."
        )
    )
    return ends


def split(sample: Sample, one: Ends, other: Ends) -> InputError:
    return sample.refusal(f"the ends could be {one[0]} and {one[1]}, or {other[0]} and {other[1]}. {HINT}")
