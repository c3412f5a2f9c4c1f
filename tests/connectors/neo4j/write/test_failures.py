import contextlib
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import neo4j
import pytest

import qcgraph
from qcgraph.connectors.neo4j.client import database
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.faults import Login, Transient
from qcgraph.connectors.neo4j.write import lease, store
from tests.connectors.neo4j.relay import Relay
from tests.support import complete, dense_pairs, during, finish, invoke, invoke_json, launch, wait_until

pytestmark = pytest.mark.xdist_group("neo4j")

GROUPS = [list(range(10 * i, 10 * i + 5)) for i in range(40)]
KILLED_IN_A_BATCH = """
import os, signal, sys, qcgraph
from qcgraph.connectors.neo4j.write import batches, lease, store
store.ONE_TRANSACTION, batches.BATCH, lease.LEASE_SECONDS = 0, 20, 3

def die(progress):
    if progress.phase == "write" and progress.done >= int(sys.argv[2]):
        os.kill(os.getpid(), signal.SIGKILL)

qcgraph.communities(sys.argv[1], label="Account", type="NEW", key="id", write="ring", progress=die)
"""


@pytest.fixture
def write(db):
    db.add([pair for group in GROUPS for pair in complete(*group)])
    return lambda **options: qcgraph.communities(db.uri, **{"label": "Account", "key": "id", "write": "ring"} | options)


@pytest.mark.parametrize("written", [40, 210])
def test_after_a_kill_in_a_batched_write_the_next_run_puts_everything_right(db, write, written):
    fresh = [list(range(1000 + 10 * i, 1005 + 10 * i)) for i in range(20)]
    db.add([pair for group in fresh for pair in complete(*group)], kind="NEW")
    untouched = db.snapshot()
    write(type="PAID")
    assert subprocess.run([sys.executable, "-c", KILLED_IN_A_BATCH, db.uri, str(written)]).returncode == -signal.SIGKILL
    assert db("MATCH (r:QcgraphRun {state: 'running'}) RETURN r.partial") == [[True]]
    # New values come first, and stale ones go last.
    counts = db("MATCH (n:Ring) RETURN sum(toInteger(n.id >= 1000)), sum(toInteger(n.id < 1000))")
    assert counts == [{40: [40, 200], 210: [100, 100]}[written]]
    wait_until(lambda: invoke_json("runs", db.uri)[0]["state"] == "failed")
    write(type="NEW")
    assert (sorted(db.rings().values()), min(db.rings()) > 40) == (fresh, True)
    assert sorted(number for (number,) in db("MATCH (c:QcgraphCommunity) RETURN c.id")) == sorted(db.rings())
    invoke_json("clear", db.uri, "ring")
    assert db.snapshot() == untouched


def test_a_second_job_exits_4_and_says_who_holds_the_name(db, write):
    def second_job():
        for command in (("communities", db.uri, "--write", "ring"), ("clear", db.uri, "ring")):
            done = invoke(*command)
            seen.append((done.exit_code, "held by process" in done.stderr))
        write(write="other")

    seen = []
    write(progress=during("peel", second_job))
    assert (seen, sorted(db.rings().values())) == ([(4, True), (4, True)], GROUPS)


def test_of_jobs_that_start_together_exactly_one_gets_the_name(db):
    def contend(_):
        contender = lease.Lease(Database(db.driver, None, db.uri, Login()), "ring")
        try:
            contender.take()
        except qcgraph.BusyError:
            return None
        return contender

    with ThreadPoolExecutor(4) as pool:
        for _ in range(5):
            (winner,) = filter(None, list(pool.map(contend, range(4))))
            winner.fail("The test is over.")


def test_a_live_job_keeps_its_hold_past_the_lease(db, write, monkeypatch):
    monkeypatch.setattr(lease, "LEASE_SECONDS", 2)

    def later():
        time.sleep(3)
        with pytest.raises(qcgraph.BusyError):
            write()

    assert write(progress=during("peel", later)).written["added"] == 200


def test_a_job_that_has_lost_its_hold_writes_nothing(db, write):
    def take_over():
        db("MATCH (r:QcgraphRun) SET r.expires = datetime() - duration('PT1S')")
        write(top=1)

    with pytest.raises(qcgraph.BusyError, match="lost its hold") as failure:
        write(progress=during("peel", take_over))
    assert (len(db.rings()), failure.value.exit_code) == (1, 3)


def test_a_hold_that_is_lost_between_batches_is_a_failure_and_no_skip(db, write, monkeypatch):
    def lose_the_hold(progress):
        if progress.phase == "write" and progress.done:
            db("MATCH (r:QcgraphRun) SET r.state = 'failed'")

    monkeypatch.setattr(store, "ONE_TRANSACTION", 0)
    with pytest.raises(qcgraph.BusyError, match="lost its hold") as failure:
        write(progress=lose_the_hold)
    assert failure.value.exit_code == 3


@pytest.mark.parametrize("key", ["id", None])
def test_a_member_deleted_between_read_and_write_is_reported(db, write, key):
    result = write(key=key, progress=during("peel", lambda: db("MATCH (n {id: 3}) DETACH DELETE n")))
    assert (result.written["missing"], sorted(db.rings().values())) == (1, [[0, 1, 2, 4], *GROUPS[1:]])
    assert "1 member" in result.notes[-1]


def test_a_stranger_with_a_members_element_id_is_not_labelled(db, write):
    # To qcgraph this node is what a new one would be that had been given a deleted member's element id.
    stranger = "MATCH (n {id: 3})-[r]-() DELETE r SET n.id = 9999"
    assert write(key=None, progress=during("peel", lambda: db(stranger))).written["missing"] == 1
    assert db("MATCH (n:Ring {id: 9999}) RETURN n") == []


def test_a_commit_with_an_unknown_outcome_is_not_applied_twice(db, write, monkeypatch):
    commit, lose = neo4j.Transaction.commit, []

    def commit_and_lose_the_reply(transaction):
        commit(transaction)
        if lose and lose.pop():
            raise neo4j.exceptions.IncompleteCommit("The connection broke.")

    monkeypatch.setattr(neo4j.Transaction, "commit", commit_and_lose_the_reply)
    write(progress=during("write", lambda: lose.append(True)))
    monkeypatch.setattr(store, "ONE_TRANSACTION", 0)
    write(write="other", progress=during("write", lambda: lose.extend([True, False, False])))
    assert (lose, db.value("MATCH (c:QcgraphCommunity) RETURN count(c)")) == ([], 80)


def test_sigterm_shows_the_best_answer_and_leaves_the_stored_one(db, write):
    write()
    db.add(dense_pairs(150, 0.8).tolist(), "Dense")
    process = launch(
        "quasi-clique", db.uri, "--label", "Dense", "--gamma", 0.95, "--time-limit", 200, "--write", "ring"
    )
    assert any("Searching" in line for line in process.stderr)
    process.send_signal(signal.SIGTERM)
    done = finish(process)
    assert (done.returncode, "largest quasi-clique" in done.stdout) == (143, True)
    assert (sorted(db.rings().values()), invoke_json("runs", db.uri)[0]["state"]) == (GROUPS, "failed")


def test_fifty_thousand_members_appear_all_at_once(db):
    db("UNWIND range(0, 49999, 2) AS i CREATE (:Account {id: i})-[:PAID]->(:Account {id: i + 1})")
    seen = set()
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(qcgraph.partition, db.uri, 1, label="Account", key="id", write="ring")
        while not job.done():
            seen.add(db.value("MATCH (n:Ring) RETURN count(n)"))
            time.sleep(0.02)
    assert job.result().written["added"] == 50_000
    assert seen <= {0, 50_000}


def test_a_restart_during_the_search_and_a_small_memory_limit_are_survived(own_db, write, monkeypatch):
    # On a busy machine the server takes minutes to start.
    monkeypatch.setattr(database, "RETRY_SECONDS", 240)
    db, limit = own_db, {"db.memory.transaction.max": "3m"}
    db("UNWIND range(1000, 40999, 2) AS i CREATE (:Account {id: i})-[:PAID]->(:Account {id: i + 1})")
    db("MATCH (hub:Account {id: 0}) WITH hub MATCH (n:Account) WHERE n.id >= 1000 CREATE (hub)-[:KNOWS]->(n)")
    with ThreadPoolExecutor(1) as pool:
        try:
            crash = during("peel", lambda: db.server.stop() or pool.submit(db.server.restart, limit))
            result = qcgraph.partition(db.uri, 1, label="Account", type="PAID", key="id", write="ring", progress=crash)
            assert db.value("MATCH (n:Ring) RETURN count(n)") == result.written["added"] == 40_200
            with pytest.raises(neo4j.exceptions.Neo4jError, match="memory"), db.driver.session() as session:
                session.run("MATCH (n:Ring) SET n.ring = -n.ring").consume()
            query = "MATCH (source)-->(target) RETURN source, target"
            assert qcgraph.read(db.uri).edges == qcgraph.read(db.uri, query=query).edges == 60_400
        finally:
            pool.submit(db.server.restart).result()


WAITING = "SHOW TRANSACTIONS YIELD transactionId AS id, metaData, status WHERE metaData.app = 'qcgraph'"


@contextlib.contextmanager
def member_locked(db):
    with db.driver.session() as session, session.begin_transaction() as transaction:
        transaction.run("MATCH (n:Account {id: 3}) SET n.busy = true").consume()
        yield
        transaction.rollback()


def blocked(db):
    return [number for (number,) in db(f"{WAITING} AND status STARTS WITH 'Blocked' RETURN id")]


def test_a_write_that_an_administrator_terminates_is_not_repeated(db, write):
    with ThreadPoolExecutor(1) as pool, member_locked(db):
        job = pool.submit(write)
        wait_until(lambda: blocked(db))
        db("TERMINATE TRANSACTIONS $ids", ids=blocked(db))
        with pytest.raises(qcgraph.ServerError, match="terminated"):
            job.result(60)
    assert (db.rings(), invoke_json("runs", db.uri)[0]["state"]) == ({}, "failed")


def test_a_query_that_an_administrator_terminates_is_not_run_again(db, write):
    endless = "UNWIND range(1, 1000000) AS i UNWIND range(1, 1000000) AS j WITH sum(i % j) AS source "
    running = WAITING.replace("status", "currentQuery AS q") + " AND q STARTS WITH 'CALL {' RETURN id"
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(qcgraph.read, db.uri, query=endless + "RETURN source, 1 AS target")
        wait_until(lambda: db(running))
        db("TERMINATE TRANSACTIONS $ids", ids=db(running)[0])
        with pytest.raises(qcgraph.ServerError, match="terminated"):
            job.result(60)


def test_a_job_that_waits_for_a_lock_keeps_its_hold_and_writes_all_at_once(db, write, monkeypatch):
    monkeypatch.setattr(lease, "LEASE_SECONDS", 2)
    monkeypatch.setattr(database, "WRITE_SECONDS", 3)
    with ThreadPoolExecutor(1) as pool:
        with member_locked(db):
            job = pool.submit(write)
            wait_until(lambda: blocked(db))
            first = blocked(db)
            # By its second attempt, it has waited past both its lease and its transaction's time limit.
            wait_until(lambda: set(blocked(db)) - set(first))
            assert invoke("clear", db.uri, "ring").exit_code == 4
            assert db.rings() == {}
        assert job.result().written["added"] == 200


def test_a_timeout_is_called_one(db, monkeypatch):
    monkeypatch.setattr(database, "WRITE_SECONDS", 0.1)
    endless = "UNWIND range(1, 1000000) AS i UNWIND range(1, 1000000) AS j RETURN sum(i % j)"
    with pytest.raises(qcgraph.ServerError, match="past its time limit"):
        Database(db.driver, None, db.uri, Login()).once(lambda tx: tx.run(endless).consume(), write=True)


@pytest.mark.parametrize(("succeeding", "attempts"), [(True, 5), (False, 2)])
def test_each_success_renews_the_time_for_retries(db, monkeypatch, succeeding, attempts):
    monkeypatch.setattr(database, "RETRY_SECONDS", 0.01)
    monkeypatch.setattr(database, "MOST_RENEWALS", 4)
    opened, made = Database(db.driver, None, db.uri, Login()), []

    def attempt():
        made.append(succeeding and opened.value("RETURN 1"))
        raise Transient("The server is away.")

    with pytest.raises(Transient):
        opened.retrying(attempt)
    assert len(made) == attempts


def test_a_load_waits_for_a_commit_that_arrives_after_the_connection_broke(db, tmp_path):
    (path := tmp_path / "e.csv").write_text("source,target\na,b\nb,c\n")
    with Relay(db.uri, late_commit_after=b"CREATE (a)") as relay:
        invoke_json("load", path, f"bolt://{relay.address}", "--label", "N", "--type", "T")
        wait_until(relay.delivered.is_set)
    assert db.value("MATCH ()-[r]->() RETURN count(r)") == 2


def test_times_are_shown_in_utc_whatever_zone_they_were_stored_in(db, write):
    write()
    db("MATCH (r:QcgraphRun) SET r.started = datetime('2026-03-01T08:00:00[Asia/Tokyo]')")
    assert invoke_json("runs", db.uri)[0]["started"] == "2026-02-28T23:00:00+00:00"
    db("MATCH (r:QcgraphRun) SET r.state = 'running', r.held = true, r.expires = datetime() + duration('PT1H')")
    with pytest.raises(qcgraph.BusyError, match="since 2026-02-28T23:00:00 UTC"):
        write()


def test_a_hold_is_released_only_after_the_renewal_that_is_under_way(db, monkeypatch):
    monkeypatch.setattr(lease, "LEASE_SECONDS", 0.05)
    monkeypatch.setattr(lease, "_LAST_RENEWAL_SECONDS", 30)
    hold, steps = lease.Lease(Database(db.driver, None, db.uri, Login()), "ring"), []
    monkeypatch.setattr(hold, "renew", lambda _: (steps.append("began"), time.sleep(0.2), steps.append("ended")))
    with ThreadPoolExecutor(1) as pool:
        pool.submit(hold._keep_alive)
        wait_until(lambda: steps[-1:] == ["began"])
        hold.release()
        assert steps[-1] == "ended"
