"""A group that was cleared stays so, and a stored group says why it is one."""

import pytest

import qcgraph
from tests import nights
from tests.support import complete, invoke_json

pytestmark = pytest.mark.xdist_group("neo4j")

TEAMS = [*complete(*"abcdef"), *complete(*"ghijk"), *complete(*"lmno")]
RANKED = "MATCH (c:QcgraphCommunity) RETURN c.id, c.dismissed_reason ORDER BY c.rank"


def write(db, **options):
    return qcgraph.communities(db.uri, **{"label": "Account", "key": "id", "write": "ring"} | options)


def rings(db, rows, **options):
    for kind in nights.KINDS:
        db(
            f"UNWIND $rows AS row MERGE (a:Account {{id: row[0]}}) SET a.loss = 2 "
            f"MERGE (v:{kind.title()} {{value: row[2]}}) "
            "CREATE (a)-[:HAS]->(v)",
            rows=[list(row) for row in rows if row[1] == kind],
        )
    return qcgraph.rings(db.uri, label="Account", key="id", via="HAS", write="ring", **options)


def test_seven_nights(db):
    nights.live_through(
        run=lambda rows: rings(db, rows),
        changes=lambda: invoke_json("changes", db.uri, "ring")["groups"],
        dismiss=lambda number, reason: invoke_json("dismiss", db.uri, "ring", number, "--reason", reason),
        homes=60,
    )


def test_a_group_says_why_it_is_one_and_its_dismissal_survives_a_reload(db):
    rows = nights.arrivals(1, 30)
    best = rings(db, rows, rank_by="loss").communities[0]
    why = "MATCH (c:QcgraphCommunity {id: 1}) RETURN c.reason, c.score, c.total"
    assert db(why) == [[best.reason, best.score, 16]]
    at = qcgraph.dismiss(db.uri, "ring", 1, reason="a family")["at"]
    db("MATCH (n) WHERE NOT n:QcgraphRun DETACH DELETE n")
    assert rings(db, rows[::-1]).changes == []
    assert (db(RANKED)[-1], db.value("MATCH (c {dismissed: true}) RETURN c.dismissed_at")) == ([1, "a family"], at)
    invoke_json("clear", db.uri, "ring")
    assert db("MATCH (n) WHERE n.name = 'ring' RETURN n") == []


def test_dismiss_and_undo_show_at_once(db):
    db.add(TEAMS)
    write(db)
    qcgraph.dismiss(db.uri, "ring", 1, reason="staff")
    assert db(RANKED) == [[2, None], [3, None], [1, "staff"]]
    assert [(own["id"], own["rank"]) for own in qcgraph.changes(db.uri, "ring")["groups"]] == [(2, 1), (3, 2)]
    assert [group.id for group in write(db, top=1).communities] == [2, 1]
    qcgraph.dismiss(db.uri, "ring", 1, undo=True)
    assert [(own["id"], own["state"]) for own in write(db, top=2).changes] == [(1, "changed")]


def test_an_analysts_own_reason_stays(db):
    db.add(TEAMS)
    write(db)
    db("MATCH (c:QcgraphCommunity {id: 2}) SET c.total = 'mine', c.dismissed = 'no'")
    db("MATCH (a:Account) SET a.loss = 1")
    qcgraph.dismiss(db.uri, "ring", 2)
    assert any("'total' was not stored" in note for note in write(db, rank_by="loss").notes)
    assert db("MATCH (c:QcgraphCommunity {id: 2}) RETURN c.total, c.dismissed, c.rank") == [["mine", "no", 3]]


def test_a_saved_result_gives_its_ids_and_dismissals_to_an_empty_database(db, tmp_path):
    qcgraph.communities(TEAMS[15:], output=(path := tmp_path / "r.json"))
    qcgraph.dismiss(path, 1, reason="staff")
    db.add(TEAMS)
    assert [change["id"] for change in write(db, previous=path).changes] == [3]
    assert db(RANKED) == [[3, None], [2, None], [1, "staff"]]
