import json
import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import qcgraph
from tests.support import PAYMENTS, complete, groups_of

EDGES = [*complete(0, 1, 2, 3), (3, 4)]


@pytest.mark.parametrize(
    "source",
    [
        EDGES,
        iter(EDGES),
        np.array(EDGES),
        igraph.Graph(edges=EDGES, directed=True),
        nx.MultiDiGraph(EDGES + EDGES),
        nx.Graph(EDGES).edges(data=True),
        pd.DataFrame(EDGES),
        pd.DataFrame(EDGES, columns=["target", "source"]).assign(weight=0.5),
        nx.to_scipy_sparse_array(nx.Graph(EDGES)),
        scipy.sparse.triu(nx.to_scipy_sparse_array(nx.Graph(EDGES))),
    ],
    ids=lambda source: type(source).__name__,
)
def test_every_kind_of_source_gives_the_same_answer(source, capsys):
    result = qcgraph.clique(source)
    assert (groups_of(result), result.graph["edges"]) == ([[0, 1, 2, 3]], 7)
    assert capsys.readouterr() == ("", "")


def test_any_hashable_is_an_id():
    ids = [(0, 1), "1", 1, 2**70, frozenset([2])]
    assert set(qcgraph.clique(nx.complete_graph(ids), around=[(0, 1)]).communities[0].members) == set(ids)


def test_a_graph_is_read_once_and_used_again():
    graph = qcgraph.read(PAYMENTS)
    assert qcgraph.communities(graph).value == 12 > qcgraph.clique(graph).value


def test_results_become_frames_and_igraph_objects_in_the_callers_numbering():
    source = igraph.Graph.TupleList([("z", "y"), *complete("y", "c", "b", "a")])
    result = qcgraph.clique(source)
    assert result.to_frame()[["community", "node"]].to_numpy().tolist() == [[1, name] for name in "abcy"]
    assert sorted(source.vs[result.to_igraph()[0]]["name"]) == list("abcy")
    clustering = qcgraph.partition(source, 1).to_igraph()
    assert (type(clustering), len(clustering), clustering.giant().density()) == (igraph.VertexClustering, 2, 1)


def test_the_notebook_display_escapes_ids():
    assert "&lt;b&gt;" in qcgraph.clique([("<b>", "x")])._repr_html_()


def test_progress_is_reported_by_phase():
    seen = []
    qcgraph.communities(PAYMENTS, top="all", min_size=3, gamma=0.6, progress=seen.append)
    assert {"read", "peel", "search", "groups"} <= {progress.phase for progress in seen}


@pytest.mark.parametrize(
    ("source", "given", "message"),
    [
        (EDGES, {"gamma": 1.5}, "^gamma must"),
        (EDGES, {"gamma": float("nan")}, "^gamma must"),
        (EDGES, {"top": 0}, "^top must"),
        (EDGES, {"top": "many"}, "^top must"),
        (EDGES, {"threads": 0}, "^threads must"),
        (EDGES, {"time_limit": -1}, "^time_limit must"),
        (EDGES, {"method": "bls"}, "nuqclq"),
        (EDGES, {"timelimit": 3}, "Did you mean 'time_limit'"),
        (EDGES, {"write": "ring"}, "must be Neo4j"),
        (EDGES, {"dry_run": True}, "dry_run needs write=NAME"),
        ([(1, None)], {}, "None"),
        (["ab"], {}, "not a pair"),
        (pd.DataFrame({"source": [1, 2], "target": [None, None]}), {}, "no value in column 'target'"),
        (42, {}, "Cannot read a graph from int"),
        (PAYMENTS.with_name("payment.csv"), {}, "Did you mean 'payments.csv'"),
    ],
)
def test_bad_input_names_its_cause(source, given, message):
    with pytest.raises(qcgraph.InputError, match=message):
        qcgraph.communities(source, **given)


def test_importing_the_command_line_loads_nothing_heavy():
    code = "import sys, qcgraph.cli; print(*{'numpy', 'numba', 'pandas', 'neo4j', 'igraph'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"


@pytest.mark.parametrize("kind", ["shop", 0, None])
def test_an_attribute_called_type_does_not_hide_the_sides_of_networkx(kind):
    graph = nx.Graph()
    graph.add_nodes_from("xy", bipartite=0, type=kind)
    graph.add_nodes_from("ab", bipartite=1, type=kind)
    graph.add_edges_from((u, v) for u in "xy" for v in "ab")
    assert qcgraph.biclique(graph).communities[0].left == ["x", "y"]


def test_numpy_scalars_give_the_same_json_as_pythons_own():
    pairs = [(1, 2), (2, 3), (1, 3), (3, 4)]
    for find, own in (
        (qcgraph.clique, {"top": 3, "seed": 1, "time_limit": 60.0, "min_size": 2, "overlap": 0.3, "threads": 1}),
        (qcgraph.plex, {"s": 2, "around": 3, "max_steps": 100, "target": 3}),
        (qcgraph.quasi_clique, {"gamma": 0.8, "method": "nuqclq", "param": {"beta": 0.1, "step_max": 5}}),
        (qcgraph.biclique, {"extend": True, "stream": False}),
        (qcgraph.partition, {"gamma": 0.8, "connected": True}),
        (qcgraph.cluster, {"missing": -0.1, "threshold": 0.3}),
    ):

        def as_numpy(value):
            if isinstance(value, dict):
                return {name: as_numpy(item) for name, item in value.items()}
            return {int: np.int64, float: np.float32, bool: np.bool_, str: np.str_}[type(value)](value)

        plain, numpy = (json.loads(json.dumps(find(pairs, **given).to_dict())) for given in (own, as_numpy(own)))
        assert all(plain[name] == numpy[name] for name in ("parameters", "seed", "method", "value"))
    assert qcgraph.clique(pairs, around=np.array([1, 2])).parameters == {"around": [1, 2]}


@pytest.mark.parametrize("kind", [list, tuple, np.array, lambda weights: np.array(weights, np.float32)])
def test_a_list_of_node_weights_is_taken_where_its_order_is_certain(kind):
    weights, path = kind([0.1, 1, 5]), [(0, 1), (1, 2)]
    named = igraph.Graph(path, vertex_attrs={"name": ["z", "m", "a"]})
    assert groups_of(qcgraph.clique(named, node_weights=weights)) == [["a", "m"]]
    for source in (igraph.Graph(path), nx.Graph(path), path[::-1], nx.to_scipy_sparse_array(nx.Graph(path))):
        assert [
            group.weight for group in qcgraph.clique(source, node_weights=weights, top=2, min_size=1).communities
        ] == [6, 0.1]
    for source in (nx.Graph(path[::-1]), [(1, 2), (2, 3)], [("a", "b"), ("b", "c")]):
        with pytest.raises(qcgraph.InputError, match="no one order"):
            qcgraph.clique(source, node_weights=weights)


@pytest.mark.parametrize("weights", [np.ones(2), np.ones((3, 1)), {1, 2, 3}, [1, "x", 2], [[1], [2], [3]], 7])
def test_node_weights_that_do_not_fit_are_an_input_error(weights):
    with pytest.raises(qcgraph.InputError, match="weight"):
        qcgraph.clique([(0, 1), (1, 2)], node_weights=weights)
