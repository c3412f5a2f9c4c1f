"""One table with dirty cells means the same, however it was saved."""

import csv
import json
import random

import openpyxl
import pandas as pd
import pytest

import qcgraph

HEADINGS = ["source", "target", "weight"]
DIRTY_IDS = [" {}", "{} ", "\xa0{}", "{}\t", "", " "]
DIRTY_WEIGHTS = [" 2 ", "1e1", "-0.5", "", "heavy", "+3"]


def dirty_rows(seed):
    chance = random.Random(seed)
    names = chance.choice(
        [["ann", "bo b", "Zoë", "NA", "null", "x,y", 'q"q'], ["1", "2", "7", "7.0", "007", "-3", "40"]]
    )
    rows = [[*chance.sample(names, 2), str(chance.randint(1, 9))] for _ in range(30)]
    for row in chance.sample(rows, chance.randint(0, 3)):
        column = chance.randrange(4)
        if column < 2:
            row[column] = chance.choice(DIRTY_IDS).format(row[column])
        elif column == 2:
            row[2] = chance.choice(DIRTY_WEIGHTS)
        else:
            row[:2] = "", ""
    return rows


def saved_every_way(rows, folder):
    typed = [[cell or None for cell in row] for row in rows]
    frame, book = pd.DataFrame(typed, columns=HEADINGS), openpyxl.Workbook()
    with (folder / "edges.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([HEADINGS, *rows])
    for row in [HEADINGS, *typed]:
        book.active.append(row)
    book.save(folder / "edges.xlsx")
    frame.to_parquet(folder / "edges.parquet")
    (folder / "edges.json").write_text(json.dumps([dict(zip(HEADINGS, row, strict=True)) for row in typed]))
    return {"frame": frame} | {kind: folder / f"edges.{kind}" for kind in ("csv", "xlsx", "parquet", "json")}


def meaning(source):
    """The weighted edges, or the cause of the refusal without the place that it names."""
    try:
        graph = qcgraph.read(source, weight="weight")
    except qcgraph.InputError as error:
        return str(error).splitlines()[0].rpartition(": ")[2]
    ids = [str(node) for node in graph.ids.tolist()]
    arcs = [(v, arc) for v in range(graph.nodes) for arc in range(graph.indptr[v], graph.indptr[v + 1])]
    return {(ids[v], ids[graph.indices[arc]], graph.weights[arc]) for v, arc in arcs}


@pytest.mark.parametrize("seed", range(60))
def test_every_format_gives_the_same_graph_or_the_same_refusal(seed, tmp_path):
    meanings = {kind: meaning(source) for kind, source in saved_every_way(dirty_rows(seed), tmp_path).items()}
    assert meanings == dict.fromkeys(meanings, meanings["csv"])


def test_the_dirty_tables_have_both_graphs_and_refusals(tmp_path):
    kinds = {type(meaning(saved_every_way(dirty_rows(seed), tmp_path)["csv"])) for seed in range(60)}
    assert kinds == {set, str}


def test_records_that_mostly_lack_both_ends_are_no_table_of_edges(tmp_path):
    path = tmp_path / "aspects.json"
    path.write_text(json.dumps([{"version": "2.0", "fragments": "no"}, {"about": "a"}, {"status": "b"}]))
    with pytest.raises(qcgraph.InputError, match="has no value"):
        qcgraph.read(path)
