"""Reads a table of pairs that someone has judged, as `--reviewed` does."""

import json
from collections.abc import Container, Sequence
from dataclasses import replace
from typing import NamedTuple

from qcgraph.connectors.cells import MISSING, TRUTHS
from qcgraph.connectors.files.streams.file import File, open_file
from qcgraph.connectors.nodes.reader import read_table
from qcgraph.connectors.sniffing import datasets, headings
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.monitor import Monitor

_HEADINGS = ("match", "ismatch", "duplicate", "isduplicate", "same", "answer", "label", "clericalmatchscore")
_ANSWERS = (
    TRUTHS
    | dict.fromkeys(("y", "t", "1", "match"), True)
    | dict.fromkeys(("n", "f", "0", "distinct"), False)
    | dict.fromkeys((*MISSING, "?", "unsure", "maybe"))
)


class Answer(NamedTuple):
    source: str
    target: str
    match: bool


def read_answers(path: str, monitor: Monitor, known: Container[str] | None) -> list[Answer]:
    """The rows that have an answer. `known` are the graph's ids."""
    with open_file(path, monitor) as file:
        table, _ = read_table(file, known, with_value=True)
    if table.names is None and table.rows and _is_header(table.rows[0], known):
        table = replace(table, names=table.rows[0], rows=table.rows[1:])
    if not table.rows:
        return []
    column = _answer_column(table)
    answers = []
    for (source, target), text in zip(_pairs(file, table, column), column.cells, strict=True):
        word = text.casefold().replace(",", ".")
        word = word.rstrip("0").removesuffix(".") if "." in word else word
        if word not in _ANSWERS:
            raise file.error(f"the pair {source!r} and {target!r} has {text!r} in {column}. Write yes, no or nothing.")
        if (match := _ANSWERS[word]) is not None:
            if not (source and target):
                raise file.error(f"a row that says {text!r} lacks an id.")
            answers.append(Answer(source, target, match))
    return answers


def _is_header(row: Sequence[str], known: Container[str] | None) -> bool:
    names_a_node = known is not None and any(cell in known for cell in row)
    return not names_a_node and any(headings.plain(cell) in _HEADINGS for cell in row)


def _answer_column(table: Sample) -> Column:
    for heading in _HEADINGS:
        if called := [column for column in table.columns if column.meaning == heading]:
            if len(called) > 1:
                raise table.refusal(f"{len(called)} columns are called {heading!r}. Keep only one.")
            return called[0]
    if table.width != 3 or table.columns[2].is_measure:
        raise table.refusal("it needs two columns of ids, and a column 'match' that says yes or no.")
    return table.columns[2]


def _pairs(file: File, table: Sample, answers: Column) -> list[tuple[str, str]]:
    others = [column for column in table.columns if column is not answers and column.filled]
    if table.pairs:
        ends = table.paired(table.pairs[0])
    elif len(others) == 2:
        ends = others[0], others[1]
    else:
        raise table.refusal("call the two columns of ids 'source' and 'target'.")
    sides = [end.cells for end in ends]
    if within := datasets.beside(table, ends):
        sides = [
            list(map(datasets.qualified, own.cells, end.cells)) for own, end in zip(within.columns, ends, strict=True)
        ]
    pairs = list(zip(*sides, strict=True))
    exact = next((column.cells for column in table.columns if column.name == "exact_ids"), [""] * len(pairs))
    return [_exact_pair(file, text) if text else pair for pair, text in zip(pairs, exact, strict=True)]


def _exact_pair(file: File, text: str) -> tuple[str, str]:
    """`--to-review` repeats, as JSON, the ids that a spreadsheet would take for numbers or dates."""
    try:
        source, target = json.loads(text)
    except (ValueError, TypeError):
        raise file.error(f"{text!r} in 'exact_ids' is no pair of ids. Leave that column as it was.") from None
    return str(source), str(target)
