"""A random graph, in any layout, is read back equal or refused with a cause. It is never another graph."""

import csv
import io
import itertools
import random
from typing import NamedTuple

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import qcgraph

SEEDS = range(40)
WORDS = ["".join(letters) for letters in itertools.product("bdklmrs", "aeiou", "bdgmpt")]
ENDS = [
    *[("source", "target"), ("From", "To"), (":START_ID", ":END_ID"), ("unique_id_l", "unique_id_r")],
    *[("node1", "node2"), ("Protein A", "Protein B"), ("a.name", "b.name"), ("caller", "callee"), ("u", "v")],
    *[("left_id", "right_id"), ("nameOrig", "nameDest"), ("owner", "friend"), ("lender", "borrower")],
]
WEIGHTS = ["weight", "Score", "match_probability", "similarity", "combined_score"]


class Network(NamedTuple):
    rng: random.Random
    edges: list[tuple]
    """Two ids and a weight."""

    @property
    def nodes(self):
        return list(dict.fromkeys(node for edge in self.edges for node in edge[:2]))

    def networkx(self):
        graph = nx.Graph()
        graph.add_weighted_edges_from(self.edges)
        return graph


def network(seed, numbered=False):
    rng = random.Random(seed)
    size = rng.randint(5, 24)
    names = rng.choice(
        [
            range(size),
            range(1, size + 1),
            rng.sample(range(100, 10**6), size),
            rng.sample(WORDS, size),
            [f"acct{number}" for number in range(size)],
        ]
    )
    names = range(size) if numbered else names
    pairs = {frozenset(pair) for pair in itertools.pairwise(rng.sample(names, size))}
    pairs |= {frozenset(rng.sample(names, 2)) for _ in range(rng.randint(size, 3 * size))}
    edges = [(*rng.sample(pair, 2), rng.randint(1, 99) / 100) for pair in sorted(map(sorted, pairs))]
    return Network(rng, rng.sample(edges, len(edges)))


def table(net):
    """Shuffled, renamed and extra columns."""
    rng, rows = net.rng, len(net.edges)
    source, target, weight = zip(*net.edges, strict=True)
    town = {node: rng.choice(["Leeds", "York"]) for node in net.nodes}
    days = [f"2024-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}" for _ in range(rows)]
    extras = [
        {"when": days},
        {"start": days, "end": days[::-1]},
        {"timestamp": [rng.randint(16 * 10**8, 17 * 10**8) for _ in range(rows)]},
        {"type": rng.choices(["PAID", "KNOWS"], k=rows)},
        {"remark": [f"seen, by no. {row}" for row in range(rows)]},
        {"id": list(range(1, rows + 1))},
        {"match_weight": [round(rng.uniform(-9, 9), 3) for _ in range(rows)]},
        {"checked": rng.choices([True, False], k=rows)},
        {"city_l": [town[node] for node in source], "city_r": [town[node] for node in target]},
        {"gamma_name": rng.choices([0, 1, 2], k=rows)},
    ]
    first, second = rng.choice(ENDS)
    columns = {first: source, second: target, rng.choice(WEIGHTS): weight}
    for extra in rng.sample(extras, rng.randint(0, 4)):
        columns |= extra
    return pd.DataFrame({name: columns[name] for name in rng.sample(list(columns), len(columns))})


def saved(path, text):
    path.write_text(text)
    return path


def as_text(net, folder):
    text = table(net).to_csv(sep=net.rng.choice(",;\t| "), index=net.rng.random() < 0.5)
    return saved(folder / "g.csv", net.rng.choice(["", "", "# exported\n", "Monthly report\n\n"]) + text)


def as_commented(net, folder):
    return saved(folder / "g.tsv", net.rng.choice(["#", "# ", "% "]) + table(net).to_csv(sep="\t", index=False))


def as_headless(net, folder):
    frame = pd.DataFrame(net.edges)
    return saved(folder / "g.txt", frame.to_csv(sep=net.rng.choice(",\t "), header=False, index=net.rng.random() < 0.3))


def as_r_table(net, folder):
    frame = table(net)
    frame.index = [str(row + 1) for row in range(len(frame))]
    return saved(folder / "g.txt", frame.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC))


def as_dictionaries(net, folder):
    graph = net.networkx()
    nx.set_edge_attributes(graph, "a, b", "kind")
    nx.write_edgelist(graph, folder / "g.edgelist", delimiter=net.rng.choice(" ,\t"))
    return folder / "g.edgelist"


def as_workbook(net, folder):
    frame, book = table(net), openpyxl.Workbook()
    for row in [list(frame.columns), *frame.to_numpy(object).tolist()]:
        book.active.append(row)
    book.save(folder / "g.xlsx")
    return folder / "g.xlsx"


def as_parquet(net, folder):
    table(net).sample(frac=1, random_state=0).to_parquet(folder / "g.parquet")
    return folder / "g.parquet"


def as_partitions(net, folder):
    frame = table(net)
    known = [name for name in frame.columns if name in ("source", "unique_id_l", "node1", "type", "u")]
    frame.assign(batch=1).to_parquet(folder, partition_cols=known[:1] or ["batch"], index=False)
    return folder


def as_parts(net, folder):
    header, *lines = table(net).to_csv(index=False).splitlines(keepends=True)
    style = net.rng.choice(["each", "first", "apart"])
    if style == "apart":
        saved(folder / "header.csv", header)
    for number in range(3):
        headed = style == "each" or (style == "first" and number == 0)
        saved(folder / f"part{number}.csv", header * headed + "".join(lines[number::3]))
    return folder


def labelled_matrix(net):
    frame = nx.to_pandas_adjacency(net.networkx())
    return frame[net.rng.sample(net.nodes, len(net.nodes))] if net.rng.random() < 0.5 else frame


def as_labelled_matrix(net, folder):
    frame = labelled_matrix(net)
    frame = frame.replace(0, np.nan) if net.rng.random() < 0.3 else frame
    return saved(folder / "g.csv", frame.to_csv(sep=net.rng.choice(",;\t"), index_label=net.rng.choice([None, "name"])))


def as_r_matrix(net, folder):
    frame = labelled_matrix(net).rename(index=str, columns=str)
    return saved(folder / "g.txt", frame.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC))


def bare_matrix(net):
    return nx.to_numpy_array(net.networkx(), sorted(net.nodes))


def as_bare_matrix(net, folder):
    np.savetxt(text := io.StringIO(), bare_matrix(net), net.rng.choice(["%.18e", "%g"]), net.rng.choice(", \t"))
    return saved(folder / "g.txt", text.getvalue())


def as_adjacency_list(net, folder):
    graph, mark = net.networkx(), net.rng.choice(" ,\t")
    both_ways = [mark.join(map(str, [node, *graph[node]])) for node in graph]
    colons = [f"{node}: {' '.join(map(str, graph[node]))}" for node in graph]
    return saved(folder / "g.txt", "\n".join(net.rng.choice([nx.generate_adjlist(graph, mark), both_ways, colons])))


def as_konect(net, folder):
    return saved(
        folder / "out.g", "% sym posweighted\n" + "".join(f"{u} {v} {w} 1200000000\n" for u, v, w in net.edges)
    )


def as_multi_index(net, folder):
    source, target, weight = zip(*net.edges, strict=True)
    index = pd.MultiIndex.from_arrays([source, target], names=net.rng.choice([None, ["rec_id_1", "rec_id_2"]]))
    return pd.DataFrame({"surname": net.rng.choices([0, 1], k=len(index)), "score": weight}, index)


LAYOUTS = {
    **{
        write.__name__: write
        for write in (
            *(as_text, as_commented, as_headless, as_r_table, as_dictionaries, as_workbook, as_parquet, as_partitions),
            *(as_parts, as_labelled_matrix, as_r_matrix, as_bare_matrix, as_adjacency_list, as_konect, as_multi_index),
        )
    },
    "pandas": lambda net, folder: table(net),
    "polars": lambda net, folder: pl.from_pandas(table(net)),
    "arrow": lambda net, folder: pa.Table.from_pandas(table(net)),
    "labelled_frame": lambda net, folder: labelled_matrix(net),
    "bare_frame": lambda net, folder: pd.DataFrame(bare_matrix(net)),
    "bare_array": lambda net, folder: bare_matrix(net),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_graph_comes_back_equal_or_is_refused(layout, tmp_path):
    refusals = []
    for seed in SEEDS:
        net = network(f"{layout} {seed}", numbered="bare" in layout)
        (folder := tmp_path / str(seed)).mkdir()
        try:
            graph = qcgraph.read(LAYOUTS[layout](net, folder))
        except qcgraph.InputError as error:
            refusals.append(str(error))
            continue
        pairs, weights = graph.pairs()
        found = [frozenset(map(str, pair)) for pair in graph.ids[pairs].tolist()]
        expected = {frozenset(map(str, edge[:2])): edge[2] for edge in net.edges}
        assert (set(found), graph.nodes) == (set(expected), len(net.nodes)), (seed, graph.summary())
        if layout != "as_adjacency_list":
            assert weights is not None, (seed, graph.summary())
            assert dict(zip(found, weights.tolist(), strict=True)) == expected, (seed, graph.summary())
    assert [cause for cause in refusals if "source_column" not in cause and "format" not in cause] == []
    assert len(refusals) <= len(SEEDS) / 5, refusals
