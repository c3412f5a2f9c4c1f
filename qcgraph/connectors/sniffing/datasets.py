"""Ids that are unique only within a dataset, as in a record linker's output, or within a bank or a family."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.errors import InputError
from qcgraph.graph.ids import TEXT, text_id_array
from qcgraph.jit import Array

_ISSUERS = {
    r"(bank|branch|institution|sort|routing|bic|swift|bsb|aba|blz|ifsc)(id|code|name|no|number)?": r"acc|konto",
    r"fid|(fam|family|pedigree|household)(id|no|number)?": r"^i?id|ind|person|member|sample|subject",
}
"""The heading of what gives out ids, and a part of the heading of those ids."""


class Datasets(NamedTuple):
    stem: str
    """The heading without its mark of left or right."""
    columns: tuple[Column, Column]


def beside(sample: Sample, ends: tuple[Column, Column]) -> Datasets | None:
    """The columns that say which dataset, bank or family each end is from, or of which type it is."""
    for pair in sample.pairs:
        stem, columns = "_".join(pair.stem), (sample.columns[pair.source], sample.columns[pair.target])
        if pair.marks[0] in headings.words(ends[1].name) and pair.marks[1] in headings.words(ends[0].name):
            columns = columns[1], columns[0]
        if set(columns).isdisjoint(ends) and any(column.filled for column in columns) and _scope(stem, columns, ends):
            return Datasets(stem, columns)
    for column in sample.columns:
        if column not in ends and _issues(column.meaning, ends) and _tell_ids_apart((column, column), ends):
            return Datasets(column.name, (column, column))
    return None


def _scope(stem: str, columns: Sequence[Column], ends: Sequence[Column]) -> bool:
    if _issues(stem, ends):
        return all(all(column.cells) for column in columns) or _tell_ids_apart(columns, ends)
    return headings.names_a_dataset(stem) or (stem.endswith(("type", "kind")) and _tell_ids_apart(columns, ends))


def _issues(name: str, ends: Sequence[Column]) -> bool:
    """A bank numbers its accounts, but not its customers, who may have another bank too."""
    return any(
        re.fullmatch(issuer, headings.plain(name)) and all(re.search(issued, end.meaning) for end in ends)
        for issuer, issued in _ISSUERS.items()
    )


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
            scopes = headings.names_a_dataset(stem) or any(re.fullmatch(it, headings.plain(stem)) for it in _ISSUERS)
            if scopes and _tell_ids_apart([column], [end]):
                return (
                    f"ids in {end} were taken for one node whatever {column} says, since the other end has no such "
                    "column, or they are not headed as accounts. If they are unique only within it, join the two."
                )
    return None


def qualified(dataset: object, node: object) -> str:
    return f"{dataset}:{node}"


def node_ids(datasets: Sequence[str], ids: Sequence[str], stem: str) -> tuple[Array, dict[str, Array]]:
    """The ids of distinct nodes, and the attribute with their datasets. With one dataset, ids stay as they are.

    So they do with several banks or families, if no id is in two of them.
    """
    attributes = {stem: np.array(datasets, object)}
    issued = any(re.fullmatch(issuer, headings.plain(stem)) for issuer in _ISSUERS)
    if len(set(datasets)) <= 1 or (issued and len(set(ids)) == len(set(zip(datasets, ids, strict=True)))):
        return text_id_array(ids), attributes
    joined = list(map(qualified, datasets, ids))
    if any(":" in name for name in set(datasets)) and len(set(joined)) < len(set(zip(datasets, ids, strict=True))):
        raise InputError("Two nodes would get one id, as dataset:id. Take the colons out of the datasets' names.")
    return np.array(joined, TEXT), attributes
