"""`--distance` and `--max-weight`."""

import itertools
import random

import numpy as np
import pandas as pd
import pytest

import qcgraph

FAMILIES = [list("abcd"), list("efgh"), list("ijkl")]
KINDS = {
    "distances": (lambda chance: chance.uniform(0, 0.02), lambda chance: chance.uniform(0.2, 0.3)),
    "SNPs": (lambda chance: chance.randint(0, 12), lambda chance: chance.randint(300, 500)),
    "e-values": (lambda chance: 10 ** -chance.uniform(25, 180), lambda chance: 10 ** chance.uniform(-3, 1)),
}


def table(kind, listed=1.0):
    """`listed` is the share of the pairs of strangers that it has."""
    chance, (near, far), rows = random.Random(0), KINDS[kind], []
    for u, v in itertools.combinations(itertools.chain(*FAMILIES), 2):
        if any(u in family and v in family for family in FAMILIES):
            rows.append((u, v, near(chance)))
        elif chance.random() < listed:
            rows.append((u, v, far(chance)))
    return rows


def groups(result):
    return sorted(sorted(group.members) for group in result.communities)


@pytest.mark.parametrize("listed", [1, 0.3, 0])
@pytest.mark.parametrize("kind", KINDS)
def test_the_closest_are_grouped(kind, listed):
    assert groups(qcgraph.cluster(table(kind, listed), threshold="auto", distance=True)) == FAMILIES
    assert groups(qcgraph.modules(table(kind, listed), distance=True)) == FAMILIES


def test_the_threshold_is_a_largest_distance():
    rows = [("a", "b", 0.1), ("b", "c", 0.2), ("a", "c", 0.25), ("c", "d", 0.6), ("a", "d", 0.5)]
    result = qcgraph.cluster(rows, threshold=0.3, distance=True)
    first = result.communities[0]
    assert (result.value, first.members, first.margin) == (0.35, ["a", "b", "c"], 0.05)
    assert first.weakest_pair == {"node": "a", "other": "c", "score": 0.25}
    assert first.outside_pair == {"node": "a", "other": "d", "score": 0.5}


def test_a_pair_is_as_close_as_its_closest_row():
    assert qcgraph.read([("a", "b", 0.3), ("b", "a", 0.1), ("a", "b", 0.2)], distance=True).weights[0] == 0.1


@pytest.mark.parametrize("matrix", [[[0, 0, 5], [0, 0, 4], [5, 4, 0]], [[0, 0, 0], [0, 0, 0], [5, 4, 0]]])
def test_a_distance_of_zero_in_a_matrix_is_an_edge(matrix):
    assert qcgraph.read(np.array(matrix), format="matrix", distance=True).pairs()[1].tolist() == [0, 5, 4]


def test_a_gap_in_a_matrix_is_no_distance():
    frame = pd.DataFrame([[0, None, 5], [None, 0, 0], [5, 0, 0]], list("abc"), list("abc"))
    assert qcgraph.read(frame, format="matrix", distance=True).pairs()[1].tolist() == [5, 0]


def test_max_weight_keeps_the_light_edges_of_a_source_or_a_graph():
    for source in table("distances"), qcgraph.read(table("distances")):
        assert groups(qcgraph.communities(source, max_weight=0.05, min_size=4)) == FAMILIES


def test_a_sum_that_reaches_max_weight_is_kept():
    graph = qcgraph.read([(1, 2, 0.1), (1, 2, 0.2), (2, 3, 0.4), (3, 4, 0.1)], min_weight=0.2, max_weight=0.3)
    assert graph.edges == 1
    assert "2 edges lighter than 0.2 or heavier than 0.3 dropped" in graph.summary()


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ([(1, 2)], {"threshold": 1}, "none were found"),
        ([(1, 2, 0.5)], {}, "largest distance"),
        ([(1, 2, -np.inf)], {"threshold": 1}, "-inf"),
        ([(1, 2, 0.5)], {"project": "left"}, "shared nodes"),
        ([(1, 2, 0.5)], {"min_weight": 2, "max_weight": 1}, "no edge would be kept"),
    ],
)
def test_distances_are_refused_where_they_make_no_sense(source, options, cause):
    with pytest.raises(qcgraph.InputError, match=cause):
        qcgraph.cluster(source, distance=True, **options)


def test_a_graph_that_added_up_its_rows_cannot_become_distances():
    with pytest.raises(qcgraph.InputError, match="added up"):
        qcgraph.cluster(qcgraph.read([(1, 2, 0.5), (1, 2, 0.25)]), distance=True, threshold=1)
