"""The report of a run that wrote to Neo4j."""

import pytest
from playwright.sync_api import expect

import qcgraph
from tests.support import complete

pytestmark = pytest.mark.xdist_group("neo4j")

ACCOUNTS = {"label": "Account", "key": "id", "write": "ring"}


def queries_of(page):
    return page.locator("#group pre").all_text_contents()


def test_it_shows_what_changed(db, visit, tmp_path):
    db.add(complete(*"abcde") + complete(*"wxyz"))
    qcgraph.communities(db.uri, **ACCOUNTS)
    db("MATCH (a:Account {id: 'w'}) DETACH DELETE a")
    db.add([(member, "f") for member in "abcde"])
    qcgraph.communities(db.uri, **ACCOUNTS, output=tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    expect(page.locator("#changes td")).to_have_text(
        ["Group 1", "changed", "6", "f", "", "Group 2", "dissolved", "0", "", "w, x, y, z"]
    )
    expect(page.locator("#group")).to_contain_text("Since the last run it gained f.")
    assert db.server.password not in page.content()


@pytest.mark.parametrize("listing", [{"top": 2}, {"top": 2, "overlap": 0.5}, {"maximal": True}], ids=str)
def test_its_cypher_finds_the_open_group(db, visit, tmp_path, listing):
    db.add(complete(*"abcde") + complete(*"wxyz"), kind="`PAID TO`")
    qcgraph.clique(db.uri, **ACCOUNTS, type="PAID TO", **listing, output=tmp_path / "report.html")
    page = visit(tmp_path / "report.html", "#group-2")
    paths, members = queries_of(page)
    assert sorted(member["id"] for (member,) in db(members)) == list("wxyz")
    assert {frozenset(node["id"] for node in path.nodes) for _, path in db(paths)} == {
        *map(frozenset, complete(*"wxyz"))
    }
    page.get_by_role("button", name="Copy").first.click()
    assert page.evaluate("getSelection().toString()") == paths


def test_its_cypher_finds_what_the_members_share(db, visit, tmp_path):
    db(
        "CREATE (p:Phone {id: 'shared'}) WITH p UNWIND range(1, 4) AS i "
        "CREATE (p)<-[:HAS]-(:Account {id: i})-[:HAS]->(:Phone {id: 'own' + i})"
    )
    qcgraph.communities(db.uri, **ACCOUNTS, via="HAS", output=tmp_path / "report.html")
    ((paths,),) = db(queries_of(visit(tmp_path / "report.html"))[0])
    assert sorted((path.start_node["id"], path.end_node["id"]) for path in paths) == [
        (i, "shared") for i in (1, 2, 3, 4)
    ]
