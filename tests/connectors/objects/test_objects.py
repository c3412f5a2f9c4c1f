import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import qcgraph

PATH = np.array([[0, 2, 0, 0], [2, 0, 3, 0], [0, 3, 0, 4], [0, 0, 4, 0]])
SCORES = {"score": [0.5, 0.25], "id_l": [7, 8], "id_r": [8, 9]}
PAIRS = pd.MultiIndex.from_tuples([(7, 8), (8, 9)])


@pytest.mark.parametrize(
    "kind", [np.array, np.float32, np.ndarray.tolist, pd.DataFrame, scipy.sparse.csr_array, pl.DataFrame]
)
def test_a_square_matrix_counts_each_pair_once_even_if_rounding_differs(kind, spelled):
    for matrix in (PATH, PATH + np.triu(PATH) * 1e-9):
        assert spelled(qcgraph.read(kind(matrix))).replace("column_", "") == "0-1:2 1-2:3 2-3:4"


@pytest.mark.parametrize(
    ("rows", "edges", "other"),
    [
        ([[0, 2, 0], [2, 0, 3], [0, 3, 0]], "0-1:2 1-2:3", "edges"),
        ([[1, 0.5, 0.25], [0.5, 1, 0], [0.25, 0, 1]], "0-1:0.5 0-2:0.25", "edges"),
        ([[0, 5], [5, 0]], "0-1:5", "edges"),
        ([[0, 1, 5], [1, 2, 6], [0, 2, 7]], "0-1:5 0-2:7 1-2:6", "matrix"),
        ([[0, 1], [1, 2]], "0-1 1-2", "matrix"),
    ],
)
@pytest.mark.parametrize("kind", [np.array, pd.DataFrame])
def test_symmetry_and_the_diagonal_decide_a_small_square_and_a_note_names_the_keyword(
    kind, rows, edges, other, spelled
):
    graph = qcgraph.read(kind(rows))
    assert (spelled(graph), f'format="{other}"' in graph.notes[0]) == (edges, True)
    assert spelled(qcgraph.read(kind(rows), format=other)) != edges


def test_pairs_and_triples_keep_their_positions(spelled):
    rows = [[0, 7, 1], [1, 7, 8], [2, 8, 7], [3, 8, 8], [4, 7, 7]]
    assert spelled(qcgraph.read(np.array(rows))) == spelled(qcgraph.read(rows)) == "0-7:1 1-7:8 2-8:7 3-8:8 4-7:7"
    sorted_frame = pd.DataFrame([(5, 6, 0.5), (6, 7, 0.25), (5, 7, 1)]).sort_values(2)
    assert spelled(qcgraph.read(sorted_frame)) == "5-6:0.5 5-7:1 6-7:0.25"
    with pytest.raises(qcgraph.InputError, match="transpose"):
        qcgraph.read(np.array([[0, 1, 2, 3], [1, 2, 3, 0]]))


def test_labels_decide_and_gaps_are_no_edges(spelled):
    assert spelled(qcgraph.read(pd.DataFrame([[1, 2], [2, np.nan]], ["a", "b"], ["a", "b"]))) == "a-b:2"
    graph = qcgraph.read(pd.crosstab(pd.Series(list("aab")), pd.Series(list("xyy"))))
    assert (spelled(graph), graph.sides.tolist()) == ("a-x a-y b-y", [False, False, True, True])


@pytest.mark.parametrize("kind", [np.array, pd.DataFrame, scipy.sparse.coo_array])
def test_a_square_matrix_may_have_two_sides(kind):
    graph = qcgraph.read(kind(np.tril(np.ones((4, 4)))), two_sided=True)
    assert (graph.nodes, graph.edges, int(graph.sides.sum())) == (8, 10, 4)


def test_the_adjacency_matrix_of_a_two_sided_graph_keeps_its_nodes():
    result = qcgraph.biclique(nx.to_scipy_sparse_array(nx.complete_bipartite_graph(2, 3)))
    assert (result.value, result.graph["nodes"]) == (2, 5)


@pytest.mark.parametrize(
    "source",
    [
        pl.DataFrame(SCORES),
        pl.LazyFrame(SCORES),
        pa.table(SCORES),
        pa.record_batch(SCORES),
        pd.Series([0.5, 0.25], PAIRS),
        pd.DataFrame({"name": [1, 0], "town": [0, 1], "score": [0.5, 0.25]}, PAIRS),
        pd.DataFrame(SCORES).set_index("id_l"),
        pd.DataFrame(SCORES).astype({"id_r": str}),
        np.array([((7, 8), 0.5), ((8, 9), 0.25)], [("pairs", int, 2), ("score", "f4")]),
        [((7, 8), 0.5), ((8, 9), 0.25)],
    ],
    ids=range(10),
)
def test_scored_pairs_keep_their_ids(source, spelled):
    graph = qcgraph.read(source)
    assert (spelled(graph), graph.ids.tolist()) == ("7-8:0.5 8-9:0.25", [7, 8, 9])


def test_a_multi_index_alone_is_pairs(spelled):
    assert spelled(qcgraph.read(PAIRS)) == "7-8 8-9"


def test_numbers_and_text_in_the_ends_are_one_node_if_spelled_alike(spelled):
    assert spelled(qcgraph.read(pd.DataFrame({"source": [1, 2], "target": ["2", "x"]}))) == "1-2 2-x"
    assert qcgraph.read(pd.DataFrame({"source": [7, 8], "target": ["008", "007"]})).nodes == 4


def test_a_frame_has_ids_within_datasets(spelled):
    frame = pd.DataFrame({"dataset_l": ["shop"], "id_l": [1], "dataset_r": ["bank"], "id_r": [1]})
    graph = qcgraph.read(frame)
    assert (spelled(graph), graph.attributes["dataset"].tolist()) == ("bank:1-shop:1", ["bank", "shop"])


def test_igraph_keeps_the_nodes_of_networkx(spelled):
    assert spelled(qcgraph.read(igraph.Graph.from_networkx(nx.Graph([("b", "a"), ("c", "b")])))) == "a-b b-c"


def test_only_directed_objects_lose_edges_to_mutual():
    arcs = [(0, 1), (1, 0), (1, 2)]
    directed = [arcs, pd.DataFrame(arcs), nx.DiGraph(arcs), igraph.Graph(arcs, directed=True)]
    undirected = [nx.Graph(arcs), igraph.Graph(arcs), PATH[:3, :3]]
    assert [qcgraph.read(source, mutual=True).edges for source in directed + undirected] == [1] * 4 + [2] * 3


def test_a_square_matrix_that_is_said_to_have_two_sides_has_them_even_if_symmetric():
    graph = qcgraph.read(np.array([[0, 1, 0, 1], [1, 0, 1, 0]] * 2), two_sided=True)
    assert (graph.nodes, graph.edges) == (8, 8)
