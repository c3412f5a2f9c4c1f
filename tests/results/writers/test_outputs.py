import csv
import json
import math

import igraph
import networkx as nx
import pandas as pd
import pytest

import qcgraph
from tests.support import PAYMENTS, complete, during, interrupt, out_of_time

IDS = ["=1+1", "@cmd", "-2+3", "<script>alert(1)</script>", 'a"&b', "007"]


@pytest.fixture
def written(tmp_path):
    def written(suffix, source=None, find=qcgraph.communities):
        return find(source or complete(*IDS)[1:], output=tmp_path / f"out{suffix}"), tmp_path / f"out{suffix}"

    return written


def test_csv_has_a_row_for_each_member_and_no_formula(written):
    with written(".csv")[1].open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert sorted(row["node"] for row in rows) == sorted(["'=1+1", "'@cmd", "'-2+3", *IDS[3:]])
    assert {(row["community"], row["size"]) for row in rows} == {("1", "6")}


@pytest.mark.parametrize("odd", ["a,b", 'a"b', "a\nb", "a\rb", " =1", "\tx", "+1x", "Zoë"])
def test_csv_guards_one_odd_id_among_plain_ones(written, odd):
    with written(".csv", complete("p", "q", "r", "s", odd), qcgraph.clique)[1].open(
        newline="", encoding="utf-8"
    ) as file:
        nodes = {row["node"] for row in csv.DictReader(file)}
    assert nodes == {*"pqrs", f"'{odd}" if odd[0] in " \t+" else odd}


def test_parquet_and_json_keep_the_ids(written):
    assert sorted(pd.read_parquet(written(".parquet")[1])["node"]) == sorted(IDS)
    result, path = written(".json")
    assert qcgraph.Result.from_dict(json.loads(path.read_text())) == result


def test_graphml_has_the_members_their_edges_and_their_groups(written):
    graph = nx.read_graphml(written(".graphml")[1])
    assert (sorted(graph), graph.size(), graph.nodes["007"]["community"]) == (sorted(IDS), 14, 1)
    sided = nx.read_graphml(written(".graphml", [(1, 1)], qcgraph.biclique)[1])
    assert sorted(side for _, side in sided.nodes(data="side")) == ["left", "right"]


def test_graphml_keeps_weights_that_the_search_ignores_and_properties_with_their_types(tmp_path):
    (edges := tmp_path / "edges.csv").write_text("source,target,amount\na,b,1.5\nb,c,2\na,c,3\nc,a,4\nc,d,9\n")
    (nodes := tmp_path / "nodes.csv").write_text(
        "id,name,age,risk,flagged,size,community\na,Ann,30,0.5,true,7,x\nb,Bo,,1,false,8,y\nc,Cy,41,2,true,9,z\n"
    )
    qcgraph.clique(edges, nodes=nodes, show=["age"], output=tmp_path / "out.graphml")
    graph = nx.read_graphml(tmp_path / "out.graphml")
    assert sorted(graph.edges(data="weight")) == [("a", "b", 1.5), ("a", "c", 7), ("b", "c", 2)]
    expected = {"label": "Ann", "age": 30, "risk": 0.5, "flagged": True, "community": 1, "community_size": 3}
    expected |= {"node_size": 7, "node_community": "x"}
    assert repr({name: graph.nodes["a"][name] for name in expected}) == repr(expected)
    assert "age" not in graph.nodes["b"]


def test_graphml_keeps_the_attributes_of_a_graph_and_forbidden_pairs(tmp_path):
    source = nx.Graph([(1, 2, {"weight": 2}), (2, 3, {"weight": -math.inf})])
    nx.set_node_attributes(source, {1: {"mixed": 1, "long": 2**60, "weight": 4}, 2: {"mixed": "one", "huge": 2**70}})
    qcgraph.cluster(source, output=tmp_path / "out.graphml")
    graph = nx.read_graphml(tmp_path / "out.graphml")
    assert (graph.edges["2", "3"]["weight"], graph.nodes["2"]["huge"]) == (-math.inf, str(2**70))
    assert graph.nodes["1"].items() >= {"mixed": "1", "long": 2**60, "node_weight": 4, "entity": "1"}.items()
    assert igraph.Graph.Read_GraphML(str(tmp_path / "out.graphml")).es["weight"] == [2, -math.inf]


def test_a_report_costs_the_memory_for_weights_only_on_a_small_source_or_on_request(tmp_path, monkeypatch):
    def has_weights(**options):
        return qcgraph.clique(PAYMENTS, output=tmp_path / "out.html", **options).source.weights is not None

    assert has_weights()
    monkeypatch.setattr("qcgraph.connectors.file_source._SMALL_BYTES", 100)
    assert (has_weights(), has_weights(weight="amount")) == (False, True)


@pytest.mark.parametrize("suffix", [".csv", ".json", ".parquet", ".graphml", ".html"])
def test_an_empty_result_is_written_too(written, suffix):
    result, path = written(suffix, [(1, 2)])
    assert (result.communities, path.stat().st_size > 0) == ([], True)


def test_a_bad_path_fails_before_the_read(tmp_path):
    (edges := tmp_path / "edges.csv").write_text("1,2\n")
    for output, message in (
        (tmp_path / "no" / "a.csv", "Cannot write"),
        ("a.txt", "must end in"),
        (edges, "also an input"),
    ):
        with pytest.raises(qcgraph.InputError, match=message):
            qcgraph.clique(edges, output=output, progress=pytest.fail)


def test_a_failed_write_keeps_the_old_file_and_hands_over_the_result(written, monkeypatch):
    _, path = written(".csv")
    before = path.read_bytes()

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(qcgraph.InputError, match="No space") as failure:
        written(".csv", complete(1, 2, 3, 4))
    assert (path.read_bytes(), list(path.parent.iterdir()), failure.value.result.value) == (before, [path], 4)


CLIQUES = [pair for i in range(150) for pair in complete(*range(4 * i, 4 * i + 4))]


@pytest.mark.parametrize("suffix", [".csv", ".json", ".html"])
@pytest.mark.parametrize("fault", ["interrupt", "time", "empty"])
def test_a_doubtful_answer_goes_beside_the_last_good_file(tmp_path, monkeypatch, suffix, fault):
    path, beside = tmp_path / f"rings{suffix}", tmp_path / f"rings.partial{suffix}"
    assert qcgraph.communities(CLIQUES, output=path).complete
    good = path.read_bytes()
    options = {"interrupt": {"progress": during("groups", interrupt)}, "time": out_of_time(monkeypatch), "empty": {}}
    result = qcgraph.communities([] if fault == "empty" else CLIQUES, output=path, **options[fault])
    assert (path.read_bytes(), result.files, beside.exists()) == (good, [beside], True)
    assert (result.complete, str(beside) in result.notes[-1]) == (fault == "empty", True)


@pytest.mark.parametrize("asked", [False, True])
def test_a_cut_list_is_written_where_there_is_no_file_or_on_request(tmp_path, monkeypatch, asked):
    path = tmp_path / "rings.json"
    if asked:
        path.write_text("old")
    result = qcgraph.communities(CLIQUES, output=path, allow_incomplete=asked, **out_of_time(monkeypatch))
    saved = json.loads(path.read_text())
    assert (saved.pop("complete"), "not complete" in result.summary()) == (False, True)
    # Without the field it is what release 0.1 saved.
    assert not qcgraph.Result.from_dict(saved).complete
