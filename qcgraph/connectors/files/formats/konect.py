"""KONECT's edge lists. Columns 3 and 4 are an optional weight and time, and the first line says what they mean."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.files.delimited import scanner
from qcgraph.connectors.files.delimited.edge_list import TextPart
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.files.streams.file_part import FilePart
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.interner import Interner
from qcgraph.connectors.rows.part import Cells
from qcgraph.connectors.sniffing import column_roles
from qcgraph.connectors.sniffing.sample import Sample
from qcgraph.jit import Array
from qcgraph.options.reading import Reading

_WEIGHT, _TIME = 2, 3


def part_of(file: File, reading: Reading, plan: ReadPlan) -> FilePart:
    lines, complete = text.start_of(file, reading.encoding)
    kinds = set(re.findall(r"\w+", lines[0])) if lines and lines[0].startswith("%") else set()
    rows = [line.split() for line in lines if line.strip() and not line.lstrip().startswith(("%", "#"))]
    announced = re.fullmatch(r"%\s*(\d+)\s+\d+\s+\d+\s*", lines[1]) if len(lines) > 1 else None
    if announced and complete and len(rows) < int(announced[1]):
        file.note(f"it announces {int(announced[1]):,} edges, and has {len(rows):,} rows. It may have been cut short.")
    # Where edges may repeat, the third column says how often.
    plain = {"unweighted", "dynamic"} if plan.counts_rows else {"unweighted", "dynamic", "positive"}
    weighted = not plain & kinds and any(len(row) > _WEIGHT for row in rows)
    weight = reading.weight or (_WEIGHT + 1 if weighted else None)
    settled = replace(
        reading, source_column=reading.source_column or 1, target_column=reading.target_column or 2, weight=weight
    )
    wanted = plan if weight is not None else replace(plan, weights="no")
    roles = column_roles.choose(
        Sample(None, rows or [["", "", "", ""]], complete, file.name), settled, wanted, file.note
    )
    two_sided = "bip" in kinds or (plan.sides and not {"sym", "asym"} & kinds)
    part = _Events if "dynamic" in kinds else TextPart
    if part is _Events:
        roles = replace(roles, ends_phrase="the edges that are left after the last addition and removal")
    directed, dialect = "sym" not in kinds, scanner.Dialect()
    return part(
        file=file, roles=roles, two_sided=two_sided, directed=directed, dialect=dialect, encoding=reading.encoding
    )


@dataclass(kw_only=True)
class _Events(TextPart):
    """A dynamic network: +1 adds an edge, and -1 takes it away."""

    def cells(self) -> Iterator[Cells]:
        lasting, done = self._lasting(), 0
        for cells in super().cells():
            yield cells.only(np.flatnonzero(lasting[done : done + len(cells.spans)]))
            done += len(cells.spans)

    def _lasting(self) -> Array:
        """For each row, whether it adds its edge and is the last to touch it."""
        interner, decimals = Interner(self.two_sided), Decimals(".", " ", self.note)
        batches = [
            (
                interner.numbers(batch.data, batch.spans),
                batch.numbers(_WEIGHT, decimals),
                decimals.numbers(batch.column(_TIME)),
            )
            for batch in scanner.scan(self.file, self.encoding, self.dialect, [0, 1, _WEIGHT, _TIME], 2)
        ]
        if not batches:
            return np.zeros(0, bool)
        pairs, signs, times = map(np.concatenate, zip(*batches, strict=True))
        keys = (pairs if self.directed else np.sort(pairs)) @ np.array([len(interner), 1], np.int64)
        order = np.lexsort((np.nan_to_num(times), keys))
        lasting = np.zeros(len(keys), bool)
        lasting[order[np.diff(keys[order], append=-1) != 0]] = True
        return lasting & (signs > 0)
