"""A scheduler's retry reports the changes that the failed job stored."""

import signal
import subprocess
import sys

import pytest

import qcgraph
from qcgraph.commands.jobs import read_job
from qcgraph.monitor import Monitor
from qcgraph.pipeline import session
from tests.support import complete

pytestmark = pytest.mark.xdist_group("neo4j")

JOB = """
source = "{uri}"
label = "Account"
key = "id"
[[analysis]]
problem = "communities"
write = "ring"
[[analysis]]
problem = "clique"
"""
KILLED = """
import os, pathlib, signal, sys
from qcgraph.commands.jobs import read_job
from qcgraph.monitor import Monitor
for _ in read_job(pathlib.Path(sys.argv[1])).run(Monitor()):
    os.kill(os.getpid(), signal.SIGKILL)
"""
OVERNIGHT = [(1, "changed", ["z"], ["f"]), (4, "new", list("pqrs"), []), (3, "dissolved", [], list("lmno"))]


def brief(changes):
    return [(change["id"], change["state"], change["gained"], change["lost"]) for change in changes]


def run(job):
    (_, rings), _ = read_job(job).run(Monitor())
    return rings


@pytest.fixture
def job(db, tmp_path):
    """It has run once, and the data has changed since."""
    db.add([*complete(*"abcdef"), *complete(*"ghijk"), *complete(*"lmno")])
    (path := tmp_path / "job.toml").write_text(JOB.format(uri=db.uri))
    run(path)
    db("MATCH (r:QcgraphRun) SET r.finished = datetime('2026-01-01T00:00Z')")
    db.add([*(("z", member) for member in "abcde"), *complete(*"pqrs")])
    db("MATCH (n:Account) WHERE n.id IN ['f', 'l', 'm'] DETACH DELETE n")
    return path


def fail_later(job, fault=qcgraph.InputError):
    answer = session.answer

    def failing(graph, analysis, *others):
        if analysis.command == "clique":
            raise fault
        return answer(graph, analysis, *others)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(session, "answer", failing)
        run(job)


def by_an_error(db, job):
    fail_later(job)


def by_ctrl_c(db, job):
    with pytest.raises(KeyboardInterrupt):
        fail_later(job, KeyboardInterrupt)


def by_ctrl_c_in_a_search(db, job):
    def interrupt(progress):
        if outcomes and progress.phase == "peel":
            raise KeyboardInterrupt

    outcomes = []
    for _, outcome in read_job(job).run(Monitor(interrupt)):
        outcomes.append(outcome)
    assert outcomes[1].stopped == "interrupted"


def by_a_kill(db, job):
    assert subprocess.run([sys.executable, "-c", KILLED, job]).returncode == -signal.SIGKILL


def by_its_output(db, job):
    folder = job.parent / "output"
    folder.mkdir()

    def remove_the_folder(progress):
        if progress.phase == "write":
            folder.rmdir()

    with pytest.raises(qcgraph.Error) as failure:
        qcgraph.communities(
            db.uri, label="Account", key="id", write="ring", output=folder / "rings.csv", progress=remove_the_folder
        )
    assert failure.value.result.written


@pytest.mark.parametrize("fail", [by_an_error, by_ctrl_c, by_ctrl_c_in_a_search, by_a_kill, by_its_output])
def test_a_retry_reports_the_changes_again_and_the_next_run_does_not(db, job, fail):
    fail(db, job)
    assert db.rings()[4] == list("pqrs")
    assert brief(run(job).changes) == OVERNIGHT
    listed = qcgraph.changes(db.uri, "ring")
    assert (brief(listed["groups"]), listed["before"]) == (OVERNIGHT, "2026-01-01T00:00:00+00:00")
    assert run(job).changes == []


def test_changes_add_up_over_more_failed_jobs_than_runs_are_kept(db, job, monkeypatch):
    monkeypatch.setattr("qcgraph.connectors.neo4j.write.store.KEPT_RUNS", 1)
    fail_later(job)
    db.add([("y", member) for member in "pqrs"])
    fail_later(job)
    fail_later(job)
    result = run(job)
    assert brief(result.changes) == [OVERNIGHT[0], (4, "new", list("pqrsy"), []), OVERNIGHT[2]]
    assert "did not end well" in result.notes[-1]
    assert qcgraph.changes(db.uri, "ring")["before"] == "2026-01-01T00:00:00+00:00"
