import io

import pytest

from dev import cypher, demo_neo4j, transcripts

pytestmark = pytest.mark.xdist_group("neo4j")


@pytest.fixture
def driver(db, unindexed, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", db.uri)
    return db.driver


def test_the_output_in_the_walkthrough_is_real(own_db, driver):
    page = transcripts.NEO4J_PAGE.read_text()
    assert transcripts.refreshed(page, driver) == page, "Run `make docs`, and check the text around the output."


def test_the_demo_plays_the_walkthrough(driver, capsys):
    demo_neo4j.play(driver)
    shown = capsys.readouterr().out
    assert all(said in shown for said in ("$ qcgraph load", "cypher> MATCH", "1 changed group and 1 dissolved"))


def test_the_prompt_takes_queries_of_several_lines_and_outlives_a_wrong_one(driver, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("RETRUN 1;\n\nWITH 6 * 7 AS answer\nRETURN answer;\n"))
    cypher.prompt(driver)
    shown = capsys.readouterr().out
    assert "Invalid input" in shown
    assert "answer\n42" in shown
