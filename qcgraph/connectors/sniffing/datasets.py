"""Ids that are unique only within a dataset, as in a record linker's output."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.errors import InputError
from qcgraph.graph.ids import TEXT, text_id_array
from qcgraph.jit import Array


class Datasets(NamedTuple):
    stem: str
    """The heading without its mark of left or right."""
    columns: tuple[Column, Column]


def beside(sample: Sample, ends: tuple[Column, Column]) -> Datasets | None:
    """The columns that say which dataset each end is from. Types count if one id is seen with two of them."""
    for pair in sample.dataset_pairs:
        columns = sample.columns[pair.source], sample.columns[pair.target]
        if set(columns) & set(ends):
            continue
        if pair.marks[0] in headings.words(ends[1].name) and pair.marks[1] in headings.words(ends[0].name):
            columns = columns[1], columns[0]
        stem = "_".join(pair.stem)
        typed = pair.names_types and _tell_ids_apart(columns, ends)
        if (typed or headings.names_a_dataset(stem)) and any(column.filled for column in columns):
            return Datasets(stem, columns)
    return None


def _tell_ids_apart(columns: Sequence[Column], ends: Sequence[Column]) -> bool:
    """Whether an id in `ends` is seen with two values in the `columns` that go with them."""
    values, ids = ([cell for column in side for cell in column.cells] for side in (columns, ends))
    return len(set(zip(values, ids, strict=True))) > len(set(ids))


def warning(sample: Sample, ends: tuple[Column, Column]) -> str | None:
    """A dataset column without a partner is not used. This says so, if an id is seen with two of its values."""
    for column in (column for column in sample.columns if column not in ends):
        for end in ends:
            marks = set(headings.words(column.name)) & set(headings.words(end.name))
            if not marks:
                continue
            stem = "_".join(word for word in headings.words(column.name) if word not in marks)
            if headings.names_a_dataset(stem) and _tell_ids_apart([column], [end]):
                return (
                    f"ids in {end} were taken for one node whatever {column} says, since the other end has no such "
                    "column. If ids are unique only within a dataset, add it."
                )
    return None


def qualified(dataset: object, node: object) -> str:
    return f"{dataset}:{node}"


def node_ids(datasets: Sequence[str], ids: Sequence[str], stem: str) -> tuple[Array, dict[str, Array]]:
    """The ids of distinct nodes, and the attribute with their datasets. With one dataset, ids stay as they are."""
    attributes = {stem: np.array(datasets, object)}
    if len(set(datasets)) <= 1:
        return text_id_array(ids), attributes
    joined = list(map(qualified, datasets, ids))
    if any(":" in name for name in set(datasets)) and len(set(joined)) < len(set(zip(datasets, ids, strict=True))):
        raise InputError("Two nodes would get one id, as dataset:id. Take the colons out of the datasets' names.")
    return np.array(joined, TEXT), attributes
