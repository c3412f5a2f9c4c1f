"""`info` shows a database's schema, and a command that works on it."""

import shlex

import pytest

from qcgraph.commands import info
from tests.support import invoke, invoke_json

pytestmark = pytest.mark.xdist_group("neo4j")


@pytest.fixture
def firm(db):
    db(
        "CREATE (p:Phone), (s:Shop) WITH p, s UNWIND range(1, 4) AS id "
        "CREATE (a:Account {id: id})-[:HAS]->(p), (a)-[:MADE]->(:Sale)-[:AT]->(s)"
    )
    return db


def test_the_schema_comes_with_the_counts_and_a_command(firm):
    facts = invoke_json("info", firm.uri)
    account = {"label": "Account", "count": 4, "indexed": ["id"], "key": "id", "properties": ["id"]}
    ends = {"from": "Account", "to": "Phone", "shared": 1, "median": 4, "max": 4}
    assert account in facts["schema"]["labels"]
    assert {"type": "HAS", "count": 4, "ends": [ends]} in facts["schema"]["types"]
    assert (facts["nodes"], facts["edges"], facts["max_core"]) == (10, 12, 2)
    lines = invoke("info", firm.uri).stdout.splitlines()
    assert lines[0] == "The database has 10 nodes and 12 relationships."
    assert lines[-1] == f"qcgraph rings {firm.uri} --label Account --key id --via HAS --via MADE/AT"
    assert invoke(*shlex.split(lines[-1])[1:]).exit_code == 0


def test_a_large_database_is_read_only_for_a_selection(firm, monkeypatch):
    small = invoke_json("info", firm.uri)
    monkeypatch.setattr(info, "MOST_READ_UNASKED", 5)
    large = invoke_json("info", firm.uri)
    assert (large.keys(), large["nodes"], large["max_core"]) == (small.keys(), 10, None)
    assert invoke_json("info", firm.uri, "--type", "HAS")["max_core"] == 1


def test_a_stored_result_is_no_part_of_the_schema(db):
    db.add([(1, 2), (2, 3), (3, 1)])
    before = invoke_json("info", db.uri)
    assert before["command"] == f"qcgraph communities {db.uri} --label Account --key id --type PAID"
    assert invoke(*shlex.split(before["command"])[1:], "--min-size", "3", "--write", "ring").exit_code == 0
    after = invoke_json("info", db.uri)
    assert (after["command"], [own["label"] for own in after["schema"]["labels"]]) == (before["command"], ["Account"])
