import pytest

import qcgraph
from qcgraph.problems import enumerable
from tests.support import complete

pytestmark = pytest.mark.xdist_group("neo4j")

BOW_TIE = [*complete(1, 2, 3, 4), *complete(3, 4, 5), *complete(5, 6, 7)]
OPTIONS = {"label": "Account", "key": "id", "write": "ring"}
MARKS = "MATCH (n:Ring) RETURN n.id, n.ring ORDER BY n.id"


def test_percolation_is_stored_with_its_overlaps_and_keeps_its_ids(db):
    db.add(BOW_TIE)
    qcgraph.clique(db.uri, percolate=3, write_links=True, **OPTIONS)
    assert db(MARKS) == [[1, [1]], [2, [1]], [3, [1]], [4, [1]], [5, [1, 2]], [6, [2]], [7, [2]]]
    assert db.value("MATCH ()-[r:QCGRAPH_MEMBER_OF]->() RETURN count(r)") == 8
    db.add([(v, new) for v in (6, 7) for new in (8, 9, 10)])
    again = qcgraph.clique(db.uri, percolate=3, **OPTIONS)
    assert [(group.id, group.size) for group in again.communities] == [(2, 6), (1, 5)]


def test_a_list_that_is_too_long_or_cut_short_leaves_the_stored_one(db, monkeypatch):
    db.add(BOW_TIE)
    assert qcgraph.clique(db.uri, maximal=True, **OPTIONS).written["added"] == 7
    stored = db(MARKS)
    assert [len(ids) for _, ids in stored] == [1, 1, 2, 2, 2, 1, 1]
    assert qcgraph.clique(db.uri, maximal=True, max_steps=1, **OPTIONS).written is None
    monkeypatch.setattr(enumerable, "STORED", 2)
    with pytest.raises(qcgraph.InputError, match=r"written to Neo4j.*raise max_groups"):
        qcgraph.clique(db.uri, maximal=True, **OPTIONS)
    assert db(MARKS) == stored
    assert qcgraph.clique(db.uri, maximal=True, max_groups=3, **OPTIONS).written["unchanged"] == 7


def test_maximal_bicliques_are_stored_with_their_sides(db):
    for label in ("Account", "Device"):
        db.add([], label)
    db(
        "UNWIND $pairs AS p MERGE (a:Account {id: p[0]}) MERGE (d:Device {id: p[1]}) CREATE (a)-[:USES]->(d)",
        pairs=[[1, 1], [1, 2], [2, 1], [2, 2], [3, 2]],
    )
    sides = {"left": "Account", "right": "Device", "key": "id"}
    assert sorted(qcgraph.maximal_bicliques(db.uri, **sides)) == [((1, 2), (1, 2)), ((1, 2, 3), (2,))]
    qcgraph.biclique(db.uri, maximal=True, write="ring", **sides)
    assert db("MATCH (n:Device) RETURN n.ring, n.ring_side ORDER BY n.id") == [[[1], "right"], [[1, 2], "right"]]
