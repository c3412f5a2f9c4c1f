import itertools
import math

import numpy as np
import pytest

import qcgraph
from qcgraph.clock import Clock
from qcgraph.solvers.cluster import threshold
from tests.support import complete, groups_of


def planted(matches, strangers, count=150):
    """Entities of 1 to 5 records, with scores drawn from these ranges, and the entities."""
    chance = np.random.default_rng(0)
    ends = np.cumsum(chance.integers(1, 6, count)).tolist()
    entities = [list(range(first, last)) for first, last in itertools.pairwise([0, *ends])]
    scores = {(v, int(v + chance.integers(5, 40)) % ends[-1]): chance.uniform(*strangers) for v in range(ends[-1])}
    scores |= {pair: chance.uniform(*matches) for entity in entities for pair in complete(*entity)}
    return [(*pair, round(score, 3)) for pair, score in scores.items()], entities


@pytest.mark.parametrize(
    ("matches", "strangers"),
    [((0.7, 1), (0.3, 0.45)), ((0.4, 0.6), (0.05, 0.15)), ((80, 100), (20, 40)), ((5, 20), (-20, -8))],
)
def test_planted_entities_are_found_on_any_scale_of_scores(matches, strangers):
    rows, entities = planted(matches, strangers)
    assert sorted(groups_of(qcgraph.cluster(rows, threshold="auto"))) == entities


def test_look_alikes_stay_apart_where_few_records_have_a_duplicate():
    chance = np.random.default_rng(0)
    duplicates = [[v, v + 1] for v in range(0, 60, 2)]
    rows = [(*pair, chance.uniform(0.8, 1)) for pair in duplicates]
    rows += [(v, v + 1, chance.uniform(0.4, 0.45)) for v in range(60, 600, 2)]
    assert sorted(group for group in groups_of(qcgraph.cluster(rows, threshold="auto")) if group[1:]) == duplicates


def test_exact_copies_of_several_spellings_are_one_entity():
    spellings = [(entity, spelling) for entity in range(4) for spelling in range(3) for _ in range(10)]
    pairs = itertools.combinations(enumerate(spellings), 2)
    rows = [(u, v, 1.0 if a == b else 0.8) for (u, a), (v, b) in pairs if a[0] == b[0]]
    rows += [(v, v + 30, 0.3) for v in range(90)]
    assert [len(group) for group in groups_of(qcgraph.cluster(rows, threshold="auto"))] == [30] * 4


def test_strangers_with_middling_scores_are_not_paired_up():
    rows = [(v, v + 1, 0.95 if v < 60 else 0.5) for v in range(0, 600, 2)] + [(1000, 1001, 0.3)]
    assert sum(len(group) > 1 for group in groups_of(qcgraph.cluster(rows, threshold="auto"))) == 30


def test_a_note_says_when_far_apart_thresholds_do_about_equally_well():
    rows = [(2 * v, 2 * v + 1, 0.95 if v < 50 else 0.5 + v / 2500) for v in range(300)] + [(1000, 1001, 0.3)]
    note = qcgraph.cluster(rows, threshold="auto").notes[1]
    assert "joins about 300 pairs, with 100% of the scored records" in note
    assert "to_review" in note


def test_no_note_doubts_a_clear_threshold():
    assert len(qcgraph.cluster(planted((0.7, 1), (0.3, 0.45))[0], threshold="auto").notes) == 1


def test_an_entity_holds_together_although_a_third_of_its_pairs_were_never_compared():
    rows, entities = planted((0.7, 1), (0.3, 0.45))
    ring = [(1000 + v, 1000 + (v + step) % 7, 0.75) for v in range(7) for step in (1, 2)]
    assert sorted(groups_of(qcgraph.cluster(rows + ring, threshold="auto"))) == [*entities, list(range(1000, 1007))]


def test_a_large_table_is_judged_by_a_sample(monkeypatch):
    monkeypatch.setattr(threshold, "_SAMPLE_EDGES", 500)
    monkeypatch.setattr(threshold, "_FIRST_SEEDS", 10)
    rows, entities = planted((0.7, 1), (0.3, 0.45), 600)
    assert sorted(groups_of(qcgraph.cluster(rows, threshold="auto"))) == entities


def test_the_numbers_chosen_repeat_the_result_and_depend_on_no_seed():
    rows, _ = planted((0.4, 1), (0.2, 0.6))
    result = qcgraph.cluster(rows, threshold="auto", max_steps=5000)
    assert result.parameters.keys() == {"threshold", "missing"}
    assert qcgraph.cluster(rows, **result.parameters, max_steps=5000).communities == result.communities
    assert qcgraph.cluster(rows, threshold="auto", seed=5, max_steps=1).parameters == result.parameters
    assert f"threshold={result.parameters['threshold']}" in result.notes[0]


def test_a_given_missing_weight_is_kept():
    assert qcgraph.cluster([(1, 2, 0.9), (2, 3, 0.2)], threshold="auto", missing=-7).parameters["missing"] == -7


@pytest.mark.parametrize(
    ("rows", "groups"),
    [
        ([(1, 2, 0.9)], [[1, 2]]),
        ([(1, 2, 0.0)], [[1], [2]]),
        ([(1, 2, -math.inf)], [[1], [2]]),
        ([(1, 2, 0.9), (2, 3, 0.8), (1, 3, -math.inf)], [[1, 2], [3]]),
        ([*complete(1, 2, 3), *complete(4, 5, 6), (3, 4)], [[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_tables_with_hardly_any_scores_get_a_sensible_answer(rows, groups):
    assert groups_of(qcgraph.cluster(rows, threshold="auto")) == groups


def test_a_threshold_is_a_number_or_auto():
    with pytest.raises(qcgraph.InputError, match="a number or 'auto', not 'best'"):
        qcgraph.cluster([(1, 2, 0.9)], threshold="best")


@pytest.mark.parametrize("sure", [1e9, -1e9])
def test_a_sure_pair_does_not_stretch_the_scale(sure):
    rows, entities = planted((0.7, 1), (0.3, 0.45), 30)
    groups = groups_of(qcgraph.cluster([*rows, (1000, 1001, sure)], threshold="auto"))
    assert sorted(group for group in groups if group[0] < 1000) == entities


def test_matches_are_no_outliers_among_probabilities_close_to_zero():
    rows = [(v, v + 1, 0.99 if v % 10 == 0 else (1 + v % 7) * 1e-8) for v in range(100)]
    assert qcgraph.cluster(rows, threshold="auto").parameters["threshold"] > 0.01


@pytest.mark.parametrize(("limit", "trials", "cut"), [(3, 4, True), (19, 19, False)])
def test_the_choice_counts_towards_the_time_limit(monkeypatch, limit, trials, cut):
    tried, merit = [], threshold._mean_silhouette
    monkeypatch.setattr(threshold, "_mean_silhouette", lambda *given: tried.append(given[2]) or merit(*given))
    monkeypatch.setattr(Clock, "now", lambda _: float(len(tried)))
    rows, _ = planted((0.7, 1), (0.3, 0.45))
    result = qcgraph.cluster(rows, threshold="auto", time_limit=limit)
    assert (len(tried), result.seconds["search"], "cut the choice short" in result.notes[0]) == (trials, trials, cut)
    assert 0.35 < result.parameters["threshold"] < 0.7
