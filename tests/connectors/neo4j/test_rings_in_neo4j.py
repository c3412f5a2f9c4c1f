"""The same data gives the same rings from Neo4j as from a table."""

import pytest

import qcgraph
from tests.firms import KINDS, rings_in, with_rings
from tests.support import invoke

pytestmark = pytest.mark.xdist_group("neo4j")

KNOWN = ["trio000", "h200-000"]
READING = {"label": "Account", "key": "id", "via": KINDS}


def cases(result):
    return [(ring.members, ring.score, ring.core, ring.known) for ring in result.communities]


def test_neo4j_gives_the_rings_of_the_table_and_stores_them(db, tmp_path):
    rows = with_rings()[::-1]
    db("UNWIND $ids AS id CREATE (:Account {id: id, flagged: id IN $known})", ids=[*{r[0] for r in rows}], known=KNOWN)
    for kind in KINDS:
        db(
            f"UNWIND $rows AS row MATCH (a:Account {{id: row[0]}}) WITH row[2] AS value, collect(a) AS holders "
            f"CREATE (x:Detail {{text: value}}) FOREACH (a IN holders | CREATE (a)-[:{kind}]->(x))",
            rows=[list(row) for row in rows if row[1] == kind],
        )
    result = qcgraph.rings(db.uri, **READING, known="flagged", write="ring", output=tmp_path / "rings.json")
    expected = rings_in(rows, known=KNOWN)
    assert cases(result) == cases(expected)
    assert result.kinds == expected.kinds
    assert db.rings() == {ring.id: ring.members for ring in expected.communities}
    assert invoke("verify", tmp_path / "rings.json", db.uri).exit_code == 0
