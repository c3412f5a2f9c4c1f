import json

import pytest

import qcgraph

pytestmark = pytest.mark.xdist_group("neo4j")


def test_rules_are_read_from_properties_and_entities_are_stored_for_review(db):
    db.add([(1, 2, 0.95), (2, 3, 0.9), (1, 3, 0.85), (3, 4, 0.1), (4, 5, 0.9), (5, 6, 0.15), (6, 7, 0.2)])
    db("MATCH (n:Account) SET n.system = CASE n.id WHEN 3 THEN 1 ELSE n.id END")
    db("MATCH (n:Account) WHERE n.id IN [6, 7] SET n.decided = 'same'")
    options = {"label": "Account", "key": "id", "threshold": "auto", "write": "ring", "min_size": 2}
    result = qcgraph.cluster(db.uri, one_per="system", fixed="decided", uncertain_first=True, **options)
    assert sorted(db.rings().values()) == [[1, 2], [4, 5], [6, 7]]
    stored = db.value("MATCH (c:QcgraphCommunity {entity: 1}) RETURN properties(c)")
    assert stored.items() >= {"outside_node": 2, "outside_with": 3, "outside_score": 0.9, "weakest_score": 0.95}.items()
    assert json.loads(db.value("MATCH (r:QcgraphRun) RETURN r.parameters")) == result.parameters

    qcgraph.partition(db.uri, 1, label="Account", key="id", write="ring")
    assert db.value("MATCH (c:QcgraphCommunity) RETURN count(c.entity) + count(c.margin)") == 0
    assert db.value("MATCH (c:QcgraphRetiredCommunity) RETURN count(c)") == 0
