"""Every signal that a guess goes by. A reading scores the weights of those that hold, and `margin.py` decides.

Their order means nothing. A weight under 2 breaks no tie, one under 5 settles a guess with a note, and a larger one
settles it in silence. The largest are there to outweigh all the smaller ones together.
"""

from qcgraph.connectors.sniffing import ends, headings
from qcgraph.connectors.sniffing.adjacency import Lists
from qcgraph.connectors.sniffing.ends import LINKED, Pair
from qcgraph.connectors.sniffing.first_row import FirstRow
from qcgraph.connectors.sniffing.headings import Rank
from qcgraph.connectors.sniffing.margin import Signal
from qcgraph.connectors.sniffing.matrix_layout import Grid
from qcgraph.connectors.sniffing.sample import Column
from qcgraph.connectors.sniffing.weights import Weight

COLUMN: list[Signal[Column]] = [
    Signal(-14, "it labels the rows, as in pandas and R", lambda c: c.is_row_label or c.number in c.table.index),
    Signal(-12, "it is empty", lambda c: not c.filled),
    Signal(-10, "it holds fractions, dates or truths", lambda c: not c.may_hold_ids),
    Signal(-8, "it is headed as a measure", lambda c: c.is_measure),
    Signal(-8, "it is mostly empty", lambda c: c.mostly_empty),
    Signal(-6, "it starts or ends a span of time", lambda c: c.is_interval),
    Signal(-4, "it is headed as a category, or holds prose", lambda c: c.is_description),
    Signal(-2, "it only describes an earlier column", ends.describes_a_column),
    Signal(-1, "it numbers the rows", ends.numbers_rows),
]
ENDS: list[Signal[Pair]] = [
    Signal(60, "a known layout has its ends there", lambda p: list(p.ends) == p.table.known),
    Signal(24, "their headings pair up", lambda p: p.rank >= Rank.PAIRED),
    Signal(6, "those name things, as gene_a and gene_b do", lambda p: p.rank >= Rank.ENTITY),
    Signal(6, "those name ids", lambda p: p.rank >= Rank.ID),
    Signal(14, "those are source and target, or the like", lambda p: p.rank is Rank.CERTAIN),
    Signal(5, "no such headings come before them", lambda p: p.rank is Rank.CERTAIN and p is p.table.pairs[0]),
    Signal(3, "they are the first and richest of pairs headed alike", Pair.is_first_and_richest),
    Signal(-54, "they are headed as ends, but hold labels such as web and app", Pair.holds_labels),
    Signal(-20, "they are the banks or families of another pair", Pair.scopes_another),
    Signal(-19, "two unpaired columns hold more ids", lambda p: p.rank > 0 and p.table.challenger),
    Signal(-18, "they agree, as a match's fields do", lambda p: 0 < p.rank <= Rank.ID and p not in p.table.claimants),
    Signal(-9, "they only describe another pair", Pair.describes_another),
    Signal(-2, "no value of theirs comes twice", lambda p: 0 < p.rank < Rank.ID and not p.recurs),
    Signal(-25, "they may pair by chance", lambda p: p.rank is Rank.PAIRED and not p.recurs and p != p.table.leading),
    Signal(1, "the score of each as a COLUMN", lambda p: 0 if p.rank else sum(map(p.table.doubts.__getitem__, p.ends))),
    Signal(56, "a frame's index holds them, or one of them", Pair.is_the_index),
    Signal(30, "both hold the same dotted ids, as arXiv's are", Pair.are_dotted_ids),
    Signal(20, "one refers to the other's rows, as manager_id does to id", Pair.is_a_tree),
    Signal(10, "no other column looks like ids", lambda p: p.leads and not p.others),
    Signal(9, "they share their ids", lambda p: p.shares_texts or (p is p.table.challenger and p.overlap >= LINKED)),
    Signal(5, "they share far more numbers than the first two", Pair.shares_more_numbers),
    Signal(4, "they are the first two that look like ids", lambda p: p.leads),
    Signal(
        2, "only bare numbers follow", lambda p: p.leads and all(c.numeric and not c.table.headed for c in p.others)
    ),
    Signal(4, "they alone are headed as things", lambda p: p.only_entities),
    Signal(4, "only labels come before those", Pair.follows_labels),
    Signal(-3, "they come first, but a later column has more ids", Pair.passes_over_ids),
    Signal(-5, "the first may only number the rows", Pair.may_number_rows),
]
WEIGHT: list[Signal[Weight]] = [
    Signal(-3, "a table needs no weights", lambda w: True),
    Signal(99, "it holds distances or p-values, as --distance says", lambda w: w.is_asked_for),
    Signal(9, "those are distances, not their p-values", lambda w: w.is_asked_for and "dist" in w.column.meaning),
    Signal(70, "it is headed weight, score or the like", lambda w: w.is_usual),
    Signal(-70, "that may be log-odds, beside a probability", lambda w: w.is_log_odds),
    Signal(40, "a known layout has its weights there", lambda w: w.is_known),
    Signal(20, "it is a probability", lambda w: w.is_probability),
    Signal(18, "its heading ends in score or the like", lambda w: w.is_score),
    Signal(10, "that score is the overall one", lambda w: w.is_score and headings.names_a_total(w.column.name)),
    Signal(-5, "that score goes below 0", lambda w: w.is_score and w.is_negative),
    Signal(8, "it is headed as a measure of likeness", lambda w: headings.names_a_likeness(w.column.name)),
    Signal(8, "it is plainly the only quantity", lambda w: w.is_plain),
    Signal(6, "it is the first quantity, with no header", lambda w: w.is_first and not w.headed),
]
HEADER: list[Signal[FirstRow]] = [
    Signal(30, "it has an empty corner above labels", lambda r: r.has_corner),
    Signal(17, "it is 0 and 1 above words", lambda r: r.numbers_columns),
    Signal(13, "it goes on with 2, as pandas writes it", lambda r: r.numbers_columns and len(r.cells) > 2),
    Signal(3, "two cells pair up as headings do", lambda r: r.paired),
    Signal(3, "those name things, or have more beside them", lambda r: r.paired and r.pairs_plainly()),
    Signal(3, "it is worded as headings are", lambda r: r.only_words and r.worded_as_headings()),
    Signal(3, "it has words above numbers", lambda r: r.above_numbers),
    Signal(3, "it has three or more of those", lambda r: r.above_numbers and len(r.names) > 2),
    Signal(3, "its words are the stems of the ids below", lambda r: r.only_words and r.stems == 2),
    Signal(3, "it is all of an empty export", lambda r: r.only_words and not r.body and r.has_a_usual_heading()),
    Signal(-20, "it has a number, a date or an id from below", lambda r: not r.paired and not r.only_words),
]
MATRIX: list[Signal[Grid]] = [
    Signal(-5, "most tables list edges", lambda g: True),
    Signal(-999, "it has words, repeated labels, or the headings source and target", lambda g: not g.is_numbers),
    Signal(80, "its rows and columns have the same labels", lambda g: g.agree and (g.wide or g.square)),
    Signal(80, "its labelled rows hold only 0 and 1", lambda g: g.labelled and g.binary and (g.width > 2 or g.framed)),
    Signal(80, "its labelled rows are mostly 0", lambda g: g.labelled and g.names and g.sparse and not g.listed),
    Signal(5, "it has an empty corner above words", lambda g: g.cornered),
    Signal(80, "and it has zeros or fractions, unlike ids", lambda g: g.cornered and not g.like_ids),
    Signal(-40, "it is headed as edges are", lambda g: g.listed and not (g.square and g.symmetric and g.wide)),
    Signal(8, "it is small, and shaped as a matrix is", lambda g: g.small and g.shaped),
    Signal(2, "it is small, and could be one", lambda g: g.small and not g.shaped and g.arguable),
    Signal(10, "it is square, and symmetric or hollow", lambda g: g.wide and g.square and (g.symmetric or g.hollow)),
    Signal(10, "it holds only 0 and 1", lambda g: g.binary and g.height > 1 and (g.wide or g.height > g.width == 3)),
    Signal(10, "it is square, and has no column like ids", lambda g: g.square and g.unlike_ids),
    Signal(5, "it is one of those two", lambda g: (g.unlike_ids and not g.names) or (g.square and g.width > 5)),
]
NEIGHBOURS: list[Signal[Lists]] = [
    Signal(-5, "most tables list edges", lambda n: True),
    Signal(10, "a colon follows each node", lambda n: n.colons),
    Signal(10, "rows of several lengths name known nodes", lambda n: n.ragged and (n.known or n.many_lengths)),
    Signal(5, "its rows have several lengths", lambda n: n.ragged and (len(n.widths) > 2 or n.some_known)),
    Signal(5, "its rows of numbers have many lengths", lambda n: n.ids_follow and n.many_lengths),
    Signal(5, "a third number may be a node or a weight", lambda n: n.may_be_weighted and n.known and n.height > 2),
    Signal(10, "all have as many neighbours", lambda n: n.regular and (not n.numeric or (n.height > 3 and n.mutual))),
    Signal(5, "all have as many, and three or more", lambda n: n.regular and max(n.widths) > 3),
]
