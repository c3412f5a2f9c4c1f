import itertools
import math
from fractions import Fraction

import pytest

import qcgraph
from tests.planted import marketplace, matches, random_with_blocks, with_rings
from tests.support import ROOT, dense_pairs, invoke

HONEST = marketplace(20_000)
EDGES, RINGS = with_rings(HONEST, [(60, 30, 0.2), (15, 10, 0.9)], "popular")


@pytest.mark.parametrize("camouflage", ["none", "random", "popular", "hijacked"])
def test_rings_of_every_shape_are_found_apart(camouflage):
    edges, rings = with_rings(HONEST, [(150, 150, 0.05), (200, 15, 0.35), (20, 60, 0.3), (12, 8, 0.9)], camouflage)
    result = qcgraph.blocks(edges)
    assert len(result.communities) == 4
    assert min(matches(rings, result.communities)) > 0.9


@pytest.mark.parametrize(
    "shapes",
    [
        pytest.param([(10, 10, 1), (50, 50, 0.5), (300, 300, 0.8)], id="small beside large"),
        pytest.param([(200, 200, 1), (200, 200, 1)], id="two alike"),
        pytest.param([(2000, 20, 0.8), (20, 2000, 0.8), (3000, 5, 1)], id="lopsided"),
        pytest.param([(1000, 1000, 0.2)], id="very large"),
    ],
)
def test_blocks_of_every_size_are_found_among_random_edges(shapes):
    edges, blocks = random_with_blocks(100_000, shapes)
    assert min(matches(blocks, qcgraph.blocks(edges).communities[: len(blocks)])) > 0.98


def test_large_rings_are_found_among_nodes_of_uneven_degrees():
    edges, rings = with_rings(marketplace(60_000), [(300, 300, 0.8), (2000, 20, 0.8)], "hijacked")
    assert min(matches(rings, qcgraph.blocks(edges).communities[:2])) > 0.98


def test_around_keeps_to_its_own_large_block():
    edges, blocks = random_with_blocks(50_000, [(250, 250, 0.8), (1000, 20, 0.8)])
    for block in blocks:
        assert matches([block], qcgraph.blocks(edges, around=min(block)).communities[:1])[0] > 0.98


def test_nothing_stands_out_among_random_edges():
    result = qcgraph.blocks(random_with_blocks(100_000, [])[0])
    assert result.notes[-1].startswith("Nothing stands out")


@pytest.mark.parametrize(
    "edges", [HONEST, [(u, v) for u, v in dense_pairs(80, 0.6) if u < 40 <= v], [(1, 2)], []], ids=len
)
def test_nothing_stands_out_in_a_network_without_a_ring(edges):
    result = qcgraph.blocks(edges)
    assert (result.communities, result.value, result.complete) == ([], 0, True)
    assert result.notes[-1].startswith("Nothing stands out")


def test_the_score_is_the_stated_one():
    ring = list(itertools.product(range(6), range(5)))[1:]
    result = qcgraph.blocks([*ring, *((v, v) for v in range(10, 60)), (1, 10)])
    (block,) = result.communities
    # Node 1 has one edge outside the block, and two members miss one inside.
    stubs = math.perm(6, 5) * math.factorial(5) ** 5 * math.factorial(4) * math.factorial(6) ** 4
    odds = Fraction(math.perm(80, 29), stubs * math.comb(30, 29) * math.comb(56, 6) * math.comb(55, 5))
    chance = 30 * 29 / (80 * 30)
    evidence = math.log(odds) - 30 * (chance + (1 - chance) * math.log(1 - chance))
    assert (block.left, block.right, block.expected_density) == ([*range(6)], [*range(5)], chance)
    assert block.score == pytest.approx(evidence**2 / 29 * (10 / 11) ** 0.5, rel=1e-5)
    assert (result.value, result.bound, result.optimal) == (block.score, None, False)


def test_a_block_of_stars_and_hangers_on_scores_less_than_an_even_one():
    even = [(f"a{u}", f"b{(u + step) % 60}") for u in range(60) for step in range(18)]
    uneven = [(f"c{u}", f"d{v}") for u, v in itertools.product(range(60), repeat=2) if min(u, v) < 10]
    first, *others = qcgraph.blocks([*HONEST, *even, *uneven]).communities
    assert (first.size, first.left[0]) == (120, "a0")
    assert 0 < others[0].score < first.score / 2


def test_around_finds_a_members_own_ring_and_none_for_others():
    for ring in RINGS:
        assert matches([ring], qcgraph.blocks(EDGES, around=max(ring)).communities)[0] > 0.9
    for around in ("p0", [max(RINGS[0]), HONEST[0][0]]):
        result = qcgraph.blocks(EDGES, around=around)
        assert (result.communities, result.notes[-1][:23]) == ([], "No such group was found")


def test_gamma_is_a_floor_on_every_block():
    result = qcgraph.blocks(EDGES, gamma=0.5)
    assert (result.parameters["gamma"], matches(RINGS, result.communities)[1]) == (0.5, 1)
    assert min(block.density for block in result.communities) >= 0.5


def test_rings_share_accounts_only_with_an_overlap():
    first, second = (itertools.product(range(k, k + 20), [f"fake{k}-{i}" for i in range(12)]) for k in (0, 17))
    edges = [*HONEST, *((f"shill{user}", product) for user, product in [*first, *second])]
    for overlap, sizes in ((0, [29, 32]), (0.2, [32, 32])):
        assert sorted(block.size for block in qcgraph.blocks(edges, overlap=overlap).communities) == sizes


def test_the_table_sets_the_density_beside_chance():
    shown = invoke("blocks", ROOT / "examples" / "reviews.csv").stdout
    assert shown.startswith("2 groups with")
    assert shown.splitlines()[2].split() == ["Group", "Size", "Density", "By", "chance", "Score", "Members"]
