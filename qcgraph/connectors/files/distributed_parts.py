"""Reads a folder of parts with Dask DataFrame, and gathers only its core, or only the values that are shared.

Every worker must see the folder at the same path.
"""

from collections.abc import Sequence
from functools import partial
from operator import itemgetter

import numpy as np
import pandas as pd

from qcgraph.connectors.edge_table import EdgeTable, EdgeValues, ListedEdges, joined
from qcgraph.connectors.files.streams.file_part import FilePart
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.row_table import RowTable
from qcgraph.connectors.rows.shared_values import KindLinks, NearTwins
from qcgraph.connectors.rows.subject_attributes import first_values
from qcgraph.connectors.rows.subject_table import Subjects, SubjectTable, read_subjects
from qcgraph.errors import InputError, import_extra
from qcgraph.graph.ids import TEXT, text_id_array
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress

_MOST_ROUNDS = 12
_LEFT, _RIGHT = "<", ">"


def _require_visible(part: FilePart) -> None:
    if not part.file.path.exists():
        raise InputError(
            f"A Dask worker cannot see {part.file.path}. Put the folder on storage that all of them share."
        )


def _frame(part: FilePart, reading: Reading) -> pd.DataFrame:
    """Each part is read as it would be locally. Ids become text, behind a mark for their side."""
    _require_visible(part)
    table = RowTable([part], reading, ReadPlan(threads=1))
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


def _texts(values: Array) -> pd.api.extensions.ExtensionArray:
    return pd.array(values.astype(TEXT).astype(object), dtype="string[pyarrow]")


def _no_links() -> pd.DataFrame:
    return pd.DataFrame({name: _texts(np.zeros(0)) for name in ("kind", "value", "subject")})


def _subjects_and_links(part: FilePart) -> tuple[Subjects, pd.DataFrame]:
    _require_visible(part)
    read = read_subjects([part], Reading(), least=1, threads=1)
    ids, frames = _texts(read.nodes.ids), [_no_links()]
    for kind, links in read.links.items():
        columns = {"kind": kind, "value": _texts(links.texts).take(links.values), "subject": ids.take(links.members)}
        frames.append(pd.DataFrame(columns).astype("string[pyarrow]"))
    return read._replace(links={}), pd.concat(frames, ignore_index=True)


def _marked(links: pd.DataFrame) -> pd.DataFrame:
    """It takes all the links of some values."""
    links = links.drop_duplicates()
    return links.assign(is_shared=links.duplicated(["kind", "value"], keep=False))


def read_shared(parts: Sequence[FilePart], reading: Reading, plan: ReadPlan) -> EdgeTable:
    frames = import_extra("dask.dataframe", "dask", "--scheduler")
    client, monitor = plan.scheduler, parts[0].file.monitor
    assert client is not None
    with client.as_current():
        reads = client.map(_subjects_and_links, parts, pure=False)
        each = client.gather(client.map(itemgetter(0), reads))
        links = frames.from_delayed(client.map(itemgetter(1), reads), meta=_no_links())
        links = client.persist(links.shuffle("value").map_partitions(_marked))
        totals, shared = client.gather(client.compute([links["kind"].value_counts(), links[links["is_shared"]]]))
    monitor.notes.add(
        f"Of {totals.sum():,} links, only the {len(shared):,} that proved shared on the cluster were gathered."
    )
    ids, nodes = _joined_nodes([read.nodes for read in each])
    by_kind = {}
    for kind, total in totals.items():
        own = shared[shared["kind"] == kind]
        values, texts = pd.factorize(own["value"], sort=True)
        members = ids.get_indexer(own["subject"])
        by_kind[kind] = KindLinks(members, values, np.array(texts.tolist(), TEXT), int(total) - len(own))
    twins: dict[str, NearTwins] = {}
    for kind, found in (item for read in each for item in read.twins.items()):
        twins[kind] = found._replace(pairs=found.pairs + twins[kind].pairs) if kind in twins else found
    return SubjectTable(Subjects(nodes, by_kind, twins), parts[0], reading)


def _joined_nodes(tables: list[NodeTable]) -> tuple[pd.Index, NodeTable]:
    """Their ids as text, and the nodes. One that is in several parts has the first value of each attribute."""
    numbers, ids = pd.factorize(pd.concat([pd.Series(_texts(table.ids)) for table in tables]))
    attributes = {}
    for name in tables[0].attributes:
        values = np.concatenate([table.attributes[name] for table in tables])
        attributes[name] = first_values(numbers, values, len(ids))
    return ids, NodeTable(text_id_array(ids.tolist()), attributes=attributes)
