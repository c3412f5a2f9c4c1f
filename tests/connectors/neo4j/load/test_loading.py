import json

import neo4j
import pytest

import qcgraph
from benchmarks.database import timed_load
from tests.support import invoke, invoke_json

pytestmark = pytest.mark.xdist_group("neo4j")

STORED = "MATCH (a)-[r]->(b) RETURN a.id, a.name, r.weight, b.id ORDER BY a.id, r.weight"


@pytest.fixture
def load(db, tmp_path):
    def load(text, *options, names=None, code=0):
        (tmp_path / "e.csv").write_text(text)
        if names:
            (tmp_path / "nodes.csv").write_text(f"id,name\n{names}")
            options = (*options, "--nodes", tmp_path / "nodes.csv")
        done = invoke("load", tmp_path / "e.csv", db.uri, "--label", "N", "--type", "T", *options)
        assert done.exit_code == code, done.stderr
        return done.stderr

    return load


def test_names_and_weights_are_added_but_replaced_only_on_request(db, load):
    db("CREATE (:N {id: 7, name: 'Ann'})-[:T {weight: 1.5}]->(:N {id: 8})-[:T]->(:N {id: 9})")
    rows, names = "source,target,weight\n7,8,2.5\n8,9,1\n", "7,Anna\n8,Bo\n"
    assert "Kept 1 name and 1 weight" in load(rows, names=names)
    assert db(STORED) == [[7, "Ann", 1.5, 8], [8, "Bo", 1, 9]]
    load(rows, "--overwrite", names=names)
    assert db(STORED) == [[7, "Anna", 2.5, 8], [8, "Bo", 1, 9]]
    assert "Kept" not in load(rows, names=names)


@pytest.mark.parametrize("options", [(), ("--overwrite",)])
def test_parallel_relationships_keep_their_own_weights(db, load, options):
    db("CREATE (a:N {id: 7})-[:T {weight: 0.1}]->(b:N {id: 8}), (a)-[:T {weight: 0.2}]->(b), (a)-[:T]->(b)")
    before = db(STORED)
    assert "Kept" not in load("source,target,weight\n7,8,0.3\n", *options)
    assert "1 pair with several relationships" in load("source,target,weight\n7,8,5\n", *options)
    assert db(STORED) == before


@pytest.mark.parametrize(
    ("stored", "row", "keys"),
    [
        (7.0, "7,8", [7.0, 8]),
        ("7", "7,8", ["7", "8"]),
        ("7.0", "7,8", ["7.0", "8"]),
        (7, "7,x", [7, "x"]),
        (7, "x,8", [7, 8, "x"]),
        (7, "7.0,x", [7, "x"]),
        (1.5, "1.50,x", [1.5, "x"]),
        (7, "007,x", [7, "007", "x"]),
        ("1.1", "1.10,x", ["1.1", "1.10", "x"]),
    ],
)
def test_a_key_of_another_type_is_the_same_node(db, load, stored, row, keys):
    db("CREATE (:N {id: $key})", key=stored)
    for _ in range(2):
        load(f"source,target\n{row}\n")
        assert sorted(repr(key) for (key,) in db("MATCH (n) RETURN n.id")) == sorted(map(repr, keys))


@pytest.mark.parametrize("keys", [[7, "7"], [7.0, "7"], ["7.0", "7.00"]])
def test_keys_that_cannot_be_told_apart_are_refused(db, load, keys):
    db("UNWIND $keys AS key CREATE (:N {id: key})", keys=keys)
    before = db.snapshot()
    assert "7" in load("source,target\n7,8\n", code=2)
    assert db.snapshot() == before


def test_load_keeps_the_least_distance_within_the_limit(db, load):
    load("source,target,weight\n1,2,4\n1,2,3\n2,3,9\n", "--distance", "--max-weight", 5)
    assert db(STORED) == [[1, None, 3, 2]]


def test_load_says_what_it_merged_and_where_the_weights_went(load):
    said = load("from,to,score\na,b,1\na,b,2\nb,a,4\n", "--weight", "score")
    assert ("Merged 1 repeated row, adding" in said, "`weight`" in said) == (True, True)


def test_a_forbidden_pair_survives_the_database(db, load):
    for _ in range(2):
        assert "Kept" not in load("source,target,weight\na,b,0.9\nb,c,0.8\na,c,-inf\n")
    result = qcgraph.cluster(db.uri, label="N", key="id")
    assert (result.value, result.communities[0].members) == (0.9, ["a", "b"])


def test_the_benchmark_counts_what_it_loads(db, tmp_path):
    (path := tmp_path / "e.txt").write_text("1 2\n2 3\n")
    assert timed_load("load", path, db.uri, "N") == db.value("MATCH (:N)-[r:LINK]->(:N) RETURN count(r)") == 2


_XML_NODES = '<node id="ann"/><node id="bob"/><node id="zed"/>'
_XML_EDGES = '<edge source="zed" target="ann"/><edge source="ann" target="bob"/>'
_LINKS = '[{"source": "zed", "target": "ann"}, {"source": "ann", "target": "bob"}]'
_VERTICES = '*Vertices 3\n1 "ann"\n2 "bob"\n3 "zed"\n'
DIRECTED = {
    "edges.csv": "source,target\nzed,ann\nann,bob\n",
    "matrix.csv": ",ann,bob,zed\nann,0,1,0\nbob,0,0,0\nzed,1,0,0\n",
    "g.adjlist": "zed ann\nann bob\nbob\n",
    "g.graphml": f'<graphml><graph edgedefault="directed">{_XML_NODES}{_XML_EDGES}</graph></graphml>',
    "g.gexf": f'<gexf><graph defaultedgetype="directed"><nodes>{_XML_NODES}</nodes>{_XML_EDGES}</graph></gexf>',
    "g.gml": 'graph [ directed 1 node [ id 1 label "ann" ] node [ id 2 label "bob" ] node [ id 3 label "zed" ] '
    "edge [ source 3 target 1 ] edge [ source 1 target 2 ] ]",
    "arcs.net": f"{_VERTICES}*Arcs\n3 1\n1 2\n",
    "lists.net": f"{_VERTICES}*Arcslist\n3 1\n1 2\n",
    "matrix.net": f"{_VERTICES}*Matrix\n0 1 0\n0 0 0\n1 0 0\n",
    "g.sif": "zed pd ann\nann pd bob\n",
    "links.json": f'{{"directed": true, "nodes": ["ann", "bob", "zed"], "links": {_LINKS}}}',
    "records.json": _LINKS,
    "neighbours.json": '{"ann": ["bob"], "bob": [], "zed": ["ann"]}',
    "apoc.json": '[{"type": "relationship", "id": 1, "start": {"id": "zed"}, "end": {"id": "ann"}}, '
    '{"type": "relationship", "id": 2, "start": {"id": "ann"}, "end": {"id": "bob"}}]',
    "g.mtx": "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n3 1\n1 2\n",
    "g.dimacs": "p sp 3 2\na 3 1 1\na 1 2 1\n",
    "out.g": "% asym unweighted\n3 1\n1 2\n",
}
ARCS = "MATCH (a)-[r]->(b) RETURN a.id, b.id ORDER BY a.id, b.id"


@pytest.mark.parametrize("name", DIRECTED)
def test_every_directed_format_keeps_its_direction(db, tmp_path, name):
    (path := tmp_path / name).write_text(DIRECTED[name])
    invoke_json("load", path, db.uri, "--label", "Account", "--type", "T")
    assert db(ARCS) in ([["ann", "bob"], ["zed", "ann"]], [[1, 2], [3, 1]])


def test_opposite_edges_keep_their_own_weights_among_added_nodes(db, tmp_path):
    links = [{"source": "zed", "target": "bob", "weight": 2}, {"source": "bob", "target": "zed", "weight": 3}]
    (path := tmp_path / "g.json").write_text(json.dumps({"directed": True, "nodes": [], "links": links}))
    (nodes := tmp_path / "nodes.csv").write_text("id,name\nann,Ann\nbob,Bob\nzed,Zed\n")
    invoke_json("load", path, db.uri, "--label", "Account", "--type", "T", "--nodes", nodes)
    assert db(STORED) == [["bob", "Bob", 3, "zed"], ["zed", "Zed", 2, "bob"]]


def test_a_directed_edge_may_go_from_right_to_left(db, tmp_path):
    nodes = [{"id": "ann", "bipartite": 0}, {"id": "bob", "bipartite": 1}, {"id": "zed", "bipartite": 1}]
    (path := tmp_path / "g.json").write_text(json.dumps({"nodes": nodes, "links": json.loads(_LINKS)}))
    invoke_json("load", path, db.uri, "--left", "Account", "--right", "Shop", "--type", "T")
    assert db(ARCS) == [["ann", "bob"], ["zed", "ann"]]


@pytest.mark.parametrize("forbidden", ["CREATE CONSTRAINT", "`T`", "weight"])
def test_a_load_that_the_users_role_forbids_writes_nothing(db, load, monkeypatch, forbidden):
    """Community Edition has no roles, so the refusal is simulated."""
    run = neo4j.Transaction.run

    def refusing(transaction, query, parameters=None, **more):
        if "CREATE" in query and forbidden in f"{query} {parameters}":
            raise neo4j.exceptions.Forbidden("It is not allowed.")
        return run(transaction, query, parameters, **more)

    monkeypatch.setattr(neo4j.Transaction, "run", refusing)
    load("source,target,weight\na,b,2\n", code=3)
    assert db.snapshot() == ([], 0)


def test_a_load_whose_constraint_the_stored_nodes_break_writes_nothing(db, load):
    db("CREATE (:N {id: 'twin'}), (:N {id: 'twin'})")
    before = db.snapshot()
    assert "CREATE INDEX FOR (n:`N`) ON (n.id)" in load("source,target\na,b\n", code=3)
    assert (db.snapshot(), db("SHOW INDEXES YIELD labelsOrTypes AS on WHERE on = ['N']")) == (before, [])
