"""The table of `--all-nodes`: the members' rows, and then a row for each node that is in no group."""

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.results.columns import Column, MemberTable, Per
from qcgraph.results.evidence import json_value
from qcgraph.results.groups import Groups, objects


def with_every_node(table: MemberTable, graph: Graph, core_numbers: Array) -> MemberTable:
    """The table's members must be numbered as the graph's nodes are."""
    groups = table.groups
    rest = np.flatnonzero(np.bincount(groups.members, minlength=graph.nodes) == 0)
    # The rest follow as one more group, which has no values.
    sizes = np.append(groups.sizes, len(rest)) if len(rest) else groups.sizes
    rows = Groups.of(np.concatenate([groups.members, rest]), sizes)
    columns = {name: _extended(column, rows) for name, column in table.columns.items()}
    known = {"name": graph.names, **graph.attributes}
    for name, shown in groups.member_columns.items():
        if (values := known.get(name)) is not None:
            whole = Column(objects(json_value(values[rows.members].tolist())), Per.MEMBER)
            columns |= {heading: whole for heading, column in table.columns.items() if column.values is shown}
    degrees, inside = graph.degrees()[rows.members], np.pad(_edges_inside(graph, groups), (0, len(rest)))
    added = {
        "degree": degrees,
        "core_number": core_numbers[rows.members],
        "edges_inside": inside,
        "edges_outside": degrees - inside,
    }
    for name, counts in added.items():
        if name in columns:
            columns[f"node_{name}"] = columns.pop(name)
        columns[name] = Column(counts.astype(np.int64), Per.MEMBER)
    return MemberTable(rows, columns)


def _extended(column: Column, rows: Groups) -> Column:
    if column.per is Per.NODE:
        return column
    keys = np.arange(len(column.values)) if column.keys is None else column.keys
    missing = (len(rows) if column.per is Per.GROUP else len(rows.members)) - len(keys)
    return column._replace(keys=np.pad(keys, (0, missing), constant_values=-1)) if missing else column


def _edges_inside(graph: Graph, groups: Groups) -> Array:
    """For each member, its neighbours in its group."""
    group_of, (tails, arcs) = groups.group_of_members() << 32, graph.arcs_of(groups.members)
    inside = np.isin(group_of[tails] | graph.indices[arcs], group_of | groups.members)
    return np.bincount(tails[inside], minlength=len(groups.members))
