"""The pairs of columns that could be the ends of the edges, and the facts about them that signals ask for."""

from collections.abc import Callable
from functools import cached_property
from itertools import combinations

from qcgraph.connectors.sniffing import datasets, headings
from qcgraph.connectors.sniffing.headings import Rank
from qcgraph.connectors.sniffing.sample import MOST_COMPARED, Column, ColumnKind, Ends, Sample

LINKED = 0.2
"""Two columns that share this much of their values hold the same kind of thing."""


class Candidates:
    def __init__(self, sample: Sample, doubts: dict[Column, int], known: list[Column], given: Column | None) -> None:
        """`doubts` scores the free columns. `known` are a known layout's ends, and the user named `given`."""
        self.sample, self.doubts, self.known, self.given = sample, doubts, known, given
        ranked = sorted(doubts, key=lambda column: (column is not given, -doubts[column]))[:MOST_COMPARED]
        self.likely = [column for place, column in enumerate(ranked) if place < 2 or not doubts[column]]
        claims = [((known[0], known[1]), Rank.CERTAIN)] if len(known) == 2 else []
        claims += [(sample.paired(pair), pair.rank) for pair in sample.pairs if pair.rank]
        claims = [(ends, rank) for ends, rank in claims if self._is_credible(ends, rank)][:MOST_COMPARED]
        claims += [(ends, Rank.ATTRIBUTE) for ends in combinations(sorted(ranked, key=lambda c: c.number), 2)]
        found: dict[frozenset[Column], Pair] = {}
        for ends, rank in claims:
            found.setdefault(frozenset(ends), Pair(self, ends, rank))
        self.pairs = [pair for pair in found.values() if given in (None, *pair.ends)]
        self.leading = found[frozenset(self.likely[:2])]
        headed = [pair for pair in self.pairs if pair.rank]
        headed = [pair for pair in headed if len(headed) == 1 or not pair.mostly_loops()] or headed
        self.claimants = headed or [pair for pair in self.pairs if pair.shares_texts][:MOST_COMPARED]

    def _is_credible(self, ends: Ends, rank: Rank) -> bool:
        """Headings count for nothing above times or fractions, if two other columns hold ids."""
        alone = sum(column not in ends for column in self.sample.id_columns) < 2
        times = any(end.is_interval or end.kind is ColumnKind.DATE for end in ends)
        dotted = alone and rank >= Rank.ENTITY and ends[0].overlap(ends[1]) > 0
        fit = rank is Rank.CERTAIN or dotted or all(end.may_hold_ids or end.is_entity for end in ends)
        return all(end in self.doubts for end in ends) and (alone and rank is Rank.CERTAIN if times else fit)

    @cached_property
    def challenger(self) -> "Pair | None":
        """Two unclaimed columns that look like ends, and hold more ids than any claimant."""
        if not self.claimants or not self.sample.headed or self.claimants[0].rank >= Rank.ID:
            return None
        claimed = {end for pair in self.claimants for end in pair.ends}
        richest = max(pair.richness for pair in self.claimants)
        rest = [it for it in self.pairs if it.all(lambda c: c.holds_ids and not c.is_serial and c not in claimed)]
        alike = [it for it in rest if it.overlap >= LINKED or (it.leads and it.all(lambda c: c.is_entity and c.recurs))]
        return max((pair for pair in alike if pair.richness > richest), key=lambda pair: pair.strength, default=None)


class Pair:
    def __init__(self, table: Candidates, ends: Ends, rank: Rank) -> None:
        """`rank` is what its headings claim. A plain pair has no such claim, but both of its columns look like ids."""
        self.table, self.ends, self.rank = table, ends, rank
        self.others = [column for column in table.likely if column not in ends]
        self.is_plain = not rank and self.all(table.likely.__contains__)
        self.leads = self.is_plain and set(ends) == set(table.likely[:2])
        self.overlap, self.richness = ends[0].overlap(ends[1]), len(ends[0].distinct | ends[1].distinct)
        self.strength = self.richness * self.overlap**2
        self.recurs = ends[0].recurs or ends[1].recurs or self.overlap > 0
        linked = self.overlap >= LINKED or (self.leads and self.overlap > 0)
        self.shares_texts = self.is_plain and ends[0].kind is ColumnKind.TEXT and linked
        entities = self.is_plain and self.all(lambda end: end.is_entity) and not any(c.is_entity for c in self.others)
        self.only_entities = entities and (self.leads or table.likely[0].overlap(table.likely[1]) < LINKED)
        apart = table.sample.significant and self.overlap < LINKED and not table.given
        self.richer = [c for c in self.others if apart and len(c.distinct) > min(len(end.distinct) for end in ends)]

    def all(self, test: Callable[[Column], object]) -> bool:
        return all(map(test, self.ends))

    @cached_property
    def within(self) -> datasets.Datasets | None:
        return datasets.beside(self.table.sample, self.ends)

    @cached_property
    def ids(self) -> list[list[tuple[str, str]]]:
        """At each end, with their datasets."""
        columns = zip(self.within.columns if self.within else self.ends, self.ends, strict=True)
        return [list(zip(dataset.cells, end.cells, strict=True)) for dataset, end in columns]

    def mostly_loops(self) -> bool:
        return 2 * sum(a == b for a, b in zip(*self.ids, strict=True)) > len(self.ids[0])

    def determines(self, other: "Pair") -> bool:
        return any(a.follows(self.ids[0]) and b.follows(self.ids[1]) for a, b in (other.ends, other.ends[::-1]))

    def describes_another(self) -> bool:
        claimants = self.table.claimants
        if self not in claimants or self.rank is Rank.CERTAIN:
            return False
        rivals = [*claimants, *(it for it in self.table.pairs if it is self.table.challenger or it.only_entities)]
        rivals = [it for it in rivals if set(it.ends).isdisjoint(self.ends) and (it.recurs or it.rank >= Rank.ID)]
        earlier = claimants[: claimants.index(self)]
        return any(it.determines(self) and (it in earlier or not self.determines(it)) for it in rivals)

    def is_first_and_richest(self) -> bool:
        equals = (other.richness for other in self.table.claimants if other.rank is self.rank)
        return bool(self.rank) and self is self.table.claimants[0] and self.richness == max(equals)

    def scopes_another(self) -> bool:
        return any(it.within and it.within.columns == self.ends for it in self.table.claimants if self.rank)

    def holds_labels(self) -> bool:
        """In `source, user, item, target` and in `drug, target, source`, the source says where a row came from."""
        first, last = (end.number for end in self.ends)
        labels = sum(end.is_label for end in self.ends)
        replaced = labels == 2 and sum(column.recurs or column.is_entity for column in self.richer) >= 2
        before = [c for c in self.richer if c.recurs and c.number < last and (first > last or first < c.number)]
        belied = replaced or (bool(before) and (labels > 0 or first > last))
        return self.rank is Rank.CERTAIN and not self.overlap and belied

    def is_the_index(self) -> bool:
        index = [end for end in self.ends if end.number in self.table.sample.index and end.may_hold_ids]
        rest = [column for column in self.table.sample.id_columns if not column.distinct <= {"0", "1"}]
        if self.rank or not 0 < len(index) == len(self.table.sample.index):
            return False
        if len(index) == 1:
            return len(rest) == 1 and rest[0] in self.ends and index[0].is_named
        return len(rest) < 2 or (sum(column.is_named for column in rest) < 2 and self.overlap >= LINKED)

    def follows_labels(self) -> bool:
        before = [column for column in self.others if self.only_entities and column.number < self.ends[1].number]
        return bool(before) and all(column.is_label and column.number < self.ends[0].number for column in before)

    def are_dotted_ids(self) -> bool:
        first = self.ends[1].number == 1 and self.all(lambda end: end.kind is ColumnKind.FRACTION)
        alone = len(self.table.sample.id_columns) < 2
        return first and (self.overlap > 0 if alone else self.overlap >= LINKED and not self.table.sample.headed)

    def is_a_tree(self) -> bool:
        serial, parent = self.ends
        refers = serial.is_serial and headings.names_an_id(parent.name) and len(parent.distinct - serial.distinct) <= 1
        return refers and self.overlap > 0 and not any(column.is_entity for column in self.others)

    def shares_more_numbers(self) -> bool:
        """Small weights are among small ids by chance, so only a clear lead counts."""
        sample, leading = self.table.sample, self.table.leading
        shared = self.is_plain and sample.significant and not self.ends[1].is_named and self.overlap >= 2 * LINKED
        if sample.headed:
            return shared and 3 * leading.strength < self.strength and not self.all(lambda end: end.is_label)
        return shared and not leading.overlap and list(self.ends) == self.table.likely[1:3]

    def passes_over_ids(self) -> bool:
        labels = any(end.is_label for end in self.ends)
        return self.leads and not self.only_entities and any(c.is_named and (c.recurs or labels) for c in self.richer)

    def may_number_rows(self) -> bool:
        """A first column of 1, 2, 3 beside two more of whole numbers may be row numbers, or the nodes of a tree."""
        serial, first = self.ends
        if not (self.leads and self.others):
            return False
        shared = first.overlap(self.others[0])
        counts = serial.counts_rows and serial.table.significant and first.numeric and self.others[0].numeric
        rivalled = (first.recurs or self.overlap <= shared) and (shared > 0 or not self.overlap)
        return serial.is_serial or (counts and rivalled)


def numbers_rows(column: Column) -> bool:
    """Whether it never repeats, and two other columns look more like ends than it does."""
    rest = [other for other in column.table.id_columns if other is not column]
    if column.recurs or len(rest) < 2 or not column.holds_ids:
        return False
    if column.is_serial and any(a.overlap(b) >= max(LINKED, column.overlap(a) / 2) for a, b in combinations(rest, 2)):
        return True
    first = column.number < rest[0].number and not (column.kind is ColumnKind.TEXT and any(map(column.overlap, rest)))
    named, apart = sum(other.is_entity for other in rest) >= 2, not column.overlap(rest[0])
    texts = sum(other.kind is ColumnKind.TEXT and len(other.distinct) > 1 for other in rest) >= 2
    linked = rest[0].overlap(rest[1]) >= LINKED
    counts = column.counts_rows and (texts or (linked and apart)) and (rest[0].recurs or apart)
    outdone = column.table.significant and (counts or (named and rest[0].recurs and rest[1].recurs))
    return first and (named or texts or linked or apart if column.is_serial else outdone)


def describes_a_column(column: Column) -> bool:
    """A film's title says no more than its id does."""
    earlier = [other for other in column.table.id_columns if other.number < column.number and column.holds_ids]
    keys = [other for other in earlier if other.recurs and column.follows(other.cells)]
    words = set(headings.words(column.name)) - {"id", "name"}
    twin = any(words.intersection(headings.words(key.name)) and key.follows(column.cells) for key in keys)
    third = bool(keys) and sum(not numbers_rows(other) for other in earlier) > 1
    return (twin or third) and not any(map(column.overlap, earlier))
