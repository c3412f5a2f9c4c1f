import itertools

import pytest

import qcgraph
from tests.support import complete, groups_of

pytestmark = pytest.mark.xdist_group("neo4j")

STORED = "MATCH (c:QcgraphCommunity) RETURN c.score, c.expected_density ORDER BY c.rank"


def add_uses(db, pairs):
    db.add([]), db.add([], "Device")
    db(
        "UNWIND $pairs AS p MERGE (a:Account {id: p[0]}) MERGE (d:Device {id: p[1]}) CREATE (a)-[:USES]->(d)",
        pairs=pairs,
    )
    return {"left": "Account", "right": "Device", "key": "id", "write": "ring"}


def test_blocks_are_stored_with_their_sides_and_scores(db):
    ring = [list(pair) for pair in itertools.product(range(8), range(5))]
    (block,) = qcgraph.blocks(db.uri, **add_uses(db, ring + [[v, v] for v in range(10, 90)])).communities
    sides = "MATCH (n:Ring) WITH n ORDER BY n.id RETURN n.ring_side, n.ring, collect(n.id) ORDER BY n.ring_side"
    assert db(sides) == [["left", 1, [*range(8)]], ["right", 1, [*range(5)]]]
    assert db(STORED) == [[block.score, block.expected_density]]

    db("MATCH (:Account)-[r]->(d:Device) WHERE d.id < 4 DELETE r")
    assert qcgraph.blocks(db.uri, **add_uses(db, [])).communities == []
    assert db("MATCH (n:Ring|QcgraphCommunity|QcgraphRetiredCommunity) RETURN n") == []


def test_a_biclique_with_a_gap_is_stored_whole(db):
    options = add_uses(db, [list(pair) for pair in itertools.product(range(4), repeat=2)][1:])
    assert qcgraph.biclique(db.uri, gamma=0.9, **options).value == 4
    assert db.value("MATCH (n:Ring) RETURN count(n)") == 8


def test_modules_go_by_weights_and_a_shared_node_gets_both_ids(db):
    strong = {*complete(1, 2, 3, 4, 5), *complete(5, 6, 7, 8, 9)}
    db.add(
        [(*pair, 1.0 if pair in strong else 0.01) for pair in complete(*range(1, 10)) if pair[0] > 2 or pair in strong]
    )
    modules = qcgraph.modules(db.uri, label="Account", key="id", write="ring").communities
    assert sorted(module.members for module in modules) == [[1, 2, 3, 4, 5], [5, 6, 7, 8, 9]]
    assert db("MATCH (n:Ring) WHERE size(n.ring) > 1 RETURN n.id, n.ring") == [[5, [1, 2]]]
    assert db(STORED) == [[module.score, module.expected_density] for module in modules]
    assert db("MATCH (c:QcgraphCommunity) RETURN c.surprise ORDER BY c.rank") == [[own.surprise] for own in modules]


def test_scores_are_taken_without_being_named_if_every_relationship_has_one(db):
    db.add([(1, 2, 0.9), (2, 3, 0.1), (3, 4, 0.9)])
    db("MATCH ()-[r]->() SET r.score = r.weight REMOVE r.weight")
    for source, options in ((db.uri, {"key": "id"}), (qcgraph.read(db.uri, key="id"), {})):
        assert groups_of(qcgraph.cluster(source, threshold=0.5, **options)) == [[1, 2], [3, 4]]
    db.add([(4, 5)])
    assert "no number in 'score'" in qcgraph.modules(db.uri).notes[0]
