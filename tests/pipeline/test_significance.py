import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import qcgraph
from qcgraph.cli import app
from tests.support import complete, groups_of, write_pairs

RING, PAIRS = list(range(1000, 1006)), (600 * np.random.default_rng(0).random((9000, 2)) ** 3).astype(int).tolist()
NETWORK = [*map(tuple, PAIRS), *complete(*RING)]
"""Its hubs form larger groups than the ring, by chance."""


def says(result, phrase):
    return any(phrase in note for note in result.notes)


def test_a_note_says_that_most_of_a_list_is_chance():
    assert says(qcgraph.communities(NETWORK), "Chance explains")


def test_a_list_of_real_groups_has_no_such_note():
    assert not says(qcgraph.communities(nx.ring_of_cliques(20, 6)), "Chance explains")


@pytest.mark.parametrize(
    ("search", "options"),
    [(qcgraph.communities, {}), (qcgraph.modules, {}), (qcgraph.clique, {"maximal": True, "min_size": 6})],
)
def test_significant_keeps_the_ring_alone(search, options):
    assert groups_of(search(NETWORK, significant=True, **options)) == [RING]


def test_the_value_is_that_of_the_best_group_that_stays():
    result = qcgraph.communities(NETWORK, significant=True)
    assert (result.value, result.optimal, result[0].id) == (6, False, 1)


def test_a_list_that_is_all_chance_comes_out_empty():
    result = qcgraph.communities(PAIRS, significant=True, rank_by="surprise")
    assert (len(result), result.value, says(result, "beyond chance")) == (0, 0, True)


def test_ranking_by_surprise_puts_the_ring_first():
    result = qcgraph.communities(NETWORK, rank_by="surprise")
    assert (result[0].members, result[0].id, result.value) == (RING, 1, max(map(len, result)))


def test_a_shown_property_called_surprise_is_summed():
    network = nx.Graph(complete(0, 1, 2, 3, 4) + complete(5, 6, 7, 8))
    nx.set_node_attributes(network, {node: node for node in network}, "surprise")
    assert qcgraph.communities(network, rank_by="surprise", show="surprise")[0].total == 26


@pytest.mark.parametrize("options", [{"significant": True}, {"rank_by": "surprise"}])
def test_groups_without_a_surprise_refuse_the_options(options):
    with pytest.raises(qcgraph.InputError, match="have no surprise"):
        qcgraph.partition(NETWORK, gamma=0.9, **options)


def test_a_streamed_read_has_no_figures_unless_they_are_needed(tmp_path):
    path = write_pairs(tmp_path / "edges.txt", NETWORK)
    assert qcgraph.communities(path, min_size=6, stream=True)[0].surprise is None
    whole = qcgraph.communities(path, min_size=6, significant=True)
    assert qcgraph.communities(path, min_size=6, stream=True, significant=True)[0] == whole[0]


@pytest.mark.parametrize("options", [{}, {"maximal": True, "min_size": 6}])
def test_verify_accepts_a_significant_list(tmp_path, options):
    path, saved = write_pairs(tmp_path / "edges.txt", NETWORK), tmp_path / "result.json"
    (qcgraph.clique if options else qcgraph.communities)(path, significant=True, output=saved, **options)
    assert CliRunner().invoke(app, ["verify", str(saved), str(path)]).exit_code == 0


def test_verify_finds_a_group_that_chance_explains(tmp_path):
    path, saved = write_pairs(tmp_path / "edges.txt", NETWORK), tmp_path / "result.json"
    entries = qcgraph.communities(path).to_dict()
    entries["parameters"]["significant"] = True
    saved.write_text(json.dumps(entries))
    assert "which chance explains" in CliRunner().invoke(app, ["verify", str(saved), str(path)]).output


@pytest.mark.parametrize(("gamma", "is_said"), [(0.3, True), (0.8, False)])
def test_a_note_says_when_cohesion_is_the_limit(gamma, is_said):
    assert says(qcgraph.communities(complete(*RING), gamma=gamma), "is what limits the groups") == is_said


@pytest.mark.parametrize("suffix", ["csv", "parquet", "frame"])
def test_all_nodes_gives_every_node_a_row(tmp_path, suffix):
    network, paths = nx.karate_club_graph(), [tmp_path / f"nodes.{own}" for own in ("csv", "parquet", "graphml")]
    result = qcgraph.communities(network, all_nodes=True, show="club", output=paths)
    table = {"csv": pd.read_csv(paths[0]), "parquet": pd.read_parquet(paths[1]), "frame": result.to_frame()}[suffix]
    assert sorted(table["node"]) == sorted(network)
    for row in table.itertuples():
        group = None if pd.isna(row.community) else result[int(row.community) - 1]
        inside = sum(other in (group or ()) for other in network[row.node])
        assert (group and group.id, row.club) == (result.membership[row.node], network.nodes[row.node]["club"])
        assert (row.degree, row.core_number) == (network.degree[row.node], nx.core_number(network)[row.node])
        assert (row.edges_inside, row.edges_outside) == (inside, row.degree - inside)


def test_all_nodes_lists_the_nodes_though_there_is_no_group(tmp_path):
    qcgraph.communities([(1, 2), (2, 3)], all_nodes=True, output=tmp_path / "nodes.csv")
    assert pd.read_csv(tmp_path / "nodes.csv")["degree"].tolist() == [1, 2, 1]
