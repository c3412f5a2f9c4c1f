"""A random graph with awkward ids, written in each graph format, is read back equal or refused with a cause."""

import io
import itertools
import json
import random

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io

import qcgraph

WORDS = [
    "007",
    "7",
    "0",
    "1",
    "2",
    "1.0",
    "1e3",
    "-1",
    "NA",
    "null",
    "id",
    "edge",
    "b#1",
    "Zoë",
    "名前",
    "9" * 22,
    "a&b<c>",
]
PHRASES = ["Smith, J", "it's", "a ] [", "x\\y", "*Edges now", "% of all", "&amp;"]
UNRULY = ['say "hi"', "two\nlines", " padded "]


def random_graph(rng, pool):
    ids = rng.sample(pool, rng.randint(3, 9))
    graph = nx.Graph()
    graph.add_nodes_from((name, {"age": rng.randint(1, 90)}) for name in ids)
    pairs = list(itertools.combinations(ids, 2))
    for pair in rng.sample(pairs, rng.randint(1, len(pairs))):
        graph.add_edge(*rng.sample(pair, 2), weight=rng.choice([1, 3, -2, 0.25, 1e-9, 12345.678]), since="2020")
    return graph


def by_igraph(kind):
    def written(graph, path):
        copy = igraph.Graph.from_networkx(graph, "name")
        copy.write(str(path), kind)

    return written


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def by_place(graph):
    place = {name: at for at, name in enumerate(graph)}
    links = [{"value": w, "target": place[v], "source": place[u]} for u, v, w in graph.edges(data="weight")]
    return {"links": links, "nodes": [{"name": name} for name in graph]}


def as_pajek(graph, path):
    place = {name: at for at, name in enumerate(graph, 1)}
    vertices = [f'{at} "{name}" 0.5 0.5' for name, at in place.items()]
    edges = [f"{place[u]} {place[v]} {w if w != 1 else ''}" for u, v, w in graph.edges(data="weight")]
    path.write_text("\n".join([f"*Vertices {len(graph)}", *vertices, "*Edges", *edges]))


def as_sif(graph, path):
    path.write_text("".join("\t".join([name, *["pp"] * bool(graph[name]), *graph[name]]) + "\n" for name in graph))


def as_dimacs(letter):
    def written(graph, path):
        edges = [f"{letter}{u} {v} {w}\n" for u, v, w in graph.edges(data="weight")]
        path.write_text("".join([f"p edge {len(graph)} {len(edges)}\n", *edges]))

    return written


def as_matrix_market(convert, symmetry):
    def written(graph, path):
        scipy.io.mmwrite(data := io.BytesIO(), convert(graph, sorted(graph), dtype=float), symmetry=symmetry)
        path.write_bytes(data.getvalue())

    return written


ANY, NUMBERS = WORDS + PHRASES + UNRULY, None
WRITERS = {
    "networkx.gml": (nx.write_gml, ANY),
    "networkx.graphml": (nx.write_graphml, ANY),
    "networkx.gexf": (nx.write_gexf, ANY),
    "igraph.gml": (by_igraph("gml"), WORDS + PHRASES[:-1]),
    "igraph.graphml": (by_igraph("graphml"), ANY),
    "igraph.net": (by_igraph("pajek"), ANY),
    "igraph.lgl": (by_igraph("lgl"), [word for word in WORDS if word.isascii() and "#" not in word]),
    "plain.net": (as_pajek, WORDS + PHRASES),
    "node-link.json": (as_json(lambda graph: nx.node_link_data(graph, edges="links")), ANY),
    "adjacency.json": (as_json(nx.adjacency_data), ANY),
    "cytoscape.json": (as_json(nx.cytoscape_data), ANY),
    "neighbours.json": (as_json(nx.to_dict_of_dicts), ANY),
    "d3.json": (as_json(by_place), ANY),
    "tabs.sif": (as_sif, WORDS + PHRASES[:4]),
    "dimacs.clq": (as_dimacs("e "), NUMBERS),
    "pace.gr": (as_dimacs(""), NUMBERS),
    "sparse.mtx": (as_matrix_market(nx.to_scipy_sparse_array, "general"), NUMBERS),
    "dense.mtx": (as_matrix_market(nx.to_numpy_array, "symmetric"), NUMBERS),
}
MAY_REFUSE = {"d3.json": "different graphs", "tabs.sif": "expected a node"}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", WRITERS)
def test_a_random_graph_is_never_read_as_another(tmp_path, name):
    (write, pool), path, refused = WRITERS[name], tmp_path / name, 0
    for seed in range(60):
        graph = random_graph(random.Random(seed), pool or WORDS)
        graph = graph if pool else nx.convert_node_labels_to_integers(graph, 1)
        write(graph, path)
        try:
            found = qcgraph.read(path)
        except qcgraph.InputError as error:
            assert MAY_REFUSE.get(name, "no refusal") in str(error), seed
            refused += 1
            continue
        pairs, weights = found.pairs()
        weights = np.ones(len(pairs)) if weights is None else weights
        ends = [frozenset(map(str, pair)) for pair in found.ids[pairs].tolist()]
        expected = {frozenset((str(u), str(v))): w for u, v, w in graph.edges(data="weight")}
        assert sorted(map(str, found.ids.tolist())) == sorted(map(str, graph)), seed
        assert set(ends) == set(expected), seed
        assert name.endswith(".sif") or dict(zip(ends, weights.tolist(), strict=True)) == expected, seed
    assert refused < 10


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_file_is_a_graph_or_a_clear_error(tmp_path, name):
    (write, pool), path, rng = WRITERS[name], tmp_path / name, random.Random(0)
    graph = random_graph(rng, pool or WORDS)
    write(graph if pool else nx.convert_node_labels_to_integers(graph, 1), path)
    data = path.read_bytes()
    for _ in range(150):
        at = rng.randrange(len(data))
        noise = rng.choice([b"", b" ", b"\n", b'"', b"[", b"]", b"{}", b"null", b"-", b"0", b"*", b"<", b"x"])
        path.write_bytes(data[:at] + noise + data[at + rng.choice([0, 1, 3, 8, len(data)]) :])
        try:
            found = qcgraph.read(path)
        except qcgraph.InputError as error:
            assert str(error).startswith(str(path))
        else:
            assert (found.indices < found.nodes).all()
