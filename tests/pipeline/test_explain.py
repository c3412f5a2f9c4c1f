import networkx as nx
import pytest

import qcgraph
from qcgraph.results.evidence import SharedNode
from tests.support import complete

ELEMENT_ID = f"4:{'0' * 36}:7"


@pytest.fixture
def three_cliques(tmp_path):
    graph = nx.Graph(complete(*"abcdef") + complete(*"ghijk") + complete(*"lmno") + [("y", "z")])
    nx.set_node_attributes(graph, {"l": {"loss": 9}, "z": {"debt": 1}})
    nx.write_graphml(graph, tmp_path / "cliques.graphml")
    return tmp_path / "cliques.graphml"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"rank_by": "loss"}, []),
        ({"rank_by": "loss", "top": 4}, []),
        ({"rank_by": "debt"}, ["No member of any group has 'debt'"]),
        ({"rank_by": "loss", "top": 3}, ["top=3 chose the groups before rank_by"]),
    ],
)
def test_a_ranking_that_may_mislead_has_a_note(three_cliques, options, said):
    notes = qcgraph.communities(three_cliques, **options).notes
    assert len(notes) == len(said)
    assert all(map(str.startswith, notes, said))


def test_a_member_of_two_groups_is_counted_once():
    result = qcgraph.communities(complete(*range(6)) + complete(*range(5, 10)), 1, overlap=0.25)
    assert result.summary().startswith("2 groups with 10 distinct members.")


def test_one_id_on_both_sides_is_two_members():
    result = qcgraph.biclique([(1, 1), (1, 2), (2, 1), (2, 2), (3, 3)], top="all")
    assert result.summary().startswith("2 groups with 6 members.")


@pytest.mark.parametrize("show", [[], ["town"]])
def test_a_report_has_no_property_that_was_not_asked_for(tmp_path, show):
    (tmp_path / "cards.csv").write_text("account,card\n" + "".join(f"a{i},c1\n" for i in range(5)))
    (tmp_path / "nodes.csv").write_text("id,town,pin\na0,Leeds,secret-a\nc1,Bath,secret-c\n")
    report = tmp_path / "report.html"
    qcgraph.communities(tmp_path / "cards.csv", project="left", nodes=tmp_path / "nodes.csv", show=show, output=report)
    text = report.read_text()
    assert "card c1" in text
    assert "secret" not in text
    assert ("Leeds" in text, "Bath" in text) == (bool(show), bool(show))


def test_only_a_property_that_names_a_node_stands_in_for_its_element_id():
    assert SharedNode(ELEMENT_ID, "Card", {"hash": "secret", "number": "41"}).title() == "card 41"
    assert SharedNode(ELEMENT_ID, "Card", {"hash": "secret"}).title() == f"card {ELEMENT_ID}"
