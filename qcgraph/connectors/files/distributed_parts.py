"""Peels a folder of parts with Dask DataFrame, and gathers only the core.

Every worker must see the folder at the same path.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from qcgraph.connectors.files.streams.file import File, open_file
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.part import Part
from qcgraph.connectors.rows.row_table import Table
from qcgraph.errors import InputError, import_extra
from qcgraph.graph.builder import Builder
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import TEXT, text_id_array
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress, Watch

_MOST_ROUNDS = 12
_LEFT, _RIGHT = "<", ">"


def _frame(path: str, part: Part, reading: Reading, plan: ReadPlan) -> pd.DataFrame:
    """Each part goes through qcgraph's own reader. Ids become text, behind a mark for their side."""
    if not os.path.exists(path):
        raise InputError(f"A Dask worker cannot see {path}. Put the folder on storage that all of them share.")
    with open_file(path, Watch()) as file:
        graph = Table(path, [(file, part)], reading, plan).read(None)
    marks = np.array(" ", TEXT) if graph.sides is None else np.where(graph.sides, _RIGHT, _LEFT).astype(TEXT)
    ids = pd.array(np.strings.add(marks, graph.ids.astype(TEXT)).astype(object), dtype="string[pyarrow]")
    pairs, _ = graph.pairs()
    return pd.DataFrame({"source": ids.take(pairs[:, 0]), "target": ids.take(pairs[:, 1])})


def read_core(parts: Sequence[tuple[File, Part]], reading: Reading, plan: ReadPlan, watch: Watch) -> Graph:
    frames = import_extra("dask.dataframe", "dask", "--scheduler")
    client: Any = plan.scheduler
    empty = pd.DataFrame({end: pd.array([], dtype="string[pyarrow]") for end in ("source", "target")})
    each = partial(_frame, reading=replace(reading, nodes=None, stream=False), plan=ReadPlan(sides=plan.sides))
    paths, layouts = [os.path.abspath(file.name) for file, _ in parts], [part for _, part in parts]
    layouts[0].roles.tell(watch, False)
    with client.as_current():
        edges = client.persist(frames.from_map(each, paths, layouts, meta=empty))
        total = left = client.compute(edges.shape[0]).result()
        for _ in range(_MOST_ROUNDS):
            watch.report(Progress("peel", left, None, "edges"))
            ends = frames.concat([edges[[end]].rename(columns={end: "node"}) for end in edges.columns])
            degrees = ends.groupby("node").size(split_out=edges.npartitions).to_frame("degree").reset_index()
            strong = client.persist(degrees[degrees["degree"] >= plan.least_degree][["node"]])
            for end in ("source", "target"):
                edges = edges.merge(strong.rename(columns={"node": end}), on=end)
            edges = client.persist(edges)
            before, left = left, client.compute(edges.shape[0]).result()
            if left >= 0.9 * before:
                break
        MemoryBudget("The core").require(left / 4, 5 * left)
        core = client.compute(edges).result()
    watch.note(f"Of {total:,} edges, only the {left:,} that survived peeling on the cluster were gathered and counted.")
    numbers, marked = pd.factorize(pd.concat([core["source"], core["target"]]))
    names = marked.tolist()
    sides = np.array([name[0] == _RIGHT for name in names], bool) if layouts[0].two_sided else None
    graph = Builder().add(numbers.reshape(2, -1).T).graph(text_id_array([name[1:] for name in names]), sides=sides)
    return replace(graph, is_part=True)
