"""The fraud analyst's job: --via, --where, keys for each label, and evidence."""

import datetime
import json

import pytest

import qcgraph
from tests.support import complete, edges_of, groups_of, invoke, invoke_json

pytestmark = pytest.mark.xdist_group("neo4j")

VIA = {"label": "Account", "key": "id", "via": ["HAS_PHONE", "HAS_EMAIL"]}
FLAGS = ["--label", "Account", "--key", "id", "--via", "HAS_PHONE", "--via", "HAS_EMAIL"]
FIRST, SECOND = list(range(7)), list(range(10, 14))


@pytest.fixture
def bank(db):
    db("UNWIND range(0, 399) AS i CREATE (:Account {id: i, name: 'n' + i, flagged: i IN [10, 11, 0]})")
    for label, value, accounts, day in (
        ("Phone", "p1", FIRST, 1),
        ("Email", "e1", [0, 1, 2], 1),
        ("Email", "e2", SECOND, 9),
        ("Phone", "p2", [12, 13], 9),
        ("Phone", "p3", [3, 20], 1),
        ("Phone", "p4", [4, 20], 1),
        ("Phone", "000", range(100, 400), 1),
    ):
        db(
            f"CREATE (x:{label} {{value: $value}}) WITH x MATCH (a:Account) WHERE a.id IN $accounts "
            f"CREATE (a)-[:HAS_{label.upper()} {{since: date({{year: 2026, month: 1, day: $day}})}}]->(x)",
            value=value,
            accounts=list(accounts),
            day=day,
        )
    return db


def test_rings_are_found_and_explained_and_the_placeholder_is_named(bank):
    done = invoke("communities", bank.uri, *FLAGS, "--show", "name", "--fringe", 2, "--write", "ring")
    assert bank.rings() == {1: FIRST, 2: SECOND}
    for said in ("7 accounts share phone p1; 3 share email e1", "10 (n10)", "Fringe: 20"):
        assert said in done.stdout
    assert "phone 000 (300)" in done.stderr
    first = invoke_json("communities", bank.uri, *FLAGS, "--key", "Phone.value")["communities"][0]
    assert first["evidence"][0] == {"node": "p1", "label": "Phone", "properties": {"value": "p1"}, "members": FIRST}
    assert (first["evidence"][1]["label"], first["evidence"][1]["members"]) == ("Email", [0, 1, 2])
    assert qcgraph.communities(bank.uri, **VIA, max_shared=300).value == 300


def test_a_weight_counts_distinct_shared_nodes_and_direct_links(bank):
    bank("MATCH (a {id: 5}), (b {id: 6}), (x {value: 'p1'}) CREATE (a)<-[:HAS_PHONE]-(x), (a)-[:PAID]->(b)")
    twice = {*map(frozenset, complete(0, 1, 2)), frozenset((12, 13))}
    assert edges_of(qcgraph.read(bank.uri, **VIA, min_weight=2)) == twice
    assert edges_of(qcgraph.read(bank.uri, **VIA, type="PAID", min_weight=2)) == twice | {frozenset((5, 6))}


@pytest.mark.parametrize("options", [{"stream": True}, {"around": 3}, {"min_size": 7, "stream": True}])
def test_nothing_is_pruned_by_the_degrees_before_the_projection(bank, options):
    assert groups_of(qcgraph.communities(bank.uri, **VIA, **options))[0] == FIRST


def test_a_graph_that_was_read_keeps_its_evidence_and_properties(bank):
    result = qcgraph.communities(qcgraph.read(bank.uri, **VIA, show="flagged"), rank_by="flagged")
    assert [(group.id, group.total, group.reason) for group in result.communities] == [
        (1, 2, "4 accounts share email e2; 2 share phone p2"),
        (2, 1, "7 accounts share phone p1; 3 share email e1"),
    ]


def test_members_are_marked_without_a_key_and_on_the_projected_side_only(bank):
    qcgraph.communities(bank.uri, label="Account", via="HAS_PHONE", write="ring", write_links=True)
    assert bank.rings() == {1: FIRST}
    bank.index("Email")
    bank("MATCH (x:Email) SET x.id = CASE x.value WHEN 'e1' THEN 10 ELSE 11 END")
    result = qcgraph.communities(bank.uri, left="Account", right="Email", key="id", project="left", write="mail")
    assert result.communities[0].reason == "4 accounts share email 11"
    assert bank("MATCH (n:Mail) RETURN n.id, n:Account ORDER BY n.id") == [[member, True] for member in SECOND]


@pytest.mark.parametrize(
    ("where", "given", "wanted"),
    [
        (["rel.since > date($ids)"], {"ids": "2026-01-05"}, [SECOND]),
        (["rel.since > $since // a comment"], {"since": datetime.date(2026, 1, 5)}, [SECOND]),
        (["via.value <> $bad", "node.id <> 6"], {"bad": "e2"}, [FIRST[:6]]),
        (["EXISTS { (node)-[:HAS_EMAIL]->(b) }"], {}, [SECOND]),
        (["node.name <> $name"], {"name": "x' OR true //"}, [FIRST, SECOND]),
    ],
)
def test_predicates_choose_what_is_read(bank, where, given, wanted, tmp_path):
    result = qcgraph.communities(bank.uri, **VIA, where=where, cypher_param=given, output=tmp_path / "r.json")
    assert groups_of(result) == wanted
    assert invoke_json("verify", tmp_path / "r.json", bank.uri) == {"holds": True, "faults": [], "changes": []}


@pytest.mark.parametrize("options", [{}, {"around": "a"}, {"stream": True}])
def test_predicates_hold_for_direct_relationships_and_both_their_ends(db, options):
    db.add([(u, v, 1 + (v != "f")) for u, v in complete(*"abcdef")])
    for where in (["node.id <> 'e'", "rel.weight > 1"], ["rel.weight > 1 AND node.id <> 'e'"]):
        assert groups_of(qcgraph.communities(db.uri, key="id", where=where, **options)) == [list("abcd")]
    with pytest.raises(qcgraph.InputError, match="allow_empty"):
        qcgraph.communities(db.uri, label="Account", where="node.id = 'a'", stream=True, write="ring")


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("true) DETACH DELETE node RETURN (1", "not one whole predicate"),
        ("true /*", "not one whole predicate"),
        ("EXISTS { CREATE (:X) }", "is not valid"),
        ("node.nmae = 'x'", "Did you mean 'name'"),
        ("a.id = 1", "is not valid"),
        ("node.id > $least", r"\$least, which has no value"),
    ],
)
def test_a_bad_predicate_is_refused_and_changes_nothing(bank, where, cause):
    before = bank.snapshot()
    with pytest.raises(qcgraph.InputError, match=cause):
        qcgraph.communities(bank.uri, **VIA, where=where)
    assert bank.snapshot() == before


@pytest.mark.parametrize(
    ("where", "phones", "emails"),
    [
        pytest.param("via.number <> '000'", 13, 7, id="a label without the property"),
        pytest.param("via['number'] <> '000'", 13, 7, id="a subscript"),
        pytest.param("rel.seen >= date('2026-01-05')", 2, 7, id="a type without the property"),
        pytest.param("(via.number <> '000' AND via.address <> 'e1')", 13, 4, id="each part has its own label"),
        pytest.param("NOT (via.number = '000' OR via.address = 'e1')", 13, 4, id="negated alternatives"),
        pytest.param("via.number = 'p1' OR via.address = 'e1'", 7, 3, id="alternatives"),
        pytest.param("via.number IS NOT NULL", 313, 0, id="false is false"),
        pytest.param("via.checked", 7, 7, id="a value that others of the label have"),
    ],
)
def test_a_condition_applies_only_to_the_kinds_that_have_its_properties(bank, where, phones, emails):
    bank("MATCH (x:Phone)<-[r]-() SET x:Detail, x.number = x.value, r.seen = r.since")
    bank("MATCH (x:Email), (p {value: 'p1'}) SET x:Detail, x.address = x.value, p.checked = true")
    said = " ".join(invoke("communities", bank.uri, *FLAGS, "--where", where).stdout.split())
    assert f"links through {phones} HAS_PHONE and {emails} HAS_EMAIL relationships" in said


def test_a_condition_on_members_spares_other_labels_and_says_so(db):
    db.add([(1, 2), (2, 3)])
    db.add([(4, 5)], "Shop", "OWNS")
    db("MATCH (a:Account) WHERE a.id < 3 SET a.age = 30")
    db("MATCH (a:Account {id: 3}) SET a:Shop")
    for labels in (["Account", "Shop"], []):
        graph = qcgraph.read(db.uri, label=labels, key="id", where="node.age > 18")
        assert graph.ids.tolist() == [1, 2, 4, 5]
        assert "no Shop node has 'age'" in graph.notes[0]
    assert "1 OWNS and 1 PAID relationships" in " ".join(
        invoke("info", db.uri, "--where", "node.age > 18").stdout.split()
    )


@pytest.mark.parametrize(
    ("change", "where", "cause"),
    [
        ("r.since = datetime()", "rel.since >= date('2026-01-01')", "rel.since is of type DATETIME"),
        ("r.since = datetime()", "rel.since = date()", "rel.since is of type DATETIME"),
        ("(CASE a.id WHEN 3 THEN r END).since = '2026'", "rel.since < date()", "rel.since is of type STRING"),
        ("(CASE a.id WHEN 3 THEN a END).id = 'x'", "node.id >= 0", "node.id is of type STRING"),
        ("a.age = 1", "node.id IN ['1', '2']", "node.id is of type INTEGER"),
        ("a.age = 1", "node.id >= 0 AND node.name > 5", "node.name is of type STRING"),
        ("a.age = 1", "rel.age > 0", "nothing that is read as rel has the property 'age'"),
    ],
)
def test_a_condition_that_cannot_be_compared_is_an_error_and_dissolves_nothing(bank, change, where, cause):
    qcgraph.communities(bank.uri, **VIA, write="ring")
    bank(f"MATCH (a:Account)-[r]->() SET {change}")
    before = bank.rings()
    with pytest.raises(qcgraph.InputError, match=cause):
        qcgraph.communities(bank.uri, **VIA, where=where, allow_empty=True, write="ring")
    assert bank.rings() == before


def test_a_quiet_day_is_normal_only_if_allowed_and_a_mistyped_name_never_is(bank):
    command = ["communities", bank.uri, *FLAGS, "--write", "ring"]
    invoke_json(*command)
    bank("MATCH ()-[r]->() DELETE r")
    assert (invoke(*command).exit_code, invoke(*command, "--allow-empty", "--via", "HAS_FONE").exit_code) == (2, 2)
    assert len(bank.rings()) == 2
    assert (invoke_json(*command, "--allow-empty")["communities"], bank.rings()) == ([], {})


def test_labels_may_have_different_keys_and_a_key_may_have_a_dot(db):
    db.index("Person", "ssn")
    db.index("Card", "number")
    db("UNWIND [1, 2] AS i CREATE (:Person {ssn: 's' + i, `Person.id`: i}), (:Card {number: i, `Person.id`: -i})")
    db("MATCH (a), (b) WHERE elementId(a) < elementId(b) CREATE (a)-[:KNOWS]->(b)")
    keys = ["--key", "Person.ssn", "--key", "Card.number"]
    for unchanged in (0, 4):
        result = invoke_json("communities", db.uri, *keys, "--write", "ring", "--write-links")
        assert (set(result["communities"][0]["members"]), result["written"]["unchanged"]) == (
            {1, 2, "s1", "s2"},
            unchanged,
        )
    assert db.value("MATCH (:Ring)-[r:QCGRAPH_MEMBER_OF]->() RETURN count(r)") == 4
    assert groups_of(qcgraph.communities(db.uri, key="Person.id")) == [[-2, -1, 1, 2]]
    assert "no property for 'Card'" in invoke("info", db.uri, *keys[:2], "--label", "Card", "--label", "Person").stderr


@pytest.mark.parametrize("returned", ["a AS source, b AS target", "'n' + a.id AS source, 'n' + b.id AS target"])
def test_a_long_query_is_gathered_in_ranges_with_each_row_once(db, monkeypatch, returned):
    db.add([(u, v, 1) for u, v in complete(*range(40))])
    monkeypatch.setattr("qcgraph.connectors.neo4j.read.query_rows.MOST_GATHERED", 200)
    monkeypatch.delattr("qcgraph.connectors.neo4j.read.query_rows.Query.streamed")
    query = f"MATCH (a)-[r:PAID]->(b) WHERE b.id < $top RETURN {returned}, r.weight AS weight"
    facts = invoke_json("info", db.uri, "--query", query, "--cypher-param", "top=39")
    assert (facts["edges"], facts["repeats"], facts["weights"]["sum"], facts["notes"]) == (741, 0, 741, [])


def test_a_job_file_takes_all_of_it(bank, tmp_path):
    (job := tmp_path / "job.toml").write_text(
        f'source = "{bank.uri}"\nlabel = "Account"\nkey = "id"\nvia = {json.dumps(VIA["via"])}\nallow-empty = true\n'
        'where = "rel.since < $until"\ncypher-param = { until = 2026-01-05 }\nshow = "name"\n'
        '[[analysis]]\nproblem = "communities"\nrank-by = "flagged"\nwrite = "ring"\nwrite-links = true\n'
    )
    ((group,),) = [result["communities"] for result in invoke_json("run", job)]
    assert (group["properties"], group["total"]) == ({"name": [f"n{member}" for member in FIRST]}, 1)
