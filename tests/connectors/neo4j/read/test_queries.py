"""What `--query` returns must be what the user meant, and what a write labels."""

import subprocess
import sys

import pytest

import qcgraph
from qcgraph.connectors.neo4j.source import Neo4jSource
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from tests.support import complete, groups_of

pytestmark = pytest.mark.xdist_group("neo4j")

PAID = "MATCH (a:Account)-[:PAID]->(b:Account) "
BY_KEY = {"label": "Account", "key": "id", "write": "ring"}


@pytest.fixture(autouse=True)
def ring(db):
    """A ring whose internal ids, branches and devices all have numbers that are also keys of other accounts."""
    db.add(complete(101, 102, 103, 104))
    db("MATCH (a:Account) SET a:Customer, a.branch = a.id - 100 CREATE (a)-[:USED]->(:Device {id: a.id - 100})")
    db("MATCH (a:Account) UNWIND [id(a), a.branch] AS key WITH DISTINCT key MERGE (:Account {id: key})")


@pytest.mark.parametrize(
    "query",
    [
        PAID + "RETURN id(a) AS source, id(b) AS target",
        PAID + "RETURN a.id AS source, ID(b) AS target",
        PAID + "WITH id(a) AS x, b UNWIND [x] AS source RETURN source, b.id AS target",
        PAID + "RETURN a.id AS source, b.id AS target UNION " + PAID + "RETURN id(a) AS source, id(b) AS target",
        "MATCH (a:Account) UNWIND [(a)-[:PAID]-(b) | id(b)] AS target RETURN a.id AS source, target",
        PAID + "RETURN elementId(a) AS source, elementId(b) AS target",
        PAID + "RETURN a.branch AS source, b.branch AS target",
        "MATCH (d:Device), (e:Device) RETURN d.id AS source, e.id AS target",
        "MATCH (d)<-[:USED]-()-[:PAID]->()-[:USED]->(e) RETURN d.id AS source, e.id AS target",
    ],
)
def test_ids_that_are_not_the_members_keys_are_not_written(db, query):
    with pytest.raises(qcgraph.InputError, match="return the nodes"):
        qcgraph.communities(db.uri, query=query, **BY_KEY)
    assert db.rings() == {}


@pytest.mark.parametrize(
    "query",
    [
        "MATCH (a:Account)-[:PAID]-(b:Account) WHERE id(a) < id(b) RETURN a.id AS source, b.id AS target",
        "MATCH (a)-[:PAID]->(b) RETURN DISTINCT a.id AS source, b.id AS target, sum(a.branch) AS weight",
        "MATCH (a:Customer) WITH collect(a.id) AS ids UNWIND ids AS source UNWIND ids AS target RETURN source, target",
        "MATCH (a:Account) UNWIND COLLECT { MATCH (a)-[:PAID]-(c) RETURN c.id } AS source "
        "RETURN source, a.id AS target",
        PAID + "RETURN CASE WHEN id(a) < id(b) THEN a.id ELSE b.id END AS source, "
        "CASE WHEN id(a) < id(b) THEN b.id ELSE a.id END AS target",
        "USE neo4j " + PAID + "RETURN a AS source, b AS target",
    ],
)
def test_ids_that_are_the_members_keys_are_written(db, query):
    qcgraph.communities(db.uri, query=query, **BY_KEY)
    assert db.rings() == {1: [101, 102, 103, 104]}


def test_a_query_of_ids_cannot_be_written_without_a_key(db):
    with pytest.raises(qcgraph.InputError, match="label and key"):
        qcgraph.communities(db.uri, query=PAID + "RETURN a.id AS source, b.id AS target", write="ring")


@pytest.mark.parametrize(
    ("branch", "message"),
    [
        ("(a:Acount)-[:USED]->(b)", "label 'Acount' in query. Did you mean 'Account'"),
        ("(a)-[:USES]->(b)", "type 'USES' in query. Did you mean 'USED'"),
        ("(a)-[:USED]->(b) WHERE a.brnch = 1", "property 'brnch' in query. Did you mean 'branch'"),
        ("(a:Closd)-[:USED]->(b) WHERE NOT b:Closd", "label 'Closd'"),
    ],
)
def test_a_mistyped_name_in_one_branch_is_an_error(db, branch, message):
    ends = "RETURN a AS source, b AS target"
    with pytest.raises(qcgraph.InputError, match=message):
        qcgraph.read(db.uri, query=f"{PAID}{ends} UNION MATCH {branch} {ends}")


@pytest.mark.parametrize(
    "test", ["NOT a:Unused", "a:!Unused", "a.Unused IS NULL", "coalesce(a.Unused, 1) = 1", "NOT (a)-[:Unused]->()"]
)
def test_a_query_may_exclude_what_nobody_has_used_yet(db, test):
    graph = qcgraph.read(db.uri, query=f"{PAID}WHERE {test} RETURN a AS source, b AS target")
    assert (graph.edges, "'Unused'" in graph.notes[0]) == (6, True)


@pytest.mark.parametrize(
    "arrow", ["-[:$($t)]->", "-[r:$any([$t, 'QCGRAPH_' + 'MEMBER_OF'])]->", "-[:$(toUpper('paid'))]->{1,2}"]
)
def test_a_dynamic_type_still_works_once_links_are_stored(db, arrow):
    qcgraph.communities(db.uri, **BY_KEY, write_links=True)
    query = f"MATCH (source){arrow}(target) RETURN id(source) AS source, id(target) AS target"
    assert qcgraph.read(db.uri, query=query, cypher_param={"t": "PAID"}).edges == 6


def test_a_dynamic_type_that_would_follow_stored_links_is_refused(db):
    qcgraph.communities(db.uri, **BY_KEY, write_links=True)
    with pytest.raises(qcgraph.InputError, match="length after the arrow"):
        qcgraph.read(db.uri, query="MATCH (source)-[:$('PAID')*1..2]->(target) RETURN source, target")


def test_the_servers_notices_stay_off_the_screen(db):
    query = PAID + "WHERE id(a) >= 0 RETURN a AS source, b AS target"
    script = f"import qcgraph; qcgraph.read({db.uri!r}, query={query!r})"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_nodes_that_label_drops_are_counted_in_a_note(db):
    graph = qcgraph.read(db.uri, query="MATCH (source)-->(target) RETURN source, target", label="Account")
    assert (graph.nodes, graph.notes[0].startswith("Left out 4 nodes of the 8")) == (4, True)


def test_another_graph_is_read_with_its_own_ids_and_never_written(db):
    """Like a composite database, `system` holds no graph itself and reaches one through USE."""
    options = {"database": "system", "query": f"USE neo4j {PAID}RETURN a AS source, b AS target"}
    result = qcgraph.clique(db.uri, key="id", label="Account", node_weights="branch", **options)
    assert (groups_of(result), result.value) == ([[101, 102, 103, 104]], 10)
    assert set(qcgraph.read(db.uri, **options).ids) == {row[0] for row in db("MATCH (n:Customer) RETURN elementId(n)")}
    source = Neo4jSource(db.uri, Reading(**options))
    with source.opened([], Monitor()), pytest.raises(qcgraph.InputError, match="would label nodes in another"):
        source.read(ReadPlan(to_write=True), Monitor())
