"""The same groups within a window from Neo4j, with purchases as nodes, as from a table."""

import pytest

import qcgraph
from tests.lockstep import RING, purchases

pytestmark = pytest.mark.xdist_group("neo4j")


def told(result):
    return [(g.members, g.score, g.first, g.last, g.at_stake, g.reason) for g in result.communities]


def test_purchases_as_nodes_give_the_groups_of_their_table_and_store_when(db):
    rows = purchases(0)
    rows = rows[(rows.shop.str[0] == "s") & (rows.index % 3 == 0) | (rows.amount == 500)]
    db("CREATE INDEX FOR (n:Customer) ON (n.id)")
    db("CALL db.awaitIndexes()")
    db("UNWIND $ids AS id CREATE (:Customer {id: id})", ids=[*rows.customer.unique(), "idle"])
    db("UNWIND $ids AS id CREATE (:Shop {id: id})", ids=list(rows.shop.unique()))
    inner = dict(db("MATCH (n) RETURN n.id, elementId(n)"))
    db(
        "UNWIND $rows AS row MATCH (c) WHERE elementId(c) = row[0] MATCH (s) WHERE elementId(s) = row[1] "
        "CREATE (c)-[:MADE]->(:Purchase {time: datetime({epochSeconds: row[2]}), amount: row[3]})-[:AT]->(s)",
        rows=[[inner[who], inner[shop], time, amount] for who, shop, time, amount in rows.values.tolist()],
    )
    when = {"time": "time", "within": "5m"}
    table, nodes = {"key": "customer", "via": "shop"}, {"label": "Customer", "key": "id", "via": "MADE/AT"}
    wanted = qcgraph.rings(rows, **table, **when, weight="amount")
    assert told(qcgraph.rings(db.uri, **nodes, **when, weight="amount", write="ring")) == told(wanted)
    (ring,) = wanted.communities
    assert ring.members == RING
    stored = db("MATCH (c:QcgraphCommunity) RETURN c.first, c.last, c.at_stake")
    assert list(map(list, stored)) == [[ring.first, ring.last, ring.at_stake]]
    wanted = qcgraph.clique(rows, **table, **when, min_weight=4)
    assert told(qcgraph.clique(db.uri, **nodes, **when, min_weight=4)) == told(wanted)
