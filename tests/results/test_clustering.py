import igraph
import networkx as nx
import pandas as pd
import pytest

import qcgraph
from tests.support import complete

EDGES = [*complete(*"zyxwv"), *complete(*"abcd"), ("a", "z"), ("m", "a")]


@pytest.fixture(scope="module")
def result():
    return qcgraph.communities(EDGES)


def test_a_result_is_a_sequence_of_its_groups(result):
    assert (len(result), list(result), result[-1], result[:1]) == (2, result.communities, result[1], [result[0]])


def test_a_group_is_a_collection_of_its_members(result):
    assert (len(result[1]), set(result[1]), "a" in result[1], "z" in result[1]) == (4, set("abcd"), True, False)


def test_groups_still_make_a_frame_of_their_fields(result):
    assert pd.DataFrame(result.communities)["size"].tolist() == [5, 4]


def test_a_result_without_groups_is_true():
    assert qcgraph.communities([(1, 2)])


def test_membership_has_every_node(result):
    assert result.membership == dict.fromkeys("zyxwv", 1) | dict.fromkeys("abcd", 2) | {"m": None}


def test_a_loaded_result_knows_its_members(result):
    assert qcgraph.Result.from_dict(result.to_dict()).to_sets() == [set("zyxwv"), set("abcd")]


def test_a_node_in_several_groups_has_the_first():
    assert qcgraph.clique(EDGES, maximal=True).membership["a"] == 2


def test_networkx_and_igraph_measure_the_same_partition():
    network = igraph.Graph.TupleList(EDGES)
    result = qcgraph.communities(network)
    modularity = nx.community.modularity(nx.Graph(EDGES), [set("zyxwv"), set("abcd"), {"m"}])
    assert nx.community.modularity(nx.Graph(EDGES), result.to_sets()) == pytest.approx(modularity)
    assert network.modularity(result.to_labels()) == pytest.approx(modularity)


def test_a_partition_goes_into_networkx_as_it_is():
    result = qcgraph.partition(EDGES, gamma=1)
    assert nx.community.partition_quality(nx.Graph(EDGES), result)[0] > 0.7
    assert nx.community.modularity(nx.Graph(EDGES), result) > 0
