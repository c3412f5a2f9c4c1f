"""Edge lists in delimited text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.files.delimited import scanner
from qcgraph.connectors.files.delimited.scanner import Dialect, Fields
from qcgraph.connectors.files.streams import workbook
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.part import Part, Rows
from qcgraph.connectors.sniffing.weights import WEIGHTS
from qcgraph.errors import near_names
from qcgraph.options.reading import Reading

_KEY = re.compile(r"""['"]([^'"]+)['"]\s*:""")


@dataclass(frozen=True, kw_only=True)
class TextPart(Part):
    dialect: Dialect
    weight_key: str | None = None
    """The weight's key, if the weight column holds NetworkX's dictionaries."""

    def rows(self, file: File, reading: Reading, plan: ReadPlan) -> Iterator[Rows]:
        roles, ids = self.roles, len(self.roles.ids)
        workbook.refuse_errors(file, self.dialect.first_line, roles.used if plan.weights == "yes" else roles.ids)
        decimals = Decimals(reading.decimal, self.dialect.delimiter, file.note)
        parse = decimals.required if plan.weights == "yes" else decimals.column
        gaps = roles.node_key is not None or not self.constants.keys().isdisjoint(roles.used)
        for batch in scanner.scan(file, reading.encoding, self.dialect, roles.used, 0 if gaps else ids):
            batch = self._completed(batch) if gaps else batch
            if self.weight_key is not None:
                _narrow_to_value(batch, ids, self.weight_key)
            if len(batch.spans):
                yield Rows(batch.data, batch.spans, None if roles.weight is None else parse(batch, ids))

    def _completed(self, batch: Fields) -> Fields:
        """With the values from the path, and without the rows that are nodes."""
        for place, column in enumerate(self.roles.used):
            if column in self.constants:
                value = np.frombuffer(self.constants[column].encode(), np.uint8)
                batch.spans[:, place] = len(batch.data), len(batch.data) + len(value)
                batch = batch._replace(data=np.concatenate([batch.data, value]))
        ids = batch.spans[:, : len(self.roles.ids)]
        filled = ids[..., 1] > ids[..., 0]
        edges = filled.any(axis=1) | (self.roles.node_key is None)
        for row in np.flatnonzero(edges & ~filled.all(axis=1))[:1]:
            raise batch.error(row, "a value is missing from this row.")
        return batch.only(np.flatnonzero(edges))


def with_dictionaries(
    part: TextPart, file: File, dictionaries: list[str], reading: Reading, plan: ReadPlan
) -> TextPart:
    """Take the weights from attributes such as `{'weight': 0.5}`."""
    keys = {key for text in dictionaries for key in _KEY.findall(text)}
    if reading.weight is not None and reading.weight not in keys:
        raise file.error(f"the edges have no attribute {reading.weight!r}. {near_names(str(reading.weight), keys)}")
    likely = (key for name in WEIGHTS for key in sorted(keys) if key.casefold() == name)
    key = next(likely, None) if reading.weight is None else str(reading.weight)
    part = replace(part, dialect=replace(part.dialect, width=3))
    if key is None or plan.weights == "no":
        return replace(part, roles=replace(part.roles, unused_weight=key))
    return replace(part, roles=replace(part.roles, weight=2, weight_name=f"the attribute {key!r}"), weight_key=key)


def _narrow_to_value(batch: Fields, column: int, key: str) -> None:
    """Shrink each dictionary's span to one value, which may be written `np.float64(0.5)`, or to nothing."""
    value = re.compile(rb"""['"]%b['"]\s*:\s*(?:[\w.]+\()?['"]?([^,'")}\s]*)""" % re.escape(key.encode()))
    data = batch.data.tobytes()
    matches = (value.search(data, start, end) for start, end in batch.spans[:, column].tolist())
    batch.spans[:, column] = np.array([match.span(1) if match else (0, 0) for match in matches]).reshape(-1, 2)
