"""Every signal that a guess goes by. A reading scores the weights of those that hold, and `margin.py` decides.

Their order means nothing. A weight under 2 breaks no tie, one under 5 settles a guess with a note, and a larger one
settles it in silence. The largest are there to outweigh all the smaller ones together.
"""

from qcgraph.connectors.sniffing import ends, headings, weights
from qcgraph.connectors.sniffing.ends import LINKED, Pair
from qcgraph.connectors.sniffing.first_row import FirstRow
from qcgraph.connectors.sniffing.headings import Rank
from qcgraph.connectors.sniffing.margin import Signal
from qcgraph.connectors.sniffing.sample import Column
from qcgraph.connectors.sniffing.weights import Weight

_SIMILARITIES = "jaccard cosine correlation corr identity ani kinship tanimoto bitscore"
_OVERALL = ("match", "combined", "total", "overall", "final", "edge", "link", "r")

COLUMN: list[Signal[Column]] = [
    Signal(-12, "it is empty", lambda c: not c.filled),
    Signal(-14, "it labels the rows, as pandas and R write them", lambda c: c.is_row_label),
    Signal(-14, "it is a frame's index or a folder's partition", lambda c: c.number in c.table.index),
    Signal(-10, "it holds fractions, dates or truths", lambda c: not c.may_hold_ids),
    Signal(-8, "it is headed as a measure", lambda c: c.is_measure),
    Signal(-8, "it is mostly empty", lambda c: c.mostly_empty),
    Signal(-6, "it starts or ends a span of time", lambda c: c.is_interval),
    Signal(-4, "it is headed as a category, or holds prose", lambda c: headings.names_a_category(c.name) or c.is_prose),
    Signal(-2, "it only describes an earlier column", ends.describes_a_column),
    Signal(-1, "it numbers the rows", ends.numbers_rows),
]
"""Against a column as an end."""

ENDS: list[Signal[Pair]] = [
    Signal(60, "a known layout has its ends there", lambda p: list(p.ends) == p.table.known),
    Signal(24, "their headings pair up", lambda p: p.rank >= Rank.PAIRED),
    Signal(6, "those name things, as gene_a and gene_b do", lambda p: p.rank >= Rank.ENTITY),
    Signal(6, "those name ids", lambda p: p.rank >= Rank.ID),
    Signal(14, "those are source and target, or the like", lambda p: p.rank is Rank.CERTAIN),
    Signal(5, "no such headings come before them", lambda p: p.rank is Rank.CERTAIN and p is p.table.pairs[0]),
    Signal(3, "they are the first and richest of pairs headed alike", ends.is_first_and_richest),
    Signal(-54, "they are headed as ends, but hold labels such as web and app", ends.holds_labels),
    Signal(-20, "they are the banks or families of another pair", ends.scopes_a_pair),
    Signal(
        -18,
        "they mostly agree, as a match's fields do",
        lambda p: 0 < p.rank < Rank.CERTAIN and p not in p.table.claimants,
    ),
    Signal(-19, "two unpaired columns hold more ids", lambda p: p.rank and p.table.challenger),
    Signal(-9, "they only describe another pair", ends.describes_a_pair),
    Signal(-2, "no value of theirs comes twice", lambda p: 0 < p.rank < Rank.ID and not p.recurs),
    Signal(-25, "so they may pair by chance", lambda p: p.rank is Rank.PAIRED and not p.recurs and ends.is_late(p)),
    Signal(56, "a frame's index holds them, or one of them", ends.is_the_index),
    Signal(30, "both hold the same dotted ids, as arXiv's are", ends.are_dotted_ids),
    Signal(20, "one refers to the rows that the other numbers", ends.is_a_tree),
    Signal(9, "they share texts", lambda p: p.shares_texts),
    Signal(
        9,
        "they share other values, and hold the most ids",
        lambda p: p is p.table.challenger and p.overlap >= LINKED and not p.shares_texts,
    ),
    Signal(5, "they share far more numbers than the first two", ends.shares_more_numbers),
    Signal(4, "they are the first two that look like ids", lambda p: p.leads),
    Signal(
        2,
        "only numbers follow, with no header",
        lambda p: p.leads and not p.table.sample.headed and all(c.numeric for c in p.others),
    ),
    Signal(10, "no other column looks like ids", lambda p: p.leads and not p.others),
    Signal(4, "they alone are headed as things", lambda p: p.only_entities),
    Signal(4, "only labels come before those", lambda p: p.only_entities and not p.leads and ends.follows_labels(p)),
    Signal(
        -3,
        "a later column has more ids",
        lambda p: (
            p.leads
            and not p.only_entities
            and any(c.is_named and (c.recurs or not p.all(lambda end: not end.is_label)) for c in p.richer)
        ),
    ),
    Signal(1, "what COLUMN has against each, unless their headings pair up", lambda p: p.doubt),
    Signal(-5, "the first may only number the rows", ends.may_number_rows),
]
"""For two columns as the ends."""

WEIGHT: list[Signal[Weight]] = [
    Signal(3, "a table needs no weights", lambda w: w.column.number < 0),
    Signal(99, "it holds distances, as --distance says", lambda w: w.wants_distance and w.is_distance),
    Signal(
        -9, "it is only their p-value", lambda w: w.wants_distance and w.is_distance and "dist" not in w.column.meaning
    ),
    Signal(60, "it is headed weight, score or the like", lambda w: w.column is w.usual),
    Signal(50, "a known layout has its weights there", lambda w: w.known and not w.usual),
    Signal(20, "it is a probability", lambda w: weights.is_probability(w.column)),
    Signal(18, "its heading ends in score or the like", lambda w: weights.is_score(w.column)),
    Signal(
        10,
        "that score is the overall one",
        lambda w: weights.is_score(w.column) and w.column.meaning.startswith(_OVERALL),
    ),
    Signal(
        -5, "that score may be log-odds", lambda w: weights.is_score(w.column) and min(w.column.values, default=0) < 0
    ),
    Signal(8, "it is headed as a measure of similarity", lambda w: weights.ends_in(w.column, _SIMILARITIES)),
    Signal(8, "it is plainly the only quantity", lambda w: w.is_plain),
    Signal(
        6,
        "it is the first quantity, with no header",
        lambda w: not w.column.table.headed and w.quantities[:1] == [w.column],
    ),
]
"""For a column of quantities as the weights. Times, steps and ids are no quantities."""

HEADER: list[Signal[FirstRow]] = [
    Signal(30, "it has an empty corner above labels", FirstRow.has_corner),
    Signal(17, "it is 0 and 1 above words", FirstRow.numbers_columns),
    Signal(13, "it is 0, 1, 2 and so on", lambda r: r.numbers_columns() and len(r.cells) > 2),
    Signal(3, "two cells pair up as headings do", lambda r: r.paired),
    Signal(3, "those name things, or have more beside them", lambda r: r.paired and r.pairs_plainly()),
    Signal(3, "it is worded as headings are", FirstRow.worded_as_headings),
    Signal(3, "it has words above numbers", FirstRow.above_numbers),
    Signal(3, "it has three or more of those", lambda r: len(r.names) > 2 and r.above_numbers()),
    Signal(3, "its words are the stems of the ids below", lambda r: r.only_words and r.stems == 2),
    Signal(3, "it is the only row, and has a usual heading", FirstRow.stands_alone),
    Signal(-20, "it has a number, a date or an id from below", lambda r: not r.paired and not r.only_words),
]
"""For the first row as a header."""
