"""Finds the column that holds the weights of the edges."""

import itertools
import re
from collections.abc import Callable, Sequence

from qcgraph.connectors.edge_columns import SURE_WEIGHTS, WEIGHTS
from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Column, ColumnKind, Sample
from qcgraph.wording.phrases import either

_MOST_OFFERED = 4
_PROBABILITY = ("probability", "prob", "proba", "posterior")
_SCORES = ("weight", "score", "similarity", "sim", "strength", "confidence")
_OVERALL = re.compile(r"(match|combined|total|overall|final|edge|link|r|rel)[a-z]+")
_TALLIES = re.compile(r"(amount|count|total|frequency|freq|quantity|qty|n|times)s?")


def named_weight(sample: Sample, others: Sequence[Column], required: bool) -> Column | None:
    """The column whose heading says that it is a weight or a score."""
    exact = [column for column in others if headings.plain(column.name) in WEIGHTS]
    exact.sort(key=lambda column: WEIGHTS.index(headings.plain(column.name)))
    # An empty or wordy column called weight is an error where weights are needed, but one called value is not.
    exact = [c for c in exact if c.numeric] or [c for c in exact if headings.plain(c.name) in SURE_WEIGHTS]
    chances = [column for column in _ending_in(_PROBABILITY, others) if column.within(0, 1)]
    log_odds = bool(exact and chances) and min(exact[0].values, default=0) < 0
    if exact and not log_odds:
        return exact[0]
    scores = chances or _ending_in(_SCORES, others)
    if len(scores) > 1:
        scores = [column for column in scores if _OVERALL.fullmatch(headings.plain(column.name))] or scores
    if len(scores) > 1:
        scores = [column for column in scores if min(column.values, default=0) >= 0] or scores
    if len(scores) > 1 and required:
        raise sample.refusal(
            f"the weights could be {either(list(map(str, scores[:_MOST_OFFERED])))}. Name them with --weight."
        )
    return scores[0] if len(scores) == 1 else None


def _ending_in(words: tuple[str, ...], columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if set(headings.words(column.name)[-1:]) & set(words) and column.numeric]


def unnamed_weight(
    sample: Sample, others: Sequence[Column], required: bool, note: Callable[[str], None]
) -> Column | None:
    """The one column of quantities. Without a header, the first."""
    others = [c for c in others if c.filled and not (sample.names and headings.names_an_index(c.name))]
    quantities = (column for column in others if column.numeric and not _is_no_quantity(sample, column))
    numeric = list(itertools.islice(quantities, _MOST_OFFERED))
    if not sample.headed:
        if len(numeric) > 1:
            note(sample.about(f"of several columns of numbers, {numeric[0]} has the weights. --weight changes that."))
        elif not numeric and required and any(column.numeric for column in others):
            note(sample.about("its further numbers look like times, so they are no weights. --weight changes that."))
        return numeric[0] if numeric else None
    plainly = [c for c in numeric if c.kind is ColumnKind.FRACTION or _TALLIES.fullmatch(headings.plain(c.name))]
    if len(numeric) == 1 and (plainly or len(others) == 1):
        return numeric[0]
    if numeric and required:
        choices = either(list(map(str, numeric)))
        note(sample.about(f"no column is plainly the weight, so none was read. --weight can name {choices}."))
    return None


def _is_no_quantity(sample: Sample, column: Column) -> bool:
    if headings.names_a_measure(column.name):
        return False
    if column.kind is ColumnKind.WHOLE and column.like_unix_times:
        return True
    if not sample.headed:
        return column.number == 0 and column.counts_rows
    return any(test(column.name) for test in (headings.names_an_id, headings.names_a_serial, headings.names_a_category))
