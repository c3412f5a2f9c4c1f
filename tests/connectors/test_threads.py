"""A read gives the same graph, notes and errors on any number of threads."""

import itertools
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import qcgraph
from qcgraph.connectors.files.delimited import scanner
from qcgraph.connectors.read_plan import everything
from qcgraph.connectors.rows.interner import Interner
from qcgraph.connectors.sources import source_for
from qcgraph.graph import builder, node_table
from qcgraph.jit.team import Team
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading

IDS = ["7", "007", "a", "x\ny", *(f"account-{number}" for number in range(300)), *(f"b{'c' * n}" for n in range(20))]


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(scanner, "_CHUNK_BYTES", 997)
    monkeypatch.setattr(node_table, "_MANY", 10)
    monkeypatch.setattr(builder, "_BLOCK", 100)
    monkeypatch.setattr(builder, "_SLICE", 64)


def read(path, threads, weights="yes"):
    monitor, plan = Monitor(), replace(everything(Reading()), threads=threads, weights=weights)
    return source_for(path, Reading()).read(plan, monitor), list(monitor.notes)


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize(("name", "weights"), [("e.csv", "yes"), ("e.csv", "no"), ("e.parquet", "yes")])
def test_any_number_of_threads_gives_the_graph_of_the_rows(tmp_path, name, weights, threads):
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.choice([*IDS, ""], (4000, 2)), columns=["source", "target"])
    frame["weight"] = random.integers(1, 99, len(frame)) / 4
    frame.to_csv(tmp_path / "e.csv", index=False)
    frame.to_parquet(tmp_path / "e.parquet", row_group_size=100)
    whole, expected = [row for row in frame.itertuples(index=False) if all(row)], Counter()
    for source, target, weight in whole:
        if source != target:
            expected.update({(source, target): weight, (target, source): weight})

    graph, notes = read(tmp_path / name, threads, weights)
    tails = np.repeat(graph.ids, graph.degrees()).tolist()
    assert graph.ids.tolist() == sorted(IDS)
    assert list(zip(tails, graph.ids[graph.indices].tolist(), strict=True)) == sorted(expected)
    assert weights == "no" or graph.weights.tolist() == [expected[arc] for arc in sorted(expected)]
    assert any(f"{len(frame) - len(whole)} rows with an empty end" in note for note in notes)


@pytest.mark.parametrize("threads", [1, 7])
def test_the_first_fault_is_the_one_reported(tmp_path, threads):
    rows = ["source,target,weight", *(f"a{number},b,1.5" for number in range(3000))]
    rows[2000], rows[2100] = "a,b,heavy", "a,b,1,2"
    (tmp_path / "e.csv").write_text("\n".join(rows))
    with pytest.raises(qcgraph.InputError, match="line 2001: the weight 'heavy'"):
        read(tmp_path / "e.csv", threads)


def test_a_quoted_field_may_span_many_chunks(tmp_path):
    rows = [
        "source,target,remark",
        *(f"a{number},b,x" for number in range(1500)),
        'c,d,"' + "word\n" * 900 + '"',
        "e,f,",
    ]
    (tmp_path / "e.csv").write_text("\n".join(rows))
    assert read(tmp_path / "e.csv", 7)[0].edges == 1502


def test_ids_are_numbered_as_they_first_appear_however_early_they_were_looked_up():
    def row(text):
        return np.frombuffer(text, np.uint8).copy(), np.array([[[0, 1], [1, 2]]], np.int32)

    interner = Interner()
    interner.numbers(*row(b"ab"))
    early = [interner.look_up(*row(text)) for text in (b"cb", b"dc")]
    assert [interner.add(lookup).tolist() for lookup in early] == [[[2, 1]], [[3, 2]]]


def test_workers_are_as_many_as_the_threads_and_work_at_once():
    meeting = threading.Barrier(3, timeout=60)

    def meet(_):
        meeting.wait()
        return threading.get_ident()

    with Team(3) as team:
        assert len(set(team.map(meet, itertools.repeat(None, 3)))) == 3
