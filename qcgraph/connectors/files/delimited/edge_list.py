"""Edge lists in delimited text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qcgraph.connectors.edge_columns import (
    default_weight,
)
from qcgraph.connectors.files.delimited import scanner
from qcgraph.connectors.files.delimited.scanner import Dialect, Fields
from qcgraph.connectors.files.streams import workbook
from qcgraph.connectors.files.streams.file_part import FilePart
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.part import Cells
from qcgraph.errors import near_names
from qcgraph.options.reading import Reading

_KEY = re.compile(r"""['"]([^'"]+)['"]\s*:""")


@dataclass(kw_only=True)
class TextPart(FilePart):
    dialect: Dialect
    encoding: str | None
    needs_weights: bool = False
    weight_key: str | None = None
    """The weight's key, if the weight column holds NetworkX's dictionaries."""

    @property
    def delimiter(self) -> str:
        return self.dialect.delimiter

    def cells(self) -> Iterator[Cells]:
        roles, ids = self.roles, len(self.roles.ids)
        workbook.refuse_errors(self.file, self.dialect.first_line, roles.used if self.needs_weights else roles.ids)
        in_path = not self.constants.keys().isdisjoint(roles.used)
        dialect = replace(self.dialect, gaps=True)

        def cells_of(batch: Fields) -> Cells:
            batch = self._completed(batch) if in_path else batch
            if self.weight_key is not None:
                _narrow_to_value(batch, ids, self.weight_key)
            values = {name: batch.values(place) for place, name in enumerate(roles.columns, ids)}
            return Cells(batch.data, batch.spans, values, batch.error)

        batches = scanner.scan(self.file, self.encoding, dialect, roles.used, 0 if in_path else ids, self.team)
        return self.team.map(cells_of, batches) if roles.columns else map(cells_of, batches)

    def _completed(self, batch: Fields) -> Fields:
        """With the values from the path."""
        for place, column in enumerate(self.roles.used):
            if column in self.constants:
                value = np.frombuffer(self.constants[column].encode(), np.uint8)
                batch.spans[:, place] = len(batch.data), len(batch.data) + len(value)
                batch = batch._replace(data=np.concatenate([batch.data, value]))
        return batch


def with_dictionaries(part: TextPart, dictionaries: list[str], reading: Reading, plan: ReadPlan) -> TextPart:
    """Take the weights from attributes such as `{'weight': 0.5}`."""
    keys = {key for text in dictionaries for key in _KEY.findall(text)}
    if reading.weight is not None and reading.weight not in keys:
        hint = near_names(str(reading.weight), keys)
        raise part.file.error(f"the edges have no attribute {reading.weight!r}. {hint}")
    key = default_weight(keys, lambda _: True) if reading.weight is None else str(reading.weight)
    part = replace(part, dialect=replace(part.dialect, width=3))
    if key is None or plan.weights == "no":
        return replace(part, roles=replace(part.roles, unused_weight=key))
    roles = replace(part.roles, columns={"weight": 2}, weight_name=f"the attribute {key!r}")
    return replace(part, roles=roles, weight_key=key)


def _narrow_to_value(batch: Fields, column: int, key: str) -> None:
    """Shrink each dictionary's span to one value, which may be written `np.float64(0.5)`, or to nothing."""
    value = re.compile(rb"""['"]%b['"]\s*:\s*(?:[\w.]+\()?['"]?([^,'")}\s]*)""" % re.escape(key.encode()))
    data = batch.data.tobytes()
    matches = (value.search(data, start, end) for start, end in batch.spans[:, column].tolist())
    batch.spans[:, column] = np.array([match.span(1) if match else (0, 0) for match in matches]).reshape(-1, 2)
