"""Peels a folder of parts with Dask DataFrame, and gathers only the core.

Every worker must see the folder at the same path.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from qcgraph.connectors.edge_table import EdgeTable, EdgeValues, ListedEdges, joined
from qcgraph.connectors.files.streams.file_part import FilePart
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.row_table import RowTable
from qcgraph.errors import InputError, import_extra
from qcgraph.graph.ids import TEXT, text_id_array
from qcgraph.graph.node_table import NodeTable
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress

_MOST_ROUNDS = 12
_LEFT, _RIGHT = "<", ">"


def _frame(part: FilePart, reading: Reading) -> pd.DataFrame:
    """Each part is read as it would be locally. Ids become text, behind a mark for their side."""
    if not part.file.path.exists():
        raise InputError(
            f"A Dask worker cannot see {part.file.path}. Put the folder on storage that all of them share."
        )
    table = RowTable([part], reading, ReadPlan())
    pairs = joined(list(table.batches())).pairs
    nodes = table.nodes()
    marks = np.array(" ", TEXT) if nodes.sides is None else np.where(nodes.sides, _RIGHT, _LEFT).astype(TEXT)
    ids = pd.array(np.strings.add(marks, nodes.ids.astype(TEXT)).astype(object), dtype="string[pyarrow]")
    return pd.DataFrame({"source": ids.take(pairs[:, 0]), "target": ids.take(pairs[:, 1])})


def read_core(parts: Sequence[FilePart], reading: Reading, plan: ReadPlan) -> EdgeTable:
    frames = import_extra("dask.dataframe", "dask", "--scheduler")
    client, monitor = plan.scheduler, parts[0].file.monitor
    assert client is not None
    empty = pd.DataFrame({end: pd.array([], dtype="string[pyarrow]") for end in ("source", "target")})
    with client.as_current():
        edges = client.persist(frames.from_map(partial(_frame, reading=reading), list(parts), meta=empty))
        total = left = client.compute(edges.shape[0]).result()
        for _ in range(_MOST_ROUNDS):
            monitor.report(Progress("peel", left, None, "edges"))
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
    monitor.notes.add(
        f"Of {total:,} edges, only the {left:,} that survived peeling on the cluster were gathered and counted."
    )
    numbers, marked = pd.factorize(pd.concat([core["source"], core["target"]]))
    names = marked.tolist()
    sides = np.array([name[0] == _RIGHT for name in names], bool) if parts[0].two_sided else None
    nodes = NodeTable(text_id_array([name[1:] for name in names]), sides)
    table = ListedEdges(parts[0].roles.ends_phrase, nodes, numbers.reshape(2, -1).T, EdgeValues(), directed=False)
    table.is_part = True
    return table
