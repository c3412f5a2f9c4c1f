"""Paths through event nodes, and the same subjects from Neo4j as from a table."""

import random

import pandas as pd
import pytest

import qcgraph
from tests.shared_nodes import holders, kept

pytestmark = pytest.mark.xdist_group("neo4j")

SIDES = {"left": "Customer", "right": "Merchant", "key": "id"}
CUSTOMERS = {"label": "Customer", "key": "id"}
_random = random.Random(0)
BUYS = pd.DataFrame(
    [(f"c{_random.randrange(12)}", f"m{_random.randrange(9)}", _random.randrange(1, 50)) for _ in range(40)],
    columns=["customer", "merchant", "amount"],
)
PHONES = pd.DataFrame({"customer": [f"c{i}" for i in range(12)], "phone": [f"p{i % 9}" for i in range(12)]})


@pytest.fixture
def shop(db):
    db(
        "UNWIND $rows AS row MERGE (c:Customer {id: row.customer}) MERGE (p:Phone {id: row.phone}) "
        "SET c.vip = row.customer < 'c5' CREATE (c)-[:`HAS/PHONE=1`]->(p)",
        rows=PHONES.to_dict("records"),
    )
    db(
        "UNWIND $rows AS row MATCH (c:Customer {id: row.customer}) MERGE (m:Merchant {id: row.merchant}) "
        "CREATE (c)-[:MADE]->(:Purchase {amount: row.amount})-[:AT {sum: row.amount}]->(m)",
        rows=BUYS.to_dict("records"),
    )
    return db


def weights(graph):
    pairs, own = graph.pairs()
    return dict(zip(map(frozenset, graph.ids[pairs].tolist()), own.tolist(), strict=True))


@pytest.mark.parametrize(
    ("options", "least"),
    [
        pytest.param(SIDES | {"weight": "amount"}, 0, id="weight of the event"),
        pytest.param(SIDES | {"weight": "sum"}, 0, id="weight of a relationship"),
        pytest.param(SIDES | {"weight": "amount", "left": "Merchant", "right": "Customer"}, 0, id="sides swapped"),
        pytest.param({"label": ["Customer", "Merchant"], "key": "id", "weight": "amount"}, 0, id="one side"),
        pytest.param(SIDES | {"weight": "amount", "where": "event.amount >= 20"}, 20, id="condition on the event"),
        pytest.param(SIDES | {"weight": "amount", "where": "rel.sum >= 20"}, 20, id="condition on a later step"),
    ],
)
def test_a_path_gives_the_edges_of_its_table(shop, options, least):
    expected = qcgraph.read(BUYS[BUYS.amount >= least], weight="amount")
    assert weights(qcgraph.read(shop.uri, type="MADE/AT", **options)) == weights(expected)


def test_a_path_has_the_direction_of_its_types_and_a_symmetric_one_counts_once(db):
    db("UNWIND range(1, 3) AS i CREATE (:Customer {id: i})")
    db(
        "UNWIND [[1, 2], [2, 1], [2, 3]] AS p MATCH (a:Customer {id: p[0]}), (b:Customer {id: p[1]}) "
        "CREATE (a)<-[:FROM]-(t:Transfer {amount: 5})-[:TO]->(b), (a)-[:IN]->(t)<-[:IN]-(b)"
    )
    both_ways = qcgraph.read(db.uri, **CUSTOMERS, type="FROM/TO", weight="amount", mutual=True)
    assert weights(both_ways) == {frozenset((1, 2)): 10}
    symmetric = qcgraph.read(db.uri, **CUSTOMERS, type="IN/IN", weight="amount")
    assert weights(symmetric) == {frozenset((1, 2)): 10, frozenset((2, 3)): 5}
    assert qcgraph.clique(db.uri, **CUSTOMERS, type="FROM/TO", around=3).communities[0].members == [2, 3]


@pytest.mark.parametrize("options", [{}, {"ignore": "m1", "max_shared": "MADE/AT=4"}, {"subjects": "vip"}], ids=str)
def test_the_same_data_gives_the_same_shared_nodes_as_a_table(shop, options):
    buys = BUYS[BUYS.amount > 9].rename(columns={"merchant": "value"}).assign(kind="MADE/AT")
    links = pd.concat([buys, PHONES.rename(columns={"phone": "value"}).assign(kind="HAS/PHONE=1")], ignore_index=True)
    via = ["MADE/AT=3", "HAS/PHONE=1"]
    here = kept(links.assign(vip=links.customer < "c5"), kind_column="kind", via=via, **options)
    there = kept(shop.uri, **CUSTOMERS, via=via, where="event.amount > 9 AND via.id <> ''", **options)
    assert there.ids.tolist() == here.ids.tolist()
    assert list(holders(there).items()) == list(holders(here).items())
    assert (there.shared.kind_links, there.shared.multipliers) == (here.shared.kind_links, (1, 3))
    assert [own[2:] for own in there.shared.passed_over] == [own[2:] for own in here.shared.passed_over]


def test_two_sides_are_subjects_and_what_they_share(shop):
    there, here = kept(shop.uri, **SIDES, type="MADE/AT"), kept(BUYS[["customer", "merchant"]])
    assert list(holders(there).values()) == list(holders(here).values())


def test_labels_two_hops_apart_are_told_the_path(shop):
    with pytest.raises(qcgraph.InputError, match=r"\(Customer\)-\[MADE\]-\(Purchase\)-\[AT\]-\(Merchant\).*MADE/AT"):
        qcgraph.blocks(shop.uri, **SIDES)
    assert any("MADE/AT" in note for note in qcgraph.read(shop.uri, **CUSTOMERS, via="MADE").notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"type": "MADE/ATT"}, "No relationship has the type 'ATT'"),
        ({"type": "MADE/AT", "weight": "amont"}, "amont.*amount"),
        ({"type": "MADE/AT", "where": "event.sum > 1"}, "nothing that is read as event"),
    ],
)
def test_a_mistake_in_a_path_is_named(shop, options, message):
    with pytest.raises(qcgraph.InputError, match=message):
        qcgraph.read(shop.uri, **SIDES, **options)


@pytest.mark.parametrize("options", [{"via": "MADE/AT"}, {"type": "MADE/AT/AT/MADE"}], ids=str)
def test_members_are_written_by_their_element_ids(shop, options):
    size = qcgraph.clique(shop.uri, label="Customer", write="ring", **options).value
    assert size >= BUYS.groupby("merchant").customer.nunique().max()
    assert shop("MATCH (c:Customer) WHERE c.ring IS NOT NULL RETURN count(c)") == [[size]]
