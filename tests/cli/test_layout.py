import os

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from qcgraph.cli.layout import Names, Table
from tests.support import PAYMENTS, ROOT, complete, finish, invoke, launch

WORDS = st.text("abc-_@.漢", min_size=1, max_size=15)
TEXTS = st.lists(WORDS, max_size=2).map(" ".join)


@given(st.lists(st.tuples(WORDS, TEXTS, TEXTS, st.lists(WORDS).map(" ".join)), min_size=1), st.integers(40, 120))
def test_a_table_fits_its_width_and_keeps_every_word_whole(rows, width):
    lines = list(Table(["W", "X", "Y", "Z"], rows, numeric=1).lines(width))
    assert max(map(cell_len, lines)) <= width
    shown = [word for line in lines[2:] for word in line.split() if word not in ("X:", "Y:", "Z:")]
    assert sorted(shown) == sorted(word for row in rows for cell in row for word in cell.split())


def test_names_stay_on_one_line_and_those_left_out_are_counted():
    assert Names(["Ada Byron", "Jon Smith", "Li Wei", "Bo Ek", "Al Ng"], 2).fitted(16) == [
        "Ada Byron,",
        "Jon Smith, +3",
    ]


@pytest.mark.parametrize(
    "command",
    [
        "communities payments.csv --fringe 1",
        "communities phones.csv --project left --min-size 3",
        "cluster matches.csv --threshold 0.5 --nodes records.csv --show system --uncertain-first",
        "info payments.csv",
    ],
)
def test_the_tables_of_the_examples_fit_80_columns(command, monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    lines = invoke(*command.split(), env={"COLUMNS": "80"}).stdout.splitlines()
    table = [line for line in lines if not line.endswith(".")]
    assert len(table) > 5
    assert max(map(len, table)) <= 80


def test_long_ids_go_under_their_row_and_stay_whole():
    ids = [f"{letter * 45}@example.com" for letter in "abc"]
    edges = "source,target\n" + "".join(f"{a},{b}\n" for a, b in complete(*ids))
    lines = invoke("clique", "-", input=edges, env={"COLUMNS": "80"}).stdout.splitlines()
    assert [line.strip(" ,") for line in lines[5:8]] == [f"Members: {ids[0]}", *ids[1:]]


def test_a_terminal_gets_sentences_broken_between_words():
    reader, terminal = os.openpty()
    finish(launch("info", PAYMENTS, stdout=terminal, env={"COLUMNS": "40"}))
    os.close(terminal)
    shown = os.read(reader, 1 << 16).decode()
    os.close(reader)
    assert shown.split() == invoke("info", PAYMENTS, env={"COLUMNS": "40"}).stdout.split()
    *sentences, command = shown.splitlines()
    assert [line for line in sentences if len(line) > 40 and " " in line] == []
    assert command == f"qcgraph communities {PAYMENTS}"
