"""Ids that are unique only within a dataset, as in a record linker's output, or within a bank or a family."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Column, Ends, Sample

_ISSUERS = {
    r"(bank|branch|institution|sort|routing|bic|swift|bsb|aba|blz|ifsc)(id|code|name|no|number)?": r"acc|konto",
    r"fid|(fam|family|pedigree|household)(id|no|number)?": r"^i?id|ind|person|member|sample|subject",
}
"""The heading of what gives out ids, and a part of theirs. A bank numbers its accounts, but not its customers."""


class Datasets(NamedTuple):
    stem: str
    """The heading without its mark of left or right."""
    columns: Ends


def beside(sample: Sample, ends: Ends) -> Datasets | None:
    """The columns that say which dataset, bank or family each end is from. Types count if one id has two of them."""
    for pair in sample.pairs:
        stem, columns = "_".join(pair.stem), sample.paired(pair)
        if pair.marks[0] in headings.words(ends[1].name) and pair.marks[1] in headings.words(ends[0].name):
            columns = columns[1], columns[0]
        issues = names_an_issuer(stem, ends)
        sure = headings.names_a_dataset(stem) or (issues and all(all(column.cells) for column in columns))
        scopes = sure or ((issues or stem.endswith(("type", "kind"))) and _tell_ids_apart(columns, ends))
        if scopes and set(columns).isdisjoint(ends) and any(column.filled for column in columns):
            return Datasets(stem, columns)
    return None


def names_an_issuer(name: str, ends: Sequence[Column] = ()) -> bool:
    kinds = [issued for issuer, issued in _ISSUERS.items() if re.fullmatch(issuer, headings.plain(name))]
    return bool(kinds) and all(re.search(kinds[0], end.meaning) or not end.is_named for end in ends)


def _tell_ids_apart(columns: Sequence[Column], ends: Sequence[Column]) -> bool:
    """Whether an id in `ends` is seen with two values in the `columns` that go with them."""
    values, ids = ([cell for column in side for cell in column.cells] for side in (columns, ends))
    return len(set(zip(values, ids, strict=True))) > len(set(ids))


def warning(sample: Sample, ends: Ends) -> str | None:
    """For a dataset or a bank that was not used, if an id is seen with two of its values."""
    for column, end in ((column, end) for column in sample.columns if column not in ends for end in ends):
        own = [word for word in headings.words(column.name) if word not in headings.words(end.name)]
        scopes = headings.names_a_dataset("_".join(own)) or names_an_issuer("_".join(own))
        related = len(own) < len(headings.words(column.name)) or names_an_issuer(column.name, ends)
        if scopes and related and not column.follows(end.cells):
            return (
                f"ids in {end} were taken for one node whatever {column} says, since the other end has no such "
                "column, or they are not headed as accounts. If they are unique only within it, join the two."
            )
    return None


def qualified(dataset: object, node: object) -> str:
    return f"{dataset}:{node}"
