import json

import pytest

import qcgraph
from tests.support import edges_of, invoke, invoke_json

pytestmark = pytest.mark.xdist_group("neo4j")

ROWS = [("a", "b", 1), ("b", "a", 2), ("b", "c", 5), ("c", "d", 1), ("d", "c", 1)]
QUERY = "MATCH (a)-[r:PAID]->(b) RETURN a AS source, b AS target, r.weight AS weight"


@pytest.mark.parametrize("selection", [{"label": "Account"}, {"query": QUERY}])
def test_weights_and_directions_choose_the_edges(db, selection):
    db.add(ROWS)
    for options, wanted in (({"min_weight": 3}, ["ab", "bc"]), ({"mutual": True}, ["ab", "cd"])):
        assert edges_of(qcgraph.read(db.uri, key="id", **selection, **options)) == set(map(frozenset, wanted))
    assert any("ignores the weights" in note for note in qcgraph.clique(db.uri, **selection).notes)


def test_relationships_without_weights_are_counted_and_may_be_mutual_across_sides(db):
    db("CREATE (a:A {id: 'a'})-[:T]->(x:B {id: 'x'})-[:T]->(a), (a)-[:T]->(:B {id: 'y'}), (:C)-[:T {weight: 1}]->(:C)")
    for options in ({"mutual": True}, {"min_weight": 2}):
        assert edges_of(qcgraph.read(db.uri, left="A", right="B", key="id", **options)) == {frozenset("ax")}


def test_a_result_records_its_selection_and_no_login(db, tmp_path):
    db.add(ROWS)
    (login := tmp_path / "login.env").write_text(f"NEO4J_PASSWORD={db.server.password}\n")
    saved = tmp_path / "r.json"
    invoke_json("clique", db.uri, "--label", "Account", "--key", "id", "--mutual", "--env-file", login, "-o", saved)
    assert json.loads(saved.read_text())["reading"]["options"] == {"label": ["Account"], "key": "id", "mutual": True}
    assert db.server.password not in saved.read_text()
    assert invoke_json("verify", saved, db.uri) == {"holds": True, "faults": [], "changes": []}


def test_load_keeps_only_the_rows_of_edges_that_pass(db, tmp_path):
    (path := tmp_path / "g.csv").write_text("from,to,weight\n" + "".join(f"{u},{v},{w}\n" for u, v, w in ROWS))
    done = invoke("load", path, db.uri, "--label", "Account", "--type", "PAID", "--mutual", "--min-weight", 3)
    assert "Read 4 nodes and 1 edge" in done.stdout
    assert sorted(db("MATCH (a)-[r]->(b) RETURN a.id, b.id, r.weight")) == [["a", "b", 1], ["b", "a", 2]]
