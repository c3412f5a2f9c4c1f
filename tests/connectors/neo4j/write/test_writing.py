import json
import re
import uuid

import pytest

import qcgraph
from tests.support import PAYMENTS, RELEASES, ROOT, complete, invoke, invoke_json

pytestmark = pytest.mark.xdist_group("neo4j")

A, B, C = [1, 2, 3, 4, 5, 6], [11, 12, 13, 14, 15], [21, 22, 23, 24, 25, 26, 27]


@pytest.fixture(params=["id", None], ids=["by key", "by element id"])
def write(db, request):
    db.add([*complete(*A), *complete(*B), (6, 11)])
    return lambda **options: qcgraph.communities(
        db.uri, **{"label": "Account", "key": request.param, "write": "ring"} | options
    )


def test_a_write_stores_members_communities_and_the_run(db, write):
    chance = [{"expected_density": own.expected_density, "surprise": own.surprise} for own in write()]
    assert db.rings() == {1: A, 2: B}
    assert db("MATCH (c:QcgraphCommunity) RETURN properties(c) ORDER BY c.rank") == [
        [{"name": "ring", "id": 1, "rank": 1, "size": 6, "edges": 15, "density": 1.0} | chance[0]],
        [{"name": "ring", "id": 2, "rank": 2, "size": 5, "edges": 10, "density": 1.0} | chance[1]],
    ]
    run = db.value("MATCH (r:QcgraphRun) RETURN properties(r)")
    expected = {
        "name": "ring",
        "format": 1,
        "state": "complete",
        "label": "Ring",
        "problem": "quasi-clique",
        "value": 6,
        "optimal": True,
    }
    assert run.items() >= expected.items()
    assert (json.loads(run["parameters"])["gamma"], run["started"] <= run["finished"]) == (0.8, True)


def test_ids_last_are_never_reused_and_only_changes_are_written(db, write):
    write()
    assert write().written.items() >= {"added": 0, "changed": 0, "removed": 0, "unchanged": 11}.items()
    db("MATCH (:Account {id: 12})-[r]-() DELETE r")
    db.add(complete(*C))
    result = write()
    assert db.rings() == {1: A, 2: [11, 13, 14, 15], 3: C}
    assert ([group.id for group in result.communities], result.written["added"], result.written["removed"]) == (
        [3, 1, 2],
        7,
        1,
    )
    db("MATCH (n)-[r]-() WHERE n.id > 20 DELETE r")
    write()
    db.add(complete(*C))
    write()
    assert db.rings() == {1: A, 2: [11, 13, 14, 15], 4: C}
    assert db("MATCH (c:QcgraphCommunity) RETURN c.id ORDER BY c.rank") == [[4], [1], [2]]


def test_a_rerun_sets_nothing_on_members(db, write):
    write()
    with db.driver.session() as session, session.begin_transaction() as locks:
        locks.run("MATCH (n:Account) SET n.busy = true").consume()
        assert write().written["unchanged"] == 11
        locks.rollback()


def test_overlap_stores_lists_and_a_new_label_replaces_the_old(db, write):
    db.add(complete(6, 7, 8, 9))
    write()
    write(overlap=0.25, write_label="Suspect")
    assert db("MATCH (n:Suspect) WHERE n.id IN [5, 6, 7] RETURN n.ring ORDER BY n.id") == [[[1]], [[1, 3]], [[3]]]
    assert db.rings() == {}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"write": "person"}, "label 'Person' is already"),
        ({"write": "score"}, "property 'score' is already"),
        ({"write": "account"}, "being read"),
        ({"write": "other", "write_label": "Ring"}, "belongs to the result 'ring'"),
        ({"write": "qcgraph_run"}, "qcgraph's own"),
        ({"write": "a\nb"}, "control character"),
    ],
)
def test_a_name_that_is_not_ours_is_refused(db, write, options, message):
    write()
    db("CREATE (:Person), (:Thing {score: 1})")
    before = db.snapshot()
    with pytest.raises(qcgraph.InputError, match=message):
        write(**options)
    assert db.snapshot() == before


def test_a_property_that_was_once_used_is_free_again(db, write):
    db("CREATE (n {ring: 1}) REMOVE n.ring")
    assert write().written["added"] == 11


def test_marks_that_the_user_adds_later_are_never_removed_or_overwritten(db, write):
    write()
    db("CREATE (:Ring {id: 100}), (:Account {id: 21, ring: 'gold'})")
    write()
    db.add(complete(*C))
    with pytest.raises(qcgraph.InputError, match="did not put it there"):
        write()
    invoke_json("clear", db.uri, "ring")
    assert db("MATCH (n) WHERE n:Ring OR n.ring IS NOT NULL RETURN n.id, n.ring ORDER BY n.id") == [
        [21, "gold"],
        [100, None],
    ]


def test_writing_by_key_needs_an_index_for_every_label(db):
    db.add(complete(*A))
    db("CREATE (:Shop {id: 99})")
    with pytest.raises(qcgraph.InputError, match=r"CREATE INDEX FOR \(n:`Shop`\)"):
        qcgraph.communities(db.uri, label=["Account", "Shop"], key="id", write="ring")


def test_mistakes_empty_reads_and_broken_searches_keep_the_last_result(db, write, monkeypatch):
    write()
    db.add([(1, 2)], "Other", "KNOWS")

    def interrupt(progress):
        if progress.phase == "peel":
            raise KeyboardInterrupt

    for options in ({"label": "Acount"}, {"type": "PAYD"}, {"key": "nope"}, {"type": "KNOWS"}):
        with pytest.raises(qcgraph.InputError):
            write(**options)
    assert write(progress=interrupt).stopped == "interrupted"
    monkeypatch.setattr("qcgraph.pipeline.checked.solve", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write()
    assert db.rings() == {1: A, 2: B}
    assert [run["state"] for run in invoke_json("runs", db.uri)] == ["failed"] * 3 + ["complete"]


def test_a_complete_search_that_finds_nothing_empties_the_result(db, write):
    write()
    write(min_size=9)
    assert (db.rings(), db("MATCH (c:QcgraphCommunity) RETURN c")) == ({}, [])


def test_a_dry_run_shows_the_changes_and_makes_none(db, write):
    write()
    before = db.snapshot()
    assert write(min_size=6, dry_run=True).written.items() >= {"removed": 5, "dry_run": True}.items()
    assert invoke_json("clear", db.uri, "ring", "--dry-run") == {"members": 11, "communities": 2, "runs": 1}
    assert db.snapshot() == before


def test_clear_removes_all_that_a_name_stored_and_nothing_else(db, write):
    write(write="other")
    before = db.snapshot()
    write()
    assert "Removed 'ring': its label and properties on 11 nodes" in invoke("clear", db.uri, "ring").stdout
    assert db.snapshot() == before
    assert "Did you mean 'other'" in invoke("clear", db.uri, "othr").stderr
    assert "complete" in invoke("runs", db.uri, "other").stdout


def test_old_runs_are_pruned_but_the_result_stays_ours(db, write, monkeypatch):
    monkeypatch.setattr("qcgraph.connectors.neo4j.write.store.KEPT_RUNS", 2)
    write()
    db.add([(1, 2)], "Other", "KNOWS")
    for _ in range(4):
        with pytest.raises(qcgraph.InputError):
            write(type="KNOWS")
    assert [run["state"] for run in invoke_json("runs", db.uri)] == ["failed", "failed", "complete"]
    assert write().written["unchanged"] == 11


def test_a_result_of_a_later_format_is_left_alone(db, write):
    write()
    db("MATCH (r:QcgraphRun) SET r.format = 2")
    with pytest.raises(qcgraph.InputError, match="Upgrade"):
        write()


@pytest.mark.parametrize("name", ["two words", "tick`) DETACH DELETE n //", 'it\'s "so"', "кольцо", "{x} $rows"])
def test_awkward_names_stay_names(db, name):
    label, kind = f"L {name}", f"T {name}"
    invoke_json("load", PAYMENTS, db.uri, "--label", label, "--type", kind)
    result = qcgraph.communities(db.uri, label=label, type=kind, key="id", top=1, write=name)
    found = "MATCH (n) WHERE $label IN labels(n) AND n[$name] = 1 RETURN count(n)"
    assert db.value(found, label=result.written["label"], name=name) == 12
    assert invoke_json("clear", db.uri, name)["members"] == 12


def test_a_job_file_runs_several_analyses_over_one_read(db, tmp_path, monkeypatch):
    from qcgraph.connectors.neo4j.source import Neo4jSource

    db.add([*complete(*A), *complete(*B)])
    reads, read = [], Neo4jSource.read
    monkeypatch.setattr(Neo4jSource, "read", lambda *arguments: reads.append(1) or read(*arguments))
    job = (ROOT / "docker" / "jobs.toml").read_text().replace('"neo4j:"', f'"{db.uri}"')
    (path := tmp_path / "jobs.toml").write_text(job)
    done = invoke("run", path)
    assert (done.exit_code, len(done.stdout.splitlines()), done.stdout.count("Read "), reads) == (0, 3, 1, [1])
    assert (db.rings(), db.rings("Tightest", "tightest")) == ({1: A, 2: B}, {1: A})


def test_every_query_in_the_docs_has_an_answer(db):
    invoke_json("load", PAYMENTS, db.uri, "--label", "Account", "--type", "PAID")
    result = qcgraph.communities(db.uri, label="Account", key="id", write="ring", write_links=True)
    queries = re.findall(r"```cypher\n(.*?)```", (ROOT / "docs" / "cypher.md").read_text(), re.DOTALL)
    assert len(queries) >= 5
    for query in queries:
        assert db(query, account=result.communities[0].members[0]), query


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_what_a_release_stored_is_listed_kept_and_cleared(db, release):
    for node in map(json.loads, (release / "neo4j.jsonl").read_text().splitlines()):
        db(f"CREATE (n:{':'.join(node['labels'])}) SET n = $properties", properties=node["properties"])
    db("MATCH (r:QcgraphRun) SET r.started = datetime(r.started), r.finished = datetime(r.finished)")
    db.add([line.split(",")[:2] for line in (release / "edges.csv").read_text().splitlines()[1:]])
    assert [(run["name"], run["state"], run["value"]) for run in invoke_json("runs", db.uri)] == [
        ("ring", "complete", 4)
    ]
    qcgraph.dismiss(db.uri, "ring", 1)
    result = qcgraph.communities(db.uri, label="Account", key="id", min_size=3, write="ring")
    assert result.written["unchanged"] == 7
    assert [(group.id, group.dismissed) for group in result.communities] == [(2, None), (1, True)]
    assert invoke_json("changes", db.uri, "ring")["groups"] == []
    assert invoke_json("clear", db.uri, "ring") == {"members": 7, "communities": 2, "runs": 2}


def test_the_first_write_of_a_name_scans_no_other_labels(db, write, sent):
    write(write=f"new{uuid.uuid4().hex}")
    for query, parameters in {query: parameters for query, parameters in sent if "MATCH" in query}.items():
        plan = db.driver.execute_query(f"EXPLAIN {query.removeprefix('EXPLAIN ')}", parameters).summary.plan
        assert "AllNodesScan" not in str(plan), query


def test_a_write_needs_no_names_that_only_other_problems_store(db, write, sent):
    write()
    assert re.findall("score|margin", str(sent)) == []


@pytest.mark.parametrize(("groups", "indexed"), [(1000, True), (1100, False), (1100, True)])
def test_a_list_of_ids_that_an_index_cannot_hold_is_refused_before_the_write(db, groups, indexed):
    db(
        "CREATE (hub:Account {id: 0}) WITH hub UNWIND range(1, $n) AS i CREATE (hub)-[:PAID]->(:Account {id: i})",
        n=groups,
    )
    if indexed:
        db.index("Ring", "ring")
    options = {"label": "Account", "key": "id", "write": "ring", "maximal": True, "min_size": 2}
    if groups == 1000 or not indexed:
        qcgraph.clique(db.uri, **options)
        assert db.value("MATCH (n:Ring {id: 0}) RETURN size(n.ring)") == groups
        return
    for dry_run in (True, False):
        with pytest.raises(qcgraph.InputError, match=r"1,100 groups.*DROP INDEX `Ring_ring`"):
            qcgraph.clique(db.uri, dry_run=dry_run, **options)
    assert db("MATCH (n:Ring|QcgraphCommunity) RETURN n") == []
