import pandas as pd
import pytest

import qcgraph
from qcgraph.connectors.nodes.values import read_node_values, read_node_weights
from qcgraph.monitor import Monitor

LINKS = "dataset_l,id_l,dataset_r,id_r / shop,1,bank,1 / shop,2,bank,1"


@pytest.mark.parametrize(
    "text",
    [
        "a,2 / b,3",
        "a 2 / b 3",
        ",0 / a,2 / b,3",
        ",weight / a,2 / b,3",
        ",account,risk / 0,a,2 / 1,b,3",
        "town,weight,node,age / x,2,a,50 / y,3,b,60",
        '"account" "risk" / "1" "a" 2 / "2" "b" 3',
        "Risks by account /  / account;town;risk / a;x;2,0 / b;x;3",
    ],
)
def test_row_numbers_a_heading_and_further_columns_do_no_harm(write, text):
    assert read_node_weights(str(write(text)), Monitor()) == {"a": 2, "b": 3}
    assert qcgraph.clique([("a", "b")], node_weights=write(text)).value == 5


@pytest.mark.parametrize(
    "text",
    [
        ",id,name / 0,7,Ann / 1,8,Bob / 2,9,Cy",
        ",account,label / 0,7,Ann / 1,8,Bob / 2,9,Cy",
        ",name / 7,Ann / 8,Bob / 9,Cy",
        "0,7,Ann / 1,8,Bob / 2,9,Cy",
        ":LABEL,name,personId:ID(P) / P,Ann,7 / P,Bob,8 / P,Cy,9",
    ],
)
def test_the_ids_of_a_table_of_nodes_are_found(read, write, text):
    graph = read("7 8", nodes=write(text, "nodes.csv"))
    assert (graph.ids.tolist(), graph.names.tolist()) == ([7, 8, 9], ["Ann", "Bob", "Cy"])


def test_the_graph_tells_row_numbers_from_ids(read, write):
    side = str(write("0,a,2 / 1,b,3", "weights.csv"))
    assert [list(read_node_weights(side, Monitor(), read(edge))) for edge in ("a b", "0 1")] == [["a", "b"], ["0", "1"]]


def test_further_columns_become_attributes(read, write):
    nodes = write("id,age,risk,flagged,zip / 1,30,0.5,true,007 / 3,,2,False,100", "nodes.csv")
    graph = read("1 2 1 / 2 1 1 / 1 2 1 / 2 4 1", nodes=nodes, mutual=True, min_weight=2)
    assert {name: values.tolist() for name, values in graph.attributes.items()} == {
        "age": [30, None, None, None],
        "risk": [0.5, None, 2, None],
        "flagged": [True, None, False, None],
        "zip": ["007", None, "100", None],
    }
    assert (graph.rows.tolist(), graph.one_way) == ([3, 3], 1)


def test_a_dataset_column_is_honoured(read, write):
    side = write("dataset,id,name,weight / shop,1,Ann,2 / shop,2,Bob,3 / bank,1,Anne,4", "nodes.csv")
    assert read(LINKS, nodes=side).names.tolist() == ["Anne", "Ann", "Bob"]
    assert read_node_weights(str(side), Monitor()) == {"shop:1": 2, "shop:2": 3, "bank:1": 4}
    assert read_node_values(str(write("dataset,id / shop,2", "few.csv")), Monitor(), read(LINKS)) == {"shop:2": "shop"}


def test_any_value_can_be_read_for_each_node(write, tmp_path):
    assert read_node_values(str(write(",id,name,team / 0,1,Ann,red / 1,2,Bob,")), Monitor()) == {"1": "red"}
    pd.DataFrame({"node": [1], "team": ["red"]}).to_parquet(path := tmp_path / "n.parquet")
    assert read_node_values(str(path), Monitor()) == {"1": "red"}
    with pytest.raises(qcgraph.InputError, match="could be in 'team' or in 'town'"):
        read_node_values(str(write("id,team,town / 1,red,York")), Monitor())
