import itertools
import json
import uuid

import pytest

import qcgraph
from qcgraph.connectors.neo4j.client import fetch, identity
from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.read import nodes
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from tests.support import PAYMENTS, complete, edges_of, groups_of, invoke, invoke_json

pytestmark = pytest.mark.xdist_group("neo4j")

ACCOUNTS = {"label": "Account", "key": "id"}
SHARING = "MATCH (a:Account)-[:USED]->(:Device)<-[:USED]-(b:Account) "


def test_a_file_and_its_import_give_the_same_answer_and_a_second_load_adds_nothing(db, unindexed):
    load = ("load", PAYMENTS, db.uri, "--label", "Account", "--type", "PAID")
    first, second = invoke_json(*load), invoke_json(*load)
    rows = len(PAYMENTS.read_text().splitlines()) - 1
    assert (first["new_relationships"], second["new_relationships"], second["new_nodes"]) == (rows, 0, 0)
    assert db.value("MATCH (:Account)-[r:PAID]->(:Account) RETURN count(r)") == rows
    assert db.value("MATCH ({id: 'grocer'})-[r]->() RETURN count(r)") == 0
    assert db("SHOW INDEXES YIELD properties WHERE properties = ['id'] RETURN 1")
    from_file = qcgraph.communities(PAYMENTS)
    assert qcgraph.communities(db.uri, **ACCOUNTS).communities == from_file.communities
    assert qcgraph.communities(db.driver).value == from_file.value


def test_parallel_and_reciprocal_relationships_merge_and_loops_drop(db):
    db.add([(1, 2, 1), (1, 2, 2), (2, 1, 4), (3, 3, 8)])
    graph = qcgraph.read(db.uri, **ACCOUNTS, weight="weight")
    assert (graph.nodes, graph.pairs()[1].tolist(), graph.repeats, graph.loops) == (3, [7], 2, 1)


def test_labels_and_types_mean_any_of_and_qcgraphs_own_nodes_stay_out(db):
    db.add(complete(1, 2, 3, 4))
    db.add([(5, 6)], "Shop", "OWNS")
    db.add([(7, 8)], "Other")
    db("MATCH (a {id: 4}), (b {id: 5}), (c {id: 7}) CREATE (a)-[:OWNS]->(b), (a)-[:PAID]->(c)")
    qcgraph.communities(db.uri, **ACCOUNTS, write="ring")
    assert qcgraph.read(db.uri).nodes == 8
    assert qcgraph.read(db.uri, label=["Account", "Shop"], type=["PAID", "OWNS"]).edges == 8
    assert edges_of(qcgraph.read(db.uri, label=["Account", "Shop"], type="OWNS", key="id")) == {
        frozenset((4, 5)),
        frozenset((5, 6)),
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"label": "Acount"}, "Did you mean 'Account'"),
        ({"type": "paid"}, "Did you mean 'PAID'"),
        ({"key": "idd"}, "Did you mean 'id'"),
        ({"weight": "wieght"}, "Did you mean 'weight'"),
        ({"label": "A\\u0060"}, "backslash"),
        ({"key": "some"}, "null or missing.* Choose from 'id', 'same'."),
        ({"key": "unheard"}, "No node .* Choose from 'id', 'same', 'some'."),
        ({"weight": "score"}, "No relationship .* Choose from 'weight'."),
        ({"key": "same"}, "3 nodes have the value 0"),
        ({"weight": "weight"}, "node .*: the weight is missing"),
        ({"delimiter": ","}, "does not apply"),
        ({"query": "MATCH (a)-->(b) SET a.x = 1 RETURN a AS source, b AS target"}, "must only read"),
        ({"query": "MATCH (a)-->(b) RETURN a, b"}, "source, target"),
        ({"query": "MATCH (a RETURN a"}, "not valid"),
        ({"query": "MATCH (a)-->(b) RETURN a AS source, b.id AS target"}, "nodes in both"),
    ],
)
def test_a_bad_selection_is_an_error_and_changes_nothing(db, options, message):
    db.add([(1, 2, 5), (2, 3)])
    db("MATCH (n) SET n.same = 0, n.some = CASE WHEN n.id = 1 THEN 1 END")
    before = db.snapshot()
    with pytest.raises(qcgraph.InputError, match=message):
        qcgraph.read(db.uri, **options)
    assert db.snapshot() == before


@pytest.mark.parametrize("gathered", [1000, 2], ids=["gathered", "streamed"])
@pytest.mark.parametrize(
    "returned",
    ["a AS source, b AS target", "a.id AS source, b.id AS target", "a.id + '' AS source, toString(b.id) AS target"],
)
def test_a_query_projects_accounts_that_share_a_device(db, monkeypatch, returned, gathered):
    monkeypatch.setattr("qcgraph.connectors.neo4j.read.query_rows.MOST_GATHERED", gathered)
    if gathered > 2:
        monkeypatch.delattr("qcgraph.connectors.neo4j.read.query_rows.Query.streamed")
    db.add([("a", "e")])
    db("CREATE (d:Device) WITH d UNWIND ['a', 'b', 'c', 'd'] AS id MERGE (a:Account {id: id}) CREATE (a)-[:USED]->(d)")
    query = f"{SHARING} RETURN {returned}, 0.5 AS weight // shared devices\n;"
    assert qcgraph.read(db.uri, query=query, **ACCOUNTS).pairs()[1].tolist() == [0.5] * 6
    qcgraph.communities(db.uri, query=query, **ACCOUNTS, write="ring")
    assert db.rings() == {1: list("abcd")}


@pytest.mark.parametrize(
    ("selection", "cure"),
    [
        (("--label", "Account", "--type", "OWNS"), "--label and --type"),
        (("--query", "MATCH (source)-[:PAID]->(target:Shop) RETURN source, target"), "in --query"),
    ],
)
def test_an_empty_read_says_what_to_check(db, selection, cure):
    db.add([(1, 2)])
    db.add([(3, 4)], "Shop", "OWNS")
    for write in ((), ("--write", "ring")):
        assert cure in invoke("communities", db.uri, *selection, *write).stderr


def test_element_ids_come_with_a_pointer_to_key(db, tmp_path):
    db.add(complete(1, 2, 3, 4))
    assert "--key" in invoke("communities", db.uri).stdout
    assert "--key" not in invoke("communities", db.uri, "--key", "id", "--output", tmp_path / "r.json").stdout
    assert json.loads(invoke("verify", tmp_path / "r.json", db.uri, "--json").stdout)["faults"] == []
    db("MATCH (n) SET n.id = n.id + 10")
    (fault,) = json.loads(invoke("verify", tmp_path / "r.json", db.uri, "--json").stdout)["faults"]
    assert "none of its members" in fault


def test_a_property_that_only_qcgraphs_own_nodes_have_is_unknown(db):
    db.add([(*pair, 1) for pair in complete(1, 2, 3, 4)])
    qcgraph.modules(db.uri, **ACCOUNTS, write="ring")
    with pytest.raises(qcgraph.InputError, match=r"No relationship has the property 'score'.*'weight'"):
        qcgraph.modules(db.uri, **ACCOUNTS, weight="score")
    with pytest.raises(qcgraph.InputError, match="No node has the property 'score'"):
        qcgraph.modules(db.uri, **ACCOUNTS, rank_by="score")


def test_a_hub_is_read_in_bounded_parts(db, monkeypatch):
    db.add([(0, leaf, leaf) for leaf in range(1, 400)])
    monkeypatch.setattr(fetch, "MOST", 50)
    assert qcgraph.read(db.uri, **ACCOUNTS, weight="weight").pairs()[1].tolist() == list(range(1, 400))


def test_nodes_that_come_and_go_during_the_read_do_no_harm(db):
    db.add(complete(1, 2, 3, 4, 5))

    def meddle(progress):
        if progress.phase == "read" and not db("MATCH (n {id: 6}) RETURN 1"):
            db("MATCH (n {id: 5}) DETACH DELETE n")
            db("MATCH (n {id: 1}) CREATE (n)-[:PAID]->(:Account {id: 6})")

    assert groups_of(qcgraph.clique(db.uri, **ACCOUNTS, progress=meddle)) == [[1, 2, 3, 4]]


@pytest.mark.parametrize("key", [{}, 1], ids=["with a null key", "with the key of its successor"])
@pytest.mark.parametrize("scan", ["describe_at_once", "describe"])
def test_a_node_that_is_deleted_as_it_is_read_is_left_out(db, monkeypatch, scan, key):
    db.add(complete(1, 2, 3, 4))
    original = getattr(fetch, scan)

    def overtaken(*arguments):
        monkeypatch.setattr(fetch, scan, original)
        ((internal, keys),) = original(*arguments)
        db("MATCH (n {id: 4}) DETACH DELETE n")
        return [[internal, [key if own == 4 else own for own in keys]]]

    monkeypatch.setattr(fetch, "describe_at_once", lambda *arguments: None)
    monkeypatch.setattr(fetch, scan, overtaken)
    assert qcgraph.read(db.uri, **ACCOUNTS).ids.tolist() == [1, 2, 3]


@pytest.fixture
def hits(db, monkeypatch):
    """Gives the nodes that a read finds, and the server's count of the work that it took."""

    def total(step):
        return step.get("dbHits", 0) + sum(map(total, step.get("children", ())))

    def read(**options):
        work, rows = [], Database.rows

        def profiled(database, query, /, **parameters):
            if not query.startswith("SHOW"):
                work.append(total(db.driver.execute_query(f"PROFILE {query}", parameters).summary.profile))
            return rows(database, query, **parameters)

        with monkeypatch.context() as patch:
            patch.setattr(Database, "rows", profiled)
            return qcgraph.read(db.uri, **ACCOUNTS, **options).nodes, sum(work)

    db.add([(u, v, 1) for u, v in complete(*range(6))])
    db("UNWIND range(6, 1999) AS i CREATE (:Account {id: i})")
    db("MATCH (a:Account) SET a.age = 30")
    return read


def test_a_label_is_scanned_once_however_many_records_it_fills(hits, monkeypatch):
    in_one_record = hits()
    monkeypatch.setattr(fetch, "MOST", 100)
    assert hits() == in_one_record


def test_a_label_that_the_server_cannot_hold_is_read_in_parts(hits, monkeypatch):
    monkeypatch.setattr(fetch, "MOST_HELD", 900)
    assert (hits()[0], hits(where="node.age > 18")[0]) == (2000, 2000)


@pytest.mark.parametrize("where", ["node.id IN [0, 1, 2, 3, 4, 5]", "node.age > 18 AND node.id < 6 AND rel.weight > 0"])
def test_a_condition_on_an_indexed_property_scans_nothing(hits, where):
    found, work = hits(where=where)
    assert found == 6
    assert work < 1000


def test_uuid_keys_become_text():
    assert nodes.checked_ids([uuid.UUID(int=1)], "--key").tolist() == [str(uuid.UUID(int=1))]


def test_a_uuid_key_is_found_again_by_its_text(db, monkeypatch):
    """Community Edition computes with UUIDs but cannot store one, so a map stands in for the node."""
    if not db.value("SHOW FUNCTIONS YIELD name WHERE name = 'uuid' RETURN count(*)"):
        pytest.skip("This release has no UUID type.")
    key, reading = uuid.UUID(int=10), Reading(**ACCOUNTS)
    with connect(db.uri, reading) as database:
        monkeypatch.setattr(database, "value", lambda query: db.value("RETURN $key", key=key))
        reading = identity.resolved(database, reading, Monitor())
    found = identity.lookup(reading, ("Account",), "row").partition("WHERE")[2]
    query = f"UNWIND $rows AS row WITH row, {{id: $key}} AS n WHERE {found} RETURN {identity.expression(reading)}"
    assert db(query, key=key, rows=[7, "other", str(key), str(uuid.UUID(int=11))]) == [[str(key)]]


def test_around_fetches_only_the_neighbourhood_that_can_matter(db):
    db.add([*complete(0, 1, 2, 3, 4), *((v, v + 1) for v in range(4, 50)), *complete(*range(50, 60))])
    found = invoke_json("communities", db.uri, "--label", "Account", "--key", "id", "--around", "4")
    assert (found["communities"][0]["members"], found["graph"]["nodes"], found["optimal"]) == ([0, 1, 2, 3, 4], 7, True)
    assert qcgraph.clique(db.uri, **ACCOUNTS, around=[0, 1]).graph["nodes"] == 5
    assert qcgraph.quasi_clique(db.uri, 0.8, **ACCOUNTS, around=4).value == 11
    with pytest.raises(qcgraph.InputError, match="no node has 99"):
        qcgraph.clique(db.uri, **ACCOUNTS, around=99)


def test_the_server_can_leave_out_nodes_of_low_degree(db):
    db.add([*complete(0, 1, 2, 3, 4), *((v, v + 1) for v in range(4, 50))])
    result = qcgraph.clique(db.uri, **ACCOUNTS, min_size=4, stream=True)
    assert (result.value, result.optimal, result.graph["nodes"]) == (5, True, 5)


def test_every_problem_runs_from_the_database_and_is_stored(db):
    db.add([*((u, v, 2) for u, v in complete(1, 2, 3)), (3, 4, -1), (4, 5, 1), (5, 6, -1)])
    db("MATCH (n) SET n.risk = n.id * 1.5")
    qcgraph.clique(db.uri, **ACCOUNTS, node_weights="risk", write="heavy")
    qcgraph.plex(db.uri, 1, **ACCOUNTS, write="plex")
    qcgraph.cluster(db.uri, **ACCOUNTS, min_size=2, write="entity")
    qcgraph.partition(db.uri, 1, **ACCOUNTS, write="part")
    assert (db.rings("Heavy", "heavy"), db.rings("Plex", "plex")) == ({1: [5, 6]}, {1: [1, 2, 3]})
    assert db.rings("Entity", "entity") == {1: [1, 2, 3], 2: [4, 5]}
    assert (len(db.rings("Part", "part")), db.value("MATCH (n:Part) RETURN count(n)")) == (3, 6)


@pytest.mark.parametrize("key", ["id", None])
def test_a_planted_biclique_of_users_and_products_is_read_back_with_its_sides(db, tmp_path, key):
    rows = [*itertools.product(range(6), range(3)), *((v, v) for v in range(3, 30))]
    (path := tmp_path / "bought.csv").write_text("".join(f"{u},{v}\n" for u, v in rows))
    invoke_json("load", path, db.uri, "--left", "User", "--right", "Product", "--type", "BOUGHT")
    for changes in (9, 0):
        result = qcgraph.biclique(db.uri, left="User", right="Product", key=key, extend=True, write="block")
        assert result.written["added"] + result.written["changed"] == changes
    query = "MATCH (n:Block) WITH n ORDER BY n.id RETURN n.block_side, n:User, collect(n.id) ORDER BY n.block_side"
    assert db(query) == [["left", True, [0, 1, 2, 3, 4, 5]], ["right", False, [0, 1, 2]]]
    assert qcgraph.biclique(db.uri, type="BOUGHT").value == 3


def test_left_and_right_mean_any_of(db):
    db.add([(1, 2)], "User", "KNOWS")
    db.index("Card")
    db.add([(7, 8)], "Phone", "KNOWS")
    db("MATCH (p:Phone {id: 8}) SET p:Card REMOVE p:Phone")
    db("MATCH (u:User), (x:Phone|Card) CREATE (u)-[:HAS]->(x)")
    sides = ("--left", "User", "--right", "Phone", "--right", "Card")
    (block,) = invoke_json("biclique", db.uri, *sides, "--key", "id", "--write", "ring")["communities"]
    assert (block["left"], block["right"], db.rings()) == ([1, 2], [7, 8], {1: [1, 2, 7, 8]})


@pytest.mark.parametrize(("given", "members"), [("1.5", [1.5, 2.5]), ("1.50", [1.5, 2.5]), ("7", [7.0, 8.5])])
def test_around_finds_a_fractional_key(db, given, members):
    db.add([(1.5, 2.5), (7.0, 8.5)])
    assert groups_of(qcgraph.clique(db.uri, **ACCOUNTS, around=given)) == [members]
