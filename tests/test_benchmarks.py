import argparse

import pytest

from benchmarks import solvers, suite


@pytest.fixture
def options(tmp_path):
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs" / "kite.txt").write_text("1 2\n1 3\n1 4\n2 3\n2 4\n3 4\n4 5\n")
    return argparse.Namespace(suite=tmp_path, sets="", seeds=2, seconds=60)


def cells(capsys):
    rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("| ")]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows[1:]]


def test_the_suite_counts_shortfalls_in_each_problems_direction(options, capsys):
    (options.suite / "targets.csv").write_text(
        "problem,set,graph,parameter,best\n"
        "clique,proof,kite.txt,,5\n"
        "partition,small,kite.txt,1,1\n"
        "weighted-clique,proof,kite.txt,,14\n"
    )
    suite.run(options)
    clique, partition, weighted = cells(capsys)
    assert clique[:5] + clique[6:] == ["clique proof", "2", "0", "2", "20.00%", "kite"]
    assert (partition[2], partition[4], partition[6]) == ("0", "100.00%", "kite")
    assert weighted[2:5] == ["2", "2", "0.00%"]


def test_a_solver_whose_value_is_not_reached_is_named(options, capsys):
    (options.suite / "peers.csv").write_text(
        "problem,instance,parameter,peer,value,seconds,proven\n"
        "s-plex,kite,s=2,better,5,1000,no\n"
        "s-plex,kite,s=2,slow,4,1000,yes\n"
        "s-plex,kite,s=2,unfinished,3,,no\n"
        "s-plex,absent,s=2,slow,4,1000,yes\n"
    )
    solvers.run(options)
    better, slow = cells(capsys)
    assert (better[1], better[3], better[5]) == ("better", "0", "kite (not reached)")
    assert (slow[1], slow[3], slow[5]) == ("slow", "1", "")
