import gzip
import json

import pandas as pd
import pytest

import qcgraph
from qcgraph.connectors.files.formats.json import parsing

EDGES = [("a", "b", 2.5), ("b", "c", 1), ("a", "c", 4), ("c", "d", 0.5)]
EXPECTED = {(u, v): w for u, v, w in EDGES}
PLACE = {"a": 0, "b": 1, "c": 2, "d": 3}
FRAME = pd.DataFrame(EDGES, columns=["source", "target", "weight"])


@pytest.fixture
def read(tmp_path):
    def read(document, name="download", **options):
        (tmp_path / name).write_text(document if isinstance(document, str) else json.dumps(document))
        return qcgraph.read(tmp_path / name, **options)

    return read


def weighed(graph):
    pairs, weights = graph.pairs()
    called = graph.ids if graph.names is None else graph.names
    return dict(zip((tuple(sorted(pair)) for pair in called[pairs].tolist()), weights.tolist(), strict=True))


def links(tail="source", head="target", weight="weight", end=str):
    return [{tail: end(u), head: end(v), weight: w} for u, v, w in EDGES]


def nodes(field="id"):
    return [{field: name} for name in PLACE]


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def apoc_node(name):
    return {"type": "node", "id": str(PLACE[name] + 5), "labels": ["P"], "properties": {"name": name, "id": 1}}


def apoc_relationships():
    return [
        {"type": "relationship", "id": str(i), "label": "R", "properties": {"weight": w}}
        | {"start": {"id": apoc_node(u)["id"], "labels": ["P"]}, "end": {"id": apoc_node(v)["id"], "labels": ["P"]}}
        for i, (u, v, w) in enumerate(EDGES)
    ]


def browser_node(name):
    return {"identity": PLACE[name], "labels": ["P"], "properties": {"name": name}, "elementId": f"4:x:{PLACE[name]}"}


def browser_rows():
    for i, (u, v, w) in enumerate(EDGES):
        relationship = {"identity": i, "start": PLACE[u], "end": PLACE[v], "type": "R", "properties": {"weight": w}}
        for start, end in ((u, v), (v, u)):
            yield {"start": browser_node(start), "relationship": relationship, "end": browser_node(end)}


LAYOUTS = {
    "networkx": {"directed": False, "graph": {}, "nodes": nodes(), "edges": links()},
    "networkx 1": {"nodes": nodes(), "links": links(end=PLACE.get)},
    "d3 by place": {"nodes": nodes("name"), "links": links(weight="value", end=PLACE.get)},
    "d3 by name": {"nodes": nodes("name"), "links": links(weight="value")},
    "d3 after a simulation": {"nodes": nodes(), "links": links(end=lambda name: {"id": name, "index": PLACE[name]})},
    "ids as numbers and as text": {
        "nodes": [{"id": place + 1, "label": name} for name, place in PLACE.items()],
        "edges": links("from", "to", "value", lambda name: str(PLACE[name] + 1)),
    },
    "a key of its own": {"nodes": nodes("gene"), "edges": links()},
    "cytoscape": {
        "data": {"name": "n"},
        "elements": {"nodes": [{"data": node} for node in nodes()], "edges": [{"data": link} for link in links()]},
    },
    "cytoscape's flat list": {"elements": [{"data": record} for record in [*nodes(), *links()]]},
    "json graph format": {
        "graphs": [
            {
                "nodes": {name: {"metadata": {}} for name in PLACE},
                "edges": [{"source": u, "target": v, "metadata": {"weight": w, "source": "web"}} for u, v, w in EDGES],
            }
        ]
    },
    "graphology": {
        "options": {"type": "mixed"},
        "nodes": [{"key": name, "attributes": {"id": "same"}} for name in PLACE],
        "edges": [{"source": u, "target": v, "attributes": {"weight": w}} for u, v, w in EDGES],
    },
    "nodes and triples": {"nodes": list(PLACE), "edges": EDGES},
    "only edges": {"edges": links()},
    "triples": EDGES,
    "neighbours with weights": {
        name: {u if v == name else v: {"weight": w} for u, v, w in EDGES if name in (u, v)} for name in PLACE
    },
    "apoc": lines([*map(apoc_node, PLACE), *apoc_relationships()]),
    "apoc's lists": {"nodes": [*map(apoc_node, PLACE)], "rels": apoc_relationships()},
    "browser's rows": list(browser_rows()),
    "browser's paths": [{"p": {"start": row["start"], "end": row["end"], "segments": [row]}} for row in browser_rows()],
    "browser's pairs": [{"a": browser_node(u), "b": browser_node(v), "score": w} for u, v, w in EDGES],
    "lines": FRAME.to_json(orient="records", lines=True),
    "pandas' lists": FRAME.to_dict("list"),
    **{f"pandas' {way}": FRAME.to_json(orient=way) for way in ("records", "columns", "index", "split", "table")},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_graph_in_many_layouts(read, layout):
    graph = read(LAYOUTS[layout])
    assert (graph.nodes, weighed(graph)) == (4, EXPECTED)


def test_ids_keep_their_digits_and_their_kind(read):
    ids = [2**70 + 1, 7, "7", [0, 1]]
    graph = read({"nodes": [{"id": item} for item in ids], "links": [{"source": 7, "target": "7"}]})
    assert (set(graph.ids.tolist()), graph.edges) == ({2**70 + 1, 7, "7", "[0, 1]"}, 1)


def test_whole_numbers_are_ids_before_they_are_places(read):
    graph = read({"nodes": [{"id": 2}, {"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1}]})
    assert graph.ids[graph.pairs()[0]].tolist() == [[0, 1]]


def test_nodes_keep_their_attributes_and_sides(read):
    graph = read({"nodes": [{"id": "a", "bipartite": 1, "age": 3}, {"id": "b", "bipartite": 0}], "links": []})
    assert (graph.ids.tolist(), graph.attributes["age"].tolist()) == (["b", "a"], [None, 3])


def test_a_node_that_only_edges_name_is_added_with_a_note(read):
    graph = read({"nodes": nodes()[:3], "links": links()})
    assert (weighed(graph), "lacks 1" in graph.notes[0]) == (EXPECTED, True)


@pytest.mark.parametrize(("directed", "edges"), [(True, 0), (False, 4)])
def test_only_an_undirected_graph_is_mutual(read, directed, edges):
    assert read({"directed": directed, "nodes": nodes(), "links": links()}, mutual=True).edges == edges


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"name": "package", "keywords": ["a", "b"]}, "neither 'nodes' and 'edges'"),
        ({"nodes": nodes(), "links": [{"source": 1, "target": 4}]}, "names the node 4"),
        ({"nodes": nodes(), "links": [*links(), {"source": "a"}]}, "edge 5 has no 'target'"),
        ({"nodes": [{"name": 1}, {"name": 2}, {"name": 0}], "links": [[0, 1]]}, "different graphs"),
        ({"nodes": [{"id": 0}, {"id": 2}, {"id": 5}], "links": [[0, 1], [0, 2]]}, "different graphs"),
        ({"graphs": [LAYOUTS["networkx"]] * 2}, "holds 2 graphs"),
        ([{"n": browser_node("a")}], "no relationships"),
        ('{"nodes": [],\n"links": [{"source": 1,', "line 2: cannot be read as JSON: it ends too soon"),
        ({"nodes": nodes(), "links": [["a", ""]]}, "no source or target"),
        ("\n", "is empty"),
        ("[" * 1_000_000, "limit of 100 levels"),
    ],
    ids=range(11),
)
def test_what_is_not_one_graph_is_refused_with_its_cause(read, document, cause):
    with pytest.raises(qcgraph.InputError, match=cause):
        read(document, "g.json")


def test_brackets_in_text_are_no_nesting(read):
    assert read({"nodes": ['\\"' + "[" * 500, "\\", "{" * 500], "links": []}).nodes == 3


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_json_beyond_the_limit_is_refused(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(parsing, "LARGEST", 1 << 20)
    (tmp_path / "g.json").write_bytes(pack(b"[" + b"[1,2]," * 200_000))
    with pytest.raises(qcgraph.InputError, match="larger than the limit of 1 MB"):
        qcgraph.read(tmp_path / "g.json")
