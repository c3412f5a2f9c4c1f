import itertools
import math
import random
from collections import defaultdict

import numpy as np
import pytest

import qcgraph
from tests.firms import chain, honest, named, rings_in, sharing, with_rings
from tests.support import groups_of, seeds_for, sparse_pairs, write_pairs


def stated_score(ring, holders, links, subjects, known):
    """The manual's words, in sets. `holders` has a set by kind and value, and `links` the pairs of direct links."""
    ties = [(kind, own) for (kind, _), own in holders.items() if len(own) > 1] + [(None, set(pair)) for pair in links]
    total = {kind: sum(len(own) for (other, _), own in holders.items() if other == kind) for kind, _ in ties}
    weight = {kind: total[kind] / sum(len(own) for other, own in ties if other == kind) for kind in total}
    weight[None] = len(subjects) / max(len(set(itertools.chain(*links))), 1)
    weight = {kind: max(math.log(ratio), 0.1) for kind, ratio in weight.items()}
    company = [max([1] + [len(own & far) for other, far in ties if weight[other] < weight[kind]]) for kind, own in ties]
    together = [(most - 1) / (len(own) - 1) for most, (_, own) in zip(company, ties, strict=True)]
    worth = kept = held = 0
    for i, (kind, own) in enumerate(ties):
        if not (inside := len(own & ring)):
            continue
        alike = [j for j, (other, _) in enumerate(ties) if other == kind]
        as_wide = sum(len(ties[j][1]) >= len(own) for j in alike)
        as_strange = sum(len(ties[j][1]) - company[j] >= len(own) - company[i] for j in alike)
        rarity = total[kind] / min(as_wide, as_strange) if kind else 1 + math.comb(len(subjects), 2) / len(links)
        habit = sum(together[j] for j, (_, far) in enumerate(ties) if j != i and len(own) <= len(far) < 2 * len(own))
        excuse = together[i] * sum(together[j] for j in alike if j != i) / len(alike)
        excuse *= habit / (habit + len(subjects) / 1000)
        share = (inside - 1) / (len(own) - 1)
        breadth = math.sqrt(math.log2(max(len(own) - company[i] + 1, 2)))
        worth += share * breadth * weight[kind] * math.log(rarity) * (1 - excuse) / ties.count((kind, own))
        kept, held = kept + share * inside, held + inside
    exposure = {v: max([0] + [len(own & known) / (len(own) - 1) / 2 for _, own in ties if v in own]) for v in subjects}
    exposure |= dict.fromkeys(known, 1)
    seen, expected = sum(exposure[v] for v in ring), len(ring) * sum(exposure.values()) / len(subjects)
    return worth * kept / held * (1 + (seen * math.log(seen / expected) - seen + expected if seen > expected else 0))


@pytest.mark.parametrize("seed", seeds_for(12))
def test_the_score_of_shared_values_is_as_stated(seed):
    draw, subjects, holders = random.Random(seed), named("c", 60), defaultdict(set)
    for kind, values in (("a", 30), ("b", 90), ("c", 300)):
        for number, subject in 2 * list(enumerate(subjects)):
            holders[kind, f"v{number // 3 if draw.random() < 20 / values else draw.randrange(values)}"].add(subject)
    known = set(draw.sample(subjects, seed))
    result = rings_in([(v, *key) for key, own in holders.items() for v in own], known=known, min_size=2)
    stated = [stated_score(set(ring), holders, [], subjects, known) for ring in groups_of(result)]
    assert stated
    assert [ring.score for ring in result.communities] == pytest.approx(stated, rel=1e-5)


@pytest.mark.parametrize("seed", seeds_for(6))
def test_the_score_of_direct_links_is_as_stated(seed, tmp_path):
    draw, holders = random.Random(seed), defaultdict(set)
    links = draw.sample(list(itertools.combinations(range(50), 2)), 25)
    outward = [(v, draw.randrange(100, 300)) for v in 2 * list(range(50))]
    for v, other in outward:
        holders["neighbour", other].add(v)
    subjects = write_pairs(tmp_path / "subjects.txt", [[v] for v in range(50)])
    result = qcgraph.rings(links + outward, subjects=subjects)
    stated = [stated_score(set(ring), holders, links, range(50), set()) for ring in groups_of(result)]
    assert stated
    assert [ring.score for ring in result.communities] == pytest.approx(stated, rel=1e-5)


def test_rings_rank_above_the_kiosk_and_every_household():
    first = groups_of(rings_in(with_rings()))[:3]
    assert sorted(first) == [named("chain", 8), named("farm", 140), named("trio", 3)]


def test_an_honest_firm_scores_far_below_any_ring():
    assert rings_in(honest()).value < rings_in(with_rings()).communities[2].score / 2


def test_one_who_joins_a_rings_device_is_in_the_ring_and_the_household_is_not():
    rows = with_rings() + sharing("address", "1 Low Road", named("n", 3)) + sharing("device", "chain link 0", ["n000"])
    assert [*named("chain", 8), "n000"] in groups_of(rings_in(rows))


def test_rings_that_chain_through_a_hub_are_split():
    farms = [named(f"farm{number}-", 6) for number in range(8)]
    rows = [row for farm in farms for row in sharing("device", f"of {farm[0]}", [*farm, "hub"])]
    found = [[v for v in ring if v != "hub"] for ring in groups_of(rings_in(honest() + rows))]
    assert sorted(found[:8]) == farms


def test_two_farms_with_one_member_in_common_are_two_rings():
    rows = sharing("device", "one", [*named("a", 30), "both"]) + sharing("device", "two", [*named("b", 40), "both"])
    assert sorted(len(ring) - ("both" in ring) for ring in groups_of(rings_in(honest() + rows))[:2]) == [30, 40]


def test_a_common_kind_joins_the_pieces_of_a_ring():
    rows = chain("a", 3) + chain("b", 3) + sharing("address", "1 Low Road", ["a000", "b000"])
    assert groups_of(rings_in(honest() + rows))[0] == named("a", 3) + named("b", 3)


def test_threads_and_the_order_of_rows_change_nothing():
    rows = with_rings()
    shuffled = random.Random(0).sample(rows, len(rows))
    assert rings_in(rows, threads=1).communities == rings_in(shuffled, threads=3).communities


@pytest.mark.parametrize("known", ["b001", "friend"], ids=["holds", "touches"])
def test_a_ring_near_a_known_subject_ranks_higher(known):
    rows = honest() + chain("a", 4) + chain("b", 4)
    rows += sharing("address", "A", ["a000", "other"]) + sharing("address", "B", ["b000", "friend"])
    assert groups_of(rings_in(rows))[0] == named("a", 4)
    assert groups_of(rings_in(rows, known=[known]))[0] == named("b", 4)


def test_a_kind_that_counts_nothing_links_nobody():
    assert named("trio", 3) not in groups_of(rings_in(with_rings(), via=["ssn=0", "device", "address"]))


@pytest.mark.parametrize("rows", [sharing("ssn", "x1", ["a"]), sharing("ssn", "000000000", "abc")])
def test_nothing_shared_is_no_ring(rows):
    assert rings_in(rows).summary() == "No ring found."


def test_a_tiny_table_has_its_ring():
    assert groups_of(rings_in(sharing("ssn", "x1", "abc") + sharing("ssn", "x2", "d"))) == [["a", "b", "c"]]


@pytest.mark.parametrize("seed", seeds_for(5))
def test_a_tangle_is_cut_into_rings_that_each_hang_together(seed):
    pairs = sparse_pairs(1500, 2500, seed) + np.array([0, 10_000])
    result = qcgraph.rings(pairs.tolist(), min_size=2)
    assert len(result.communities) > 10
    assert all(ring.connected for ring in result.communities)
