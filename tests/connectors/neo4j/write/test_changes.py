"""What changed overnight, and the links that let Browser draw a group."""

import pytest

import qcgraph
from qcgraph.connectors.neo4j.write import history
from tests.support import complete, edges_of, invoke, invoke_json

pytestmark = pytest.mark.xdist_group("neo4j")

RINGS = [*complete(*"abcdef"), *complete(*"ghijk"), *complete(*"lmno")]
LINKS = "MATCH (a)-[:QCGRAPH_MEMBER_OF]->(c:QcgraphCommunity) WITH * ORDER BY a.id RETURN c.id, collect(a.id)"


def write(db, **options):
    return qcgraph.communities(db.uri, **{"label": "Account", "key": "id", "write": "ring"} | options)


def changed(db):
    return [(g["id"], g["state"], g["gained"], g["lost"]) for g in invoke_json("changes", db.uri, "ring")["groups"]]


def test_changes_name_who_joined_and_who_left_even_if_deleted(db):
    db.add(RINGS)
    assert write(db).changes is None
    assert [group[:2] for group in changed(db)] == [(1, "new"), (2, "new"), (3, "new")]
    db.add([*(("z", member) for member in "abcde"), *complete(*"pqrs")])
    db("MATCH (n:Account) WHERE n.id IN ['f', 'l', 'm'] DETACH DELETE n")
    preview = write(db, dry_run=True).changes
    assert write(db).changes == preview == qcgraph.changes(db.uri, "ring")["groups"]
    assert changed(db) == [
        (1, "changed", ["z"], ["f"]),
        (4, "new", list("pqrs"), []),
        (3, "dissolved", [], list("lmno")),
    ]
    assert "1 new group, 1 changed group and 1 dissolved group" in invoke("changes", db.uri, "ring").stdout
    run = invoke_json("runs", db.uri)[0]
    assert (run["command"], run["selection"]) == ("communities", {"label": ["Account"], "key": "id"})
    assert (run["joined"], run["left"]) == (list("zpqrs"), list("flmno"))
    write(db)
    assert changed(db) == []
    write(db, gamma=0.9)
    assert "differ in --gamma" in invoke("changes", db.uri, "ring").stderr
    assert "Did you mean 'ring'" in invoke("changes", db.uri, "rng").stderr


def test_ids_survive_a_reload(db):
    db.add(RINGS[15:])
    write(db)
    db.add(RINGS[:15])
    write(db, write_links=True)
    before = db.rings()
    db("MATCH (n:Account) DETACH DELETE n")
    db.add(RINGS[::-1])
    write(db, write_links=True)
    assert (db.rings(), dict(db(LINKS)), changed(db), before[3]) == (before, before, [], list("abcdef"))


def test_only_the_last_run_keeps_every_member(db, monkeypatch):
    monkeypatch.setattr(history, "MOST_NAMED", 2)
    db.add(RINGS)
    for size in (4, 7, 4):
        write(db, min_size=size)
    kept = db("MATCH (r:QcgraphRun) RETURN r.membership IS NOT NULL, size(r.joined + r.left) ORDER BY r.started")
    assert kept == [[False, 2], [False, 2], [True, 2]]
    assert sum(len(gained) for _, _, gained, _ in changed(db)) == 15


@pytest.mark.parametrize("batched", [False, True])
def test_links_follow_the_groups_and_go_with_them(db, monkeypatch, batched):
    if batched:
        monkeypatch.setattr("qcgraph.connectors.neo4j.write.store.ONE_TRANSACTION", 0)
        monkeypatch.setattr("qcgraph.connectors.neo4j.write.batches.BATCH", 4)
    db.add(RINGS)
    before = db.snapshot()
    write(db, write_links=True)
    assert dict(db(LINKS)) == db.rings() == {1: list("abcdef"), 2: list("ghijk"), 3: list("lmno")}
    write(db, write_links=True, min_size=5)
    assert dict(db(LINKS)) == db.rings() == {1: list("abcdef"), 2: list("ghijk")}
    write(db)
    assert (db(LINKS), db.value("MATCH (c:QcgraphRetiredCommunity) RETURN count(c)")) == ([], 0)
    write(db, write_links=True, overlap=0.2)
    assert len(db(LINKS)) == 3
    invoke_json("clear", db.uri, "ring")
    assert db.snapshot() == before


@pytest.mark.parametrize(
    "selection",
    [
        {},
        {"where": "COUNT { (node)--() } < 5"},
        *(
            {"query": f"MATCH (a){pattern}(b) WHERE a <> b RETURN a.id AS source, b.id AS target"}
            for pattern in (
                "-->",
                " <-[r]- ",
                "-[]-",
                "-[:!Other]->",
                "-[r IS %]->",
                "-[r WHERE '-->' <> '']->",
                "-[WHERE true]->",
                "-[*1]->",
                "-[:PAID|PAID {}]->",
                "-->(x)<--",
                "((x)--(y)){1}",
                "-->{1}",
            )
        ),
    ],
    ids=str,
)
def test_links_never_enter_a_graph(db, selection):
    db.add([*RINGS, ("a", "g")])
    db("CREATE ()-[:Other]->() WITH 1 AS one MATCH (x)-[:Other]-() DETACH DELETE x")
    before = edges_of(qcgraph.read(db.uri, key="id", **selection))
    write(db, write_links=True)
    assert edges_of(qcgraph.read(db.uri, key="id", **selection)) == before != set()


def test_links_cannot_be_asked_for(db):
    db.add(RINGS)
    write(db, write_links=True)
    query = "MATCH (a)-[:QCGRAPH_MEMBER_OF]->(b) RETURN a AS source, b AS target"
    for selection in (
        {"type": "QCGRAPH_MEMBER_OF"},
        {"via": "QCGRAPH_MEMBER_OF", "label": "Account"},
        {"query": query},
    ):
        with pytest.raises(qcgraph.InputError, match="qcgraph's own"):
            qcgraph.read(db.uri, **selection)
