"""Which of several equal groupings is listed does not depend on the rest of the graph."""

import qcgraph
from tests.support import complete


def necklace(beads):
    """A bead is two cliques, and a node that may as well join either. It is too long to be solved exactly."""
    pairs = []
    for bead in range(beads):
        one, following = 10 + 9 * bead, 10 + 9 * ((bead + 1) % beads)
        other, between = one + 4, one + 8
        pairs += [*complete(*range(one, other)), *complete(*range(other, between))]
        pairs += [(one, between), (other, between), (other + 1, following + 1)]
    return pairs


def test_a_new_leaf_moves_no_group_far_from_it():
    def groups(pairs):
        return {frozenset(group.members) for group in qcgraph.cluster(pairs, missing=-0.2, threads=1).communities}

    pairs = necklace(16)
    assert len(groups(pairs) - groups([*pairs, (1, 11)])) <= 2
