"""`lookup` finds the ties that the stored run's own read would, and reads nothing far from the node."""

import json
from datetime import date
from pathlib import Path

import pytest

import qcgraph
from tests.support import invoke, invoke_json

pytestmark = pytest.mark.xdist_group("neo4j")

RELEASED = Path(__file__).parents[2] / "released"
SHARING = {"label": "Account", "key": "id", "via": ["HAS", "MADE/AT"]}


def give(db, value, *accounts, **properties):
    db(
        "MERGE (x:Phone {id: $value}) WITH x UNWIND $ids AS id MERGE (a:Account {id: id}) "
        "CREATE (a)-[r:HAS]->(x) SET r = $properties",
        value=value,
        ids=accounts,
        properties=properties,
    )


def visit(db, shop, *accounts):
    db(
        "MERGE (x:Shop {id: $shop}) WITH x UNWIND $ids AS id MERGE (a:Account {id: id}) "
        "CREATE (a)-[:MADE]->(:Sale)-[:AT]->(x)",
        shop=shop,
        ids=accounts,
    )


def ties(db, node, **options):
    groups = qcgraph.lookup(db.driver, "ring", node, **options)["groups"]
    return [(g["id"], g["member"], {entry["node"]: entry["members"] for entry in g["evidence"]}) for g in groups]


def store(db, **options):
    qcgraph.communities(db.driver, min_size=3, write="ring", **options)


@pytest.fixture
def firm(db):
    give(db, "p1", 1, 2, 3, 4, days=5)
    visit(db, "s1", 5, 6, 7, 7)
    return db


def test_a_member_and_a_new_node_get_their_groups_with_the_evidence(firm):
    store(firm, **SHARING)
    give(firm, "p1", 9)
    visit(firm, "s1", 9, 1)
    give(firm, "p2", 10, 9)
    assert ties(firm, 1) == [(1, True, {"p1": [2, 3, 4]}), (2, False, {"s1": [5, 6, 7]})]
    assert ties(firm, 9) == [(1, False, {"p1": [1, 2, 3, 4], "s1": [1]}), (2, False, {"s1": [5, 6, 7]})]
    assert ties(firm, 10) == []
    evidence = {"node": "s1", "label": "Shop", "properties": {"id": "s1"}, "members": [6, 7], "kind": "MADE/AT"}
    assert invoke_json("lookup", firm.uri, "ring", "5")["groups"][0] == {
        "id": 2,
        "member": True,
        "evidence": [evidence],
    }
    assert "shares phone p1 with 1, 2, 3, 4" in invoke("lookup", firm.uri, "ring", "9").stdout
    assert "No Account node has '99'" in invoke("lookup", firm.uri, "ring", "99").stderr
    assert "no result called 'rung'" in invoke("lookup", firm.uri, "rung", "9").stderr


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        pytest.param({"ignore": "p2"}, {"p1", "s1"}, id="ignore"),
        pytest.param({"max_shared": {"HAS": 4}}, {"p2", "s1"}, id="max-shared"),
        pytest.param({"where": "rel.days < $most", "cypher_param": {"most": 9}}, {"p1", "s1"}, id="where-rel"),
        pytest.param({"where": "via.id <> 's1'"}, {"p1", "p2"}, id="where-via"),
        pytest.param({"where": "node.id <> 9"}, set(), id="where-node"),
        pytest.param({"via": {"HAS": 2, "MADE/AT": 1}, "min_weight": 2}, {"p1", "p2"}, id="min-weight"),
    ],
)
def test_the_run_s_selection_decides_what_is_a_tie(firm, options, expected):
    store(firm, **SHARING | options)
    give(firm, "p1", 9, days=5)
    give(firm, "p2", 9, 1, days=50)
    visit(firm, "s1", 9)
    assert {value for *_, evidence in ties(firm, 9) for value in evidence} == expected


def test_times_limit_the_ties(firm):
    store(firm, **SHARING)
    for account, day in ((1, 1), (2, 10), (3, 20), (9, 11)):
        give(firm, "p2", account, at=date(2025, 1, day))
    visit(firm, "s1", 9)
    untimed = (2, False, {"s1": [5, 6, 7]})
    assert ties(firm, 9, time="at", since="2025-01-05") == [untimed, (1, False, {"p2": [2, 3]})]
    assert ties(firm, 9, time="at", within="2d", max_shared=4) == [untimed, (1, False, {"p2": [2]})]
    assert ties(firm, 9, time="at", until="2025-01-11") == [untimed]


def test_rings_pass_over_placeholders(firm):
    store(firm, **SHARING)
    give(firm, "000-000-0000", 9, 1)
    assert ties(firm, 9) == [(1, False, {"000-000-0000": [1]})]
    firm("MATCH (r:QcgraphRun) SET r.problem = 'rings'")
    assert ties(firm, 9) == []


def test_direct_links_count_by_their_type_direction_and_weight(db):
    db.add([(1, 2, 9), (2, 3, 9), (3, 1, 9)])
    store(db, label="Account", key="id", type="PAID", min_weight=5)
    db.add([(9, 1, 3), (1, 9, 4), (9, 2, 1), (3, 9, 8)])
    db.add([(9, 2, 50)], kind="KNOWS")
    assert ties(db, 9) == [(1, False, {"PAID": [1, 3]})]
    assert ties(db, 9, mutual=True) == [(1, False, {"PAID": [1]})]


def test_a_projection_and_subjects_share_their_other_neighbours(firm, tmp_path):
    firm.index("Phone")
    store(firm, left="Account", right="Phone", key="id", project="left")
    give(firm, "p1", 9)
    assert ties(firm, 9) == [(1, False, {"p1": [1, 2, 3, 4]})]
    (tmp_path / "subjects.txt").write_text("1\n2\n3\n9\n")
    store(firm, label=["Account", "Phone"], key="id", subjects=tmp_path / "subjects.txt")
    assert ties(firm, 9) == [(1, True, {"p1": [1, 2, 3]})]
    assert ties(firm, 4) == []


@pytest.mark.parametrize("release", ["0.1", "0.2"])
def test_what_a_release_stored_can_be_looked_up(db, release):
    for node in map(json.loads, (RELEASED / release / "neo4j.jsonl").read_text().splitlines()):
        db(f"CREATE (n:{':'.join(node['labels'])}) SET n = $properties", properties=node["properties"])
    db("MATCH (r:QcgraphRun) SET r.started = datetime(r.started), r.finished = datetime(r.finished)")
    db.add([("new", "a"), ("f", "new"), ("new", "e")])
    assert ties(db, "new") == [(2, False, {"PAID": ["e", "f"]}), (1, False, {"PAID": ["a"]})]


def db_hits(db, queries):
    def of(step):
        return step.get("dbHits", 0) + sum(map(of, step.get("children", ())))

    reads = [(query, given) for query, given in queries if not query.startswith(("EXPLAIN", "SHOW"))]
    return sum(of(db.driver.execute_query(f"PROFILE {query}", given).summary.profile) for query, given in reads)


def test_the_work_grows_with_neither_the_database_nor_a_hub(firm, sent):
    store(firm, **SHARING, where="node.id > 0")
    give(firm, "hub", 1)
    hits = []
    for first in (1000, 2100):
        give(firm, "hub", *range(first, first + 1100))
        sent.clear()
        assert ties(firm, 1) == [(1, True, {"p1": [2, 3, 4]})]
        hits.append(db_hits(firm, list(sent)))
    assert 0 < hits[1] < hits[0] + 100
