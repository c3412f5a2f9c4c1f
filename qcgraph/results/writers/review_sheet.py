"""The file of `--to-review`: a row for each pair, and an empty column for the answer."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.results.evidence import json_value
from qcgraph.results.writers.atomic_file import atomic_file
from qcgraph.results.writers.csv_file import cell

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_SURVIVES = re.compile(rf"0|[1-9]\d{{0,10}}|(?!({_MONTHS})[a-z]*\W?\d|true$|false$)[a-z]([ -~]*[!-~])?", re.I | re.A)
"""The ids that a spreadsheet saves as it found them. It would change 007, 1e5, 3-4, SEPT2 and a long number."""


def write_sheet(path: Path, graph: Graph, sources: Array, targets: Array, scores: Array, show: Sequence[str]) -> None:
    ends = {"source": sources, "target": targets}
    columns: dict[str, list[object]] = {end: graph.ids[nodes].tolist() for end, nodes in ends.items()}
    columns["score"] = [float(f"{score:.6g}") for score in scores.tolist()]
    shown = {} if graph.names is None else {"name": graph.names}
    shown |= {name: graph.attributes[name] for name in show if name in graph.attributes}
    for name, values in shown.items():
        columns |= {f"{end}_{name}": json_value(values[nodes].tolist()) for end, nodes in ends.items()}
    columns["match"] = [None] * len(scores)
    pairs = [(str(source), str(target)) for source, target in zip(columns["source"], columns["target"], strict=True)]
    if not all(_SURVIVES.fullmatch(node) for pair in pairs for node in pair):
        columns["exact_ids"] = [json.dumps(pair) for pair in pairs]
    lines = (",".join(map(cell, row)) + "\r\n" for row in [columns, *zip(*columns.values(), strict=True)])
    try:
        with atomic_file(path) as whole:
            whole.file.write("".join(lines).encode(errors="replace"))
            whole.finish()
            whole.move_to(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
