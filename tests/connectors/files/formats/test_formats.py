import csv
import io
import tempfile
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import qcgraph
from tests.support import edges_of

AWKWARD = ["007", "7", "NA", "null", "b#1", "Smith, J", "it's", "a;b", "x|y", "Zoë", "名前", "1" * 22, "a&b<c>", "-1"]
UNRULY = ['say "hi"', "two\nlines", "tab\tbed", "#tag"]


def as_text(graph, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([("source", "target"), *graph.edges])
    return text.getvalue().encode()


def as_workbook(graph):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [("Source", "Target"), *graph.edges]:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def by_networkx(write):
    def written(graph):
        write(graph, data := io.BytesIO())
        return data.getvalue()

    return written


def as_dimacs(graph):
    return "".join(
        [f"c made up\np edge {len(graph)} {graph.size()}\n", *(f"e {u} {v}\n" for u, v in graph.edges)]
    ).encode()


def as_binary_dimacs(graph):
    preamble, matrix = (
        f"c made up\np edge {len(graph)} {graph.size()}\n",
        nx.to_numpy_array(graph, sorted(graph), bool),
    )
    rows = [np.packbits(row[: v + 1]).tobytes() for v, row in enumerate(matrix)]
    return b"".join([f"{len(preamble)}\n{preamble}".encode(), *rows])


def as_metis(graph):
    return "".join(
        [f"% made up\n{len(graph)} {graph.size()}\n", *(" ".join(map(str, graph[v])) + "\n" for v in sorted(graph))]
    ).encode()


def as_matrix_market(graph):
    scipy.io.mmwrite(data := io.BytesIO(), nx.to_scipy_sparse_array(graph, sorted(graph)))
    return data.getvalue()


NAMED = {
    "g.csv": as_text,
    "g.tsv": lambda graph: as_text(graph, delimiter="\t", quoting=csv.QUOTE_ALL),
    "g.xlsx": as_workbook,
    "g.parquet": lambda graph: pd.DataFrame(list(graph.edges), columns=["src", "dst"]).to_parquet(),
    "g.gexf": by_networkx(nx.write_gexf),
    "g.gml": by_networkx(nx.write_gml),
    "g.graphml": by_networkx(nx.write_graphml),
    "g.net": by_networkx(nx.write_pajek),
}
NUMBERED = {"g.clq": as_dimacs, "g.clq.b": as_binary_dimacs, "g.graph": as_metis, "g.mtx": as_matrix_market}


def read(name, data, **options):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(data)
        return qcgraph.read(Path(folder, name), **options)


def graphs(ids):
    return st.lists(st.lists(st.sampled_from(ids), min_size=2, max_size=2, unique=True), min_size=1, max_size=20).map(
        nx.Graph
    )


@pytest.mark.parametrize("name", NAMED)
@given(data=st.data())
def test_graphs_with_awkward_ids_come_back_whole(name, data):
    graph = data.draw(graphs(AWKWARD + UNRULY * (name not in ("g.net", "g.graphml"))))
    if name == "g.net":  # NetworkX quotes only the labels that hold a space.
        graph = nx.relabel_nodes(graph, "{} x".format)
    is_table = name in ("g.csv", "g.tsv", "g.xlsx", "g.parquet")
    found = edges_of(read(name, NAMED[name](graph), na_values="?" if is_table else ()))
    assert {frozenset(map(str, pair)) for pair in found} == set(map(frozenset, graph.edges))


@pytest.mark.parametrize("name", NUMBERED)
@given(graph=graphs(range(1, 20)))
def test_numbered_graphs_come_back_whole_with_their_isolated_nodes(name, graph):
    graph.add_nodes_from(range(1, 22))
    found = read(name, NUMBERED[name](graph))
    assert (found.nodes, edges_of(found)) == (21, set(map(frozenset, graph.edges)))


def sample(name):
    return (NAMED | NUMBERED)[name](
        nx.relabel_nodes(nx.petersen_graph(), (lambda v: v + 1) if name in NUMBERED else "n{}".format)
    )


@pytest.mark.parametrize("name", NAMED | NUMBERED)
@settings(max_examples=150)
@given(
    at=st.floats(0, 1),
    cut=st.sampled_from([0, 1, 5, 10**6]),
    noise=st.binary(max_size=3) | st.sampled_from([b"9" * 25, b"\n", b'"', b"-", b" "]),
)
def test_a_damaged_file_is_a_graph_or_a_clear_error(name, at, cut, noise):
    data = sample(name)
    place = int(at * len(data))
    try:
        graph = read(name, data[:place] + noise + data[place + cut :])
    except qcgraph.InputError as error:
        assert len(str(error)) < 1000
    else:
        assert (graph.indices < graph.nodes).all()


@pytest.mark.parametrize("name", [*NUMBERED, "g.parquet", "g.xlsx", "g.gexf", "g.gml", "g.graphml"])
def test_a_truncated_file_that_knows_its_size_is_an_error(name):
    data = sample(name)
    with pytest.raises(qcgraph.InputError):
        read(name, data[: data.rfind(b"\n", 0, len(data) * 7 // 8) + 1] if name != "g.clq.b" else data[:-2])


@pytest.mark.parametrize("name", [name for name in NAMED | NUMBERED if name != "g.graph"])
def test_the_format_is_told_from_the_content(name):
    assert read("download", sample(name)).edges == 15


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("g.clq", b"p edge 90000000000 1\ne 1 2\n"),
        ("g.graph", b"90000000000 1\n2\n1\n"),
        ("g.mtx", b"%%MatrixMarket matrix coordinate pattern general\n90000000000 90000000000 1\n1 2\n"),
        ("g.net", b"*Vertices 90000000000\n*Edges\n1 2\n"),
    ],
)
def test_a_header_that_claims_too_much_is_refused_with_an_estimate(name, data):
    with pytest.raises(qcgraph.InputError, match="GB of memory"):
        read(name, data)


def test_metis_weights_are_not_taken_for_neighbours():
    graph = read("g.graph", b"3 2 011\n5 2 7\n6 1 7 3 -1\n4 2 -1\n")
    assert (graph.node_weights.tolist(), graph.pairs()[1].tolist(), graph.repeats) == ([5, 6, 4], [7, -1], 0)


def test_rectangular_matrices_and_konect_files_have_two_sides():
    matrix = read("g.mtx", b"%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2\n")
    konect = read("out.g", b"% bip unweighted\n% 2 1 2\n1 1\n1 2 1 1200000\n")
    for graph in (matrix, konect):
        assert (graph.ids.tolist(), graph.sides.tolist(), graph.edges) == ([1, 1, 2], [False, True, True], 2)


def test_the_sheet_with_the_edges_is_found():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About this file"])
    for row in [("Title",), (), (None, "from", "to"), (None, 1, 2.0), (None, 2, 3)]:
        book.create_sheet("Edges") if "Edges" not in book else None
        book["Edges"].append(row)
    book.save(data)
    graph = read("g.xlsx", data.getvalue())
    assert (graph.ids.tolist(), "sheet" in graph.notes[0]) == ([1, 2, 3], True)


def test_graphml_from_igraph_keeps_its_names(tmp_path):
    igraph.Graph.TupleList([("ann", "bob")]).write_graphml(str(tmp_path / "g.graphml"))
    assert qcgraph.read(tmp_path / "g.graphml").ids.tolist() == ["ann", "bob"]


def test_xml_entities_are_refused():
    with pytest.raises(qcgraph.InputError, match="entities"):
        read("g.gexf", b'<!DOCTYPE g [<!ENTITY a "b">]><gexf><graph/></gexf>')
