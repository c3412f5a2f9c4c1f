import dataclasses
import json
import pickle
import signal
import threading

import networkx as nx
import numpy as np
import pandas as pd
import psutil
import pytest

import qcgraph
from qcgraph.clock import Clock
from qcgraph.pipeline import iteration
from qcgraph.problems import enumerable
from qcgraph.results.writers import csv_file
from tests.support import (
    complete,
    dense_pairs,
    during,
    finish,
    interrupt,
    invoke,
    invoke_json,
    launch,
    wait_until,
    write_pairs,
)

ENDLESS = list(nx.complete_multipartite_graph(*[3] * 20).edges)
KITE = [*complete(1, 2, 3, 4), *complete(3, 4, 5), *complete(5, 6, 7), (7, 8)]
AWKWARD = ["=1+1", 'say "hi"', "a,b", "two\nlines", "é" * 40, "007", "-", " x"]


def groups_in(frame):
    return [tuple(nodes) for nodes in frame.groupby("community").node.agg(list)]


@pytest.mark.parametrize(("suffix", "read"), [(".csv", pd.read_csv), (".parquet", pd.read_parquet)])
def test_a_long_list_streams_whole_and_in_the_iterators_order(tmp_path, suffix, read):
    pairs, path = dense_pairs(105, 0.6) - 50, tmp_path / f"all{suffix}"
    result = qcgraph.clique(pairs, maximal=True, output=path, max_groups=5)
    frame, expected = read(path), list(qcgraph.maximal_cliques(pairs))
    assert frame.node.tolist() == [node for group in expected for node in group]
    assert frame.community.tolist() == [number for number, group in enumerate(expected, 1) for _ in group]
    assert (result.count, result.complete, list(tmp_path.iterdir())) == (len(expected), True, [path])
    assert [tuple(group.members) for group in result.communities] == sorted(expected, key=len, reverse=True)[:1000]
    assert all(expected[group.id - 1] == tuple(group.members) for group in result.communities)


@pytest.mark.parametrize("find", [qcgraph.clique, qcgraph.biclique])
@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_a_streamed_file_has_the_cells_of_one_that_was_held(tmp_path, find, suffix):
    pairs = [(AWKWARD[u], AWKWARD[v]) for u, v in dense_pairs(8, 0.6).tolist()]
    find(pairs, maximal=True, output=tmp_path / f"streamed{suffix}")
    find(pairs, maximal=True, output=[tmp_path / f"held{suffix}", tmp_path / "held.json"])
    read = pd.read_parquet if suffix == ".parquet" else lambda path: pd.read_csv(path, dtype=str)
    streamed, held = (read(tmp_path / f"{name}{suffix}") for name in ("streamed", "held"))
    assert list(streamed) == list(held)
    rows = [
        sorted(group.iloc[:, 2:].to_numpy().tolist() for _, group in frame.groupby("community"))
        for frame in (streamed, held)
    ]
    assert rows[0] == rows[1] != []


@pytest.mark.parametrize("find", [qcgraph.clique, qcgraph.biclique])
def test_a_long_list_makes_the_groups_of_a_short_one_when_they_are_asked_for(find, monkeypatch):
    short = find(dense_pairs(20, 0.5), maximal=True)
    assert type(short.communities) is list
    monkeypatch.setattr("qcgraph.results.result.PLAIN_LIST", 5)
    long = find(dense_pairs(20, 0.5), maximal=True)
    assert not isinstance(long.communities, list)
    for part in (0, -1, slice(3), slice(None, None, -7), slice(0)):
        assert long.communities[part] == short.communities[part]
    with pytest.raises(IndexError):
        long.communities[long.count]
    assert pickle.loads(pickle.dumps(long.communities)) == short.communities != long.communities[1:]
    assert long.to_dict()["communities"] == short.to_dict()["communities"]
    assert long.to_frame().equals(short.to_frame())


def test_the_cliques_of_a_two_sided_graph_have_their_sides_right():
    graph = dataclasses.replace(qcgraph.read([(1, 2), (2, 3), (3, 4)]), sides=np.array([True, False, True, False]))
    sides = sorted((group.left, group.right) for group in qcgraph.clique(graph, maximal=True).communities)
    assert sides == [([2], [1]), ([2], [3]), ([4], [3])]


def test_a_list_that_is_too_long_to_hold_is_refused_with_what_to_raise(tmp_path, monkeypatch):
    assert qcgraph.clique(KITE, maximal=True, max_groups=4).count == 4
    with pytest.raises(qcgraph.InputError, match=r"more than 3 maximal cliques.*raise max_groups"):
        qcgraph.clique(KITE, maximal=True, max_groups=3)
    monkeypatch.setattr(enumerable, "HELD", 1000)
    monkeypatch.setattr(enumerable, "PERCOLATED", 2000)
    path = write_pairs(tmp_path / "g.txt", ENDLESS)
    for options, said in ((["--maximal"], "more than 1,000"), (["--percolate", 3], "more than 2,000")):
        done = invoke("clique", path, *options, "-o", tmp_path / "all.json")
        assert (done.exit_code, said in done.stderr, "--max-groups" in done.stderr) == (2, True, True)
    assert list(tmp_path.iterdir()) == [path]


def test_a_projection_has_its_evidence_unless_it_is_too_long_to_hold(tmp_path):
    uses, path = [(user, f"phone{user // 3}") for user in range(9)], tmp_path / "all.csv"
    qcgraph.clique(uses, project="left", maximal=True, output=path)
    assert "evidence" in pd.read_csv(path)
    result = qcgraph.clique(uses, project="left", maximal=True, output=path, max_groups=2)
    assert (len(groups_in(pd.read_csv(path))), "no evidence" in result.notes[0]) == (3, True)


@pytest.mark.parametrize("stopped", ["time", "interrupted"])
@pytest.mark.parametrize("given", [{"maximal": True}, {"count": True}, {"percolate": 3}])
def test_a_limit_or_an_interrupt_keeps_what_was_listed(stopped, given, monkeypatch):
    now = Clock.now
    leap = interrupt if stopped == "interrupted" else lambda: monkeypatch.setattr(Clock, "now", lambda w: now(w) + 1e6)
    result = qcgraph.clique(ENDLESS, **given, time_limit=1e5, progress=during("list", leap))
    assert (result.stopped, result.complete, result.optimal, result.bound) == (stopped, False, False, None)
    assert result.count > 0
    assert len(result.communities) == (0 if "count" in given else result.count)


def test_a_cut_stream_replaces_no_file(tmp_path):
    (path := tmp_path / "all.parquet").write_text("yesterday")
    result = qcgraph.clique(ENDLESS, maximal=True, output=path, progress=during("list", interrupt))
    assert (path.read_text(), result.files) == ("yesterday", [tmp_path / "all.partial.parquet"])
    assert len(pd.read_parquet(result.files[0])) == 20 * result.count > 0


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "all.csv").write_text("yesterday")
    monkeypatch.setattr(csv_file.CsvWriter, "add", full)
    with pytest.raises(qcgraph.InputError, match="No space left"):
        qcgraph.clique(KITE, maximal=True, output=path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("yesterday", [path])


def test_a_signal_ends_a_stream_after_a_whole_group_and_memory_does_not_grow(tmp_path):
    def grown_to(size):
        wait_until(lambda: any(part.stat().st_size > size for part in tmp_path.glob("*.part")))
        return psutil.Process(process.pid).memory_info().rss

    path = tmp_path / "all.parquet"
    process = launch(
        "clique", write_pairs(tmp_path / "g.txt", ENDLESS), "--maximal", "-o", path, "--json", "--threads", 2
    )
    try:
        growth = -grown_to(1_000_000) + grown_to(6_000_000)
        process.send_signal(signal.SIGINT)
    finally:
        done = finish(process)
    result = json.loads(done.stdout)
    assert (done.returncode, result["complete"], growth < 30_000_000) == (130, False, True)
    assert len(pd.read_parquet(path, columns=[]).index) == 20 * result["count"]


@pytest.mark.parametrize("name", [int, str, lambda v: (v, "a")])
@pytest.mark.parametrize("shared_ids", [0, 100])
def test_the_iterator_gives_the_users_own_ids(name, shared_ids, monkeypatch):
    monkeypatch.setattr(iteration, "_SHARED_IDS", shared_ids)
    (clique,) = qcgraph.maximal_cliques(nx.relabel_nodes(nx.complete_graph(3), name))
    assert repr(clique) == repr(tuple(map(name, range(3))))


def test_the_iterator_says_whether_it_was_whole_and_leaves_no_thread_behind():
    cliques = qcgraph.maximal_cliques(KITE, min_size=3)
    assert (next(cliques), cliques.complete, len(list(cliques)), cliques.complete) == ((1, 2, 3, 4), False, 2, True)
    assert len(list(cut := qcgraph.maximal_cliques(ENDLESS, time_limit=0))) < 3**20
    assert not cut.complete
    before = set(threading.enumerate())
    closed, dropped = (qcgraph.maximal_cliques(ENDLESS, threads=3) for _ in range(2))
    assert len(next(closed)) == len(next(dropped)) == 20
    closed.close()
    del dropped
    assert (list(closed), closed.complete, set(threading.enumerate()) - before) == ([], False, set())
    with pytest.raises(qcgraph.InputError, match="no option 'output'"):
        qcgraph.maximal_cliques(KITE, output="all.csv")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("clique --maximal --percolate 3", "Choose one"),
        ("clique --percolate 1", "at least 2"),
        ("clique --maximal --node-weights weight", "--node-weights"),
        ("clique --maximal --overlap 0.5 --method exact", "--method and --overlap"),
        ("clique --count --top 3 --fringe 2", "--fringe and --top"),
        ("clique --count -o counts.html", "must end in"),
        ("clique --max-groups 5", "needs --maximal"),
        ("biclique --maximal --gamma 0.9", "--gamma"),
    ],
)
def test_options_that_do_not_fit_are_refused_before_the_read(arguments, said):
    done = invoke(*arguments.split(), "absent.csv")
    assert (done.exit_code, said in done.stderr) == (2, True)


def test_counts_reach_the_terminal_files_and_jobs(tmp_path):
    path = write_pairs(tmp_path / "g.txt", KITE)
    assert invoke("clique", path, "--count").stdout.startswith("4 maximal cliques. The largest has 4 members.")
    saved = invoke_json("clique", path, "--count")
    assert (saved["count"], saved["counts"], saved["communities"]) == (4, {"2": 1, "3": 2, "4": 1}, [])
    assert qcgraph.Result.from_dict(saved).counts == {2: 1, 3: 2, 4: 1}
    (job := tmp_path / "job.toml").write_text(
        'source = "g.txt"\n[[analysis]]\nproblem = "clique"\ncount = true\noutput = ["n.csv", "n.parquet"]\n'
        '[[analysis]]\nproblem = "clique"\npercolate = 3\noutput = ["p.html", "p.graphml"]\n'
        '[[analysis]]\nproblem = "biclique"\nmaximal = true\noutput = "b.csv"\n'
    )
    assert [result["count"] for result in invoke_json("run", job)][:2] == [4, 2]
    assert (tmp_path / "n.csv").read_text().split() == ["size,count", "2,1", "3,2", "4,1"]


@pytest.mark.parametrize(
    ("arguments", "change", "said"),
    [
        ("clique --maximal", (5, 8), "is not maximal: 5 could join it"),
        ("clique --maximal", (1, 8), "the graph has 2 groups of size 2, not 1"),
        ("clique --maximal --top 1", (1, 2), "lacks an edge"),
        ("clique --maximal --top 2 --around 5", (2, 5), "its groups are not the largest"),
        ("clique --count --min-size 3", (6, 8), "the graph has 3 groups of size 3, not 2"),
        ("clique --percolate 3", (4, 6), "group 1 is not one of the communities"),
        ("clique --percolate 3 --count", (5, 6), "the graph has 0 groups of size 3, not 1"),
        ("biclique --maximal --min-size 2", (1, 3), "lacks an edge"),
    ],
)
def test_verify_finds_groups_that_have_changed_and_groups_that_are_missing(tmp_path, arguments, change, said):
    path, saved = write_pairs(tmp_path / "g.txt", KITE), tmp_path / "saved.json"
    assert invoke(*arguments.split(), path, "-o", saved).exit_code == 0
    assert invoke("verify", saved, path).exit_code == 0
    done = invoke("verify", saved, write_pairs(path, sorted({*KITE} ^ {change})))
    assert (done.exit_code, said in done.stdout) == (1, True), done.stdout
