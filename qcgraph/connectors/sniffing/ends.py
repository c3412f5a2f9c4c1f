"""The pairs of columns that could be the ends of the edges, and the facts about them that signals ask for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from qcgraph.connectors.sniffing import datasets, headings
from qcgraph.connectors.sniffing.headings import Rank
from qcgraph.connectors.sniffing.sample import MOST_COMPARED, Column, ColumnKind, Sample

LINKED = 0.2
"""Two columns that share this much of their values hold the same kind of thing."""


@dataclass(frozen=True, eq=False)
class Candidates:
    sample: Sample
    free: list[Column]
    """The columns that have no other use."""
    doubt: Callable[[Column], int]
    known: list[Column]
    """The ends, by a known layout."""
    given: Column | None = None
    """The one end that the user named."""

    @cached_property
    def doubts(self) -> dict[Column, int]:
        return {column: 0 if column is self.given else self.doubt(column) for column in self.free}

    @cached_property
    def ranked(self) -> list[Column]:
        return sorted(self.free, key=lambda column: (column is not self.given, -self.doubts[column]))[:MOST_COMPARED]

    @cached_property
    def likely(self) -> list[Column]:
        """The columns that look like ids, or else the two that come nearest."""
        return [column for place, column in enumerate(self.ranked) if place < 2 or not self.doubts[column]]

    @cached_property
    def pairs(self) -> list["Pair"]:
        """Every reading. Those whose headings pair up come first."""
        columns, free = self.sample.columns, set(self.free)
        claims = [((self.known[0], self.known[1]), Rank.CERTAIN)] if len(self.known) == 2 else []
        claims += [((columns[it.source], columns[it.target]), it.rank) for it in self.sample.pairs if it.rank]
        claims = [(ends, rank) for ends, rank in claims if free.issuperset(ends) and self._credible(*ends, rank)]
        plain = combinations(sorted(self.ranked, key=lambda column: column.number), 2)
        found: dict[frozenset[Column], Pair] = {}
        for ends, rank in [*claims[:MOST_COMPARED], *((ends, Rank.ATTRIBUTE) for ends in plain)]:
            if self.given in (None, *ends):
                found.setdefault(frozenset(ends), Pair(self, ends, rank))
        return list(found.values())

    def _credible(self, source: Column, target: Column, rank: Rank) -> bool:
        """Headings count for nothing above times or fractions, if two other columns hold ids."""
        alone = sum(column.holds_ids and column not in (source, target) for column in self.free) < 2
        if source.is_interval or ColumnKind.DATE in (source.kind, target.kind):
            return alone and rank is Rank.CERTAIN
        dotted = alone and rank >= Rank.ENTITY and source.overlap(target) > 0
        return rank is Rank.CERTAIN or dotted or (source.may_hold_ids and target.may_hold_ids)

    @cached_property
    def claimants(self) -> list["Pair"]:
        """The pairs with paired headings, or else those that share texts."""
        headed = [pair for pair in self.pairs if pair.rank]
        headed = [pair for pair in headed if not pair.mostly_loops] or headed
        return headed or [pair for pair in self.pairs if pair.shares_texts][:MOST_COMPARED]

    @cached_property
    def challenger(self) -> "Pair | None":
        """Two other columns that look like ends, and hold more ids than any claimant."""
        if not self.claimants or not self.sample.headed or self.claimants[0].rank >= Rank.ID:
            return None
        claimed = {end for pair in self.claimants for end in pair.ends}
        richest = max(pair.richness for pair in self.claimants)
        rest = [it for it in self.pairs if it.all(lambda c: c.holds_ids and not c.is_serial and c not in claimed)]
        alike = [it for it in rest if it.overlap >= LINKED or (it.leads and it.all(lambda c: c.is_entity and c.recurs))]
        return max((pair for pair in alike if pair.richness > richest), key=lambda pair: pair.strength, default=None)

    @cached_property
    def leading(self) -> "Pair":
        return next(pair for pair in self.pairs if set(pair.ends) == set(self.likely[:2]))


@dataclass(frozen=True, eq=False)
class Pair:
    table: Candidates
    ends: tuple[Column, Column]
    rank: Rank
    """What its headings claim."""

    def __str__(self) -> str:
        return f"{self.ends[0]} and {self.ends[1]}"

    def all(self, test: Callable[[Column], object]) -> bool:
        return all(map(test, self.ends))

    @property
    def doubt(self) -> int:
        return 0 if self.rank else sum(self.table.doubts[end] for end in self.ends)

    @cached_property
    def others(self) -> list[Column]:
        return [column for column in self.table.likely if column not in self.ends]

    @cached_property
    def is_plain(self) -> bool:
        """Whether both look like ids, and only their content speaks for them."""
        return not self.rank and self.all(self.table.likely.__contains__)

    @property
    def leads(self) -> bool:
        return self.is_plain and self is self.table.leading

    @cached_property
    def overlap(self) -> float:
        return self.ends[0].overlap(self.ends[1])

    @cached_property
    def richness(self) -> int:
        return len(self.ends[0].distinct | self.ends[1].distinct)

    @property
    def strength(self) -> float:
        """Grows with both the number and the share of the values that are at both ends."""
        return self.richness * self.overlap**2

    @property
    def recurs(self) -> bool:
        return self.ends[0].recurs or self.ends[1].recurs or self.overlap > 0

    @property
    def shares_texts(self) -> bool:
        texts = self.is_plain and self.ends[0].kind is ColumnKind.TEXT
        return texts and (self.overlap >= LINKED or (self.leads and self.overlap > 0))

    @property
    def only_entities(self) -> bool:
        named = self.is_plain and self.all(lambda end: end.is_entity) and not any(c.is_entity for c in self.others)
        return named and (self.leads or self.table.leading.overlap < LINKED)

    @cached_property
    def richer(self) -> list[Column]:
        """Other columns of ids with more values than the poorer end, if the ends have little in common."""
        if not self.table.sample.significant or self.overlap >= LINKED or self.table.given:
            return []
        return [column for column in self.others if len(column.distinct) > min(len(end.distinct) for end in self.ends)]

    @cached_property
    def ids(self) -> list[list[object]]:
        """At each end, with their datasets."""
        within = datasets.beside(self.table.sample, self.ends)
        columns = zip(within.columns if within else self.ends, self.ends, strict=True)
        return [list(zip(dataset.cells, end.cells, strict=True)) for dataset, end in columns]

    @cached_property
    def mostly_loops(self) -> bool:
        return 2 * sum(a == b for a, b in zip(*self.ids, strict=True)) > len(self.ids[0])

    def determines(self, other: "Pair") -> bool:
        """Whether each of its ids always has the same value of the other pair beside it."""
        return any(
            all(
                len(set(zip(ids, end.cells, strict=True))) == len(set(ids))
                for ids, end in zip(self.ids, ends, strict=True)
            )
            for ends in (other.ends, other.ends[::-1])
        )


def describes_a_pair(pair: Pair) -> bool:
    claimants = pair.table.claimants
    if pair not in claimants or pair.rank is Rank.CERTAIN:
        return False
    earlier = claimants[: claimants.index(pair)]
    rivals = [*claimants, *(it for it in pair.table.pairs if it is pair.table.challenger or it.only_entities)]
    telling = [it for it in rivals if set(it.ends).isdisjoint(pair.ends) and (it.recurs or it.rank >= Rank.ID)]
    return any(it.determines(pair) and (it in earlier or not pair.determines(it)) for it in telling)


def is_first_and_richest(pair: Pair) -> bool:
    equals = [other for other in pair.table.claimants if other.rank is pair.rank]
    return bool(pair.rank) and pair is pair.table.claimants[0] and pair.richness == max(it.richness for it in equals)


def scopes_a_pair(pair: Pair) -> bool:
    scopes = (datasets.beside(pair.table.sample, it.ends) for it in pair.table.pairs if it.rank and pair.rank)
    return any(within and within.columns == pair.ends for within in scopes)


def holds_labels(pair: Pair) -> bool:
    """In `source, user, item, target` and in `drug, target, source`, the source says where a row came from."""
    source, target = pair.ends
    if pair.rank is not Rank.CERTAIN or pair.overlap:
        return False
    if pair.all(lambda end: end.is_label) and sum(c.recurs or c.is_entity for c in pair.richer) >= 2:
        return True
    between = source.number if source.number < target.number else -1
    suspect = between < 0 or source.is_label or target.is_label
    return suspect and any(column.recurs and between < column.number < target.number for column in pair.richer)


def is_the_index(pair: Pair) -> bool:
    index = [end for end in pair.ends if end.number in pair.table.sample.index and end.may_hold_ids]
    rest = [column for column in pair.table.free if not pair.table.doubts[column] and not column.is_flag]
    if len(index) != len(pair.table.sample.index) or not index or pair.rank:
        return False
    if len(index) == 1:
        return len(rest) == 1 and rest[0] in pair.ends and index[0].is_named
    return len(rest) < 2 or (sum(column.is_named for column in rest) < 2 and pair.overlap >= LINKED)


def is_late(pair: Pair) -> bool:
    return pair is not pair.table.leading and len(pair.table.claimants) == 1


def follows_labels(pair: Pair) -> bool:
    before = [column for column in pair.others if column.number < pair.ends[1].number]
    return all(
        len(column.distinct) ** 2 <= len(column.cells) and column.number < pair.ends[0].number for column in before
    )


def are_dotted_ids(pair: Pair) -> bool:
    first = list(pair.ends) == pair.table.free[:2] and pair.all(lambda end: end.kind is ColumnKind.FRACTION)
    alone = sum(column.holds_ids for column in pair.table.free) < 2
    return first and (pair.overlap > 0 if alone else pair.overlap >= LINKED and not pair.table.sample.headed)


def is_a_tree(pair: Pair) -> bool:
    """In `id, manager_id, level`, the second column refers to the first."""
    serial, parent = pair.ends
    refers = serial.is_serial and headings.names_an_id(parent.name) and len(parent.distinct - serial.distinct) <= 1
    return refers and pair.overlap > 0 and not any(c.is_entity and c is not serial for c in pair.others)


def shares_more_numbers(pair: Pair) -> bool:
    """Small weights are among small ids by chance, so only a clear lead counts."""
    table, leading = pair.table, pair.table.leading
    if not (pair.is_plain and table.sample.significant) or pair.ends[1].is_named or pair.overlap < 2 * LINKED:
        return False
    if table.sample.headed:
        return 3 * leading.strength < pair.strength and not pair.all(lambda end: len(end.distinct) < 5)
    return not leading.overlap and list(pair.ends) == table.likely[1:3]


def may_number_rows(pair: Pair) -> bool:
    """A first column of 1, 2, 3 beside two more of whole numbers may be row numbers, or the nodes of a tree."""
    serial, first = pair.ends
    if not (pair.leads and pair.others and (serial.is_serial or (serial.counts_rows and serial.table.significant))):
        return False
    shared = first.overlap(pair.others[0])
    whole = first.kind is pair.others[0].kind is ColumnKind.WHOLE
    return serial.is_serial or (whole and (first.recurs or pair.overlap <= shared) and (shared > 0 or not pair.overlap))


def numbers_rows(column: Column) -> bool:
    """Whether it never repeats, and two other columns look more like ends than it does."""
    rest = [other for other in column.table.id_columns if other is not column]
    if column.recurs or len(rest) < 2 or column not in column.table.id_columns:
        return False
    if column.is_serial and any(
        a.overlap(b) >= max(LINKED, min(2 * LINKED, column.overlap(a))) for a, b in combinations(rest, 2)
    ):
        return True
    if column.number > rest[0].number or (column.kind is ColumnKind.TEXT and any(map(column.overlap, rest))):
        return False
    named = sum(other.is_entity for other in rest) >= 2
    texts = sum(other.kind is ColumnKind.TEXT and len(other.distinct) > 1 for other in rest) >= 2
    if column.is_serial:
        return named or texts or rest[0].overlap(rest[1]) >= LINKED or not column.overlap(rest[0])
    linked = rest[0].overlap(rest[1]) >= LINKED and not column.overlap(rest[0])
    counted = column.counts_rows and (texts or linked) and (rest[0].recurs or not column.overlap(rest[0]))
    return column.table.significant and (counted or (named and rest[0].recurs and rest[1].recurs))


def describes_a_column(column: Column) -> bool:
    """A film's title says no more than its id does."""
    earlier = [other for other in column.table.id_columns if other.number < column.number]
    for other in earlier:
        values = len(set(zip(other.cells, column.cells, strict=True)))
        kin = set(headings.words(column.name)) & set(headings.words(other.name)) - {"id", "name"}
        follows = other.recurs and values == len(set(other.cells)) and not column.overlap(other)
        if follows and (sum(not numbers_rows(it) for it in earlier) > 1 or (kin and values == len(set(column.cells)))):
            return True
    return False
