"""How much each tie counts: the weight of its kind, times its rarity, less what its holders' company excuses."""

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.jit.team import Team
from qcgraph.problems import rings
from qcgraph.solvers.rings.company import company_of
from qcgraph.solvers.rings.ties import Ties


def strengths_of(ties: Ties, graph: Graph, team: Team) -> tuple[Array, Array]:
    """Before the user's multipliers. And how many strangers each tie joins, with those in company counted as one."""
    assert graph.shared is not None
    links = np.array([*graph.shared.kind_links, graph.nodes], float)
    sharing = np.bincount(ties.kinds, ties.sizes, len(links))
    sharing[-1] = np.count_nonzero(graph.degrees())
    weights = np.log(links.clip(1) / sharing.clip(1)).clip(rings.LEAST_KIND_WEIGHT)
    company = company_of(ties, weights, rings.BUSIEST_COMPANION, team)
    strangers = ties.sizes - company + 1
    rarity = ties.own_rarity.copy()
    for kind in np.unique(ties.kinds[np.isnan(rarity)]).tolist():
        own = np.flatnonzero(np.isnan(rarity) & (ties.kinds == kind))
        rarity[own] = np.log(links[kind] / np.minimum(_at_least(ties.sizes[own]), _at_least(strangers[own])))
    return weights[ties.kinds] * rarity * (1 - _excused(ties, company)), strangers


def _at_least(counts: Array) -> Array:
    """For each count, how many are as high."""
    return np.cumsum(np.bincount(counts)[::-1])[::-1][counts]


def _excused(ties: Ties, company: Array) -> Array:
    """Company excuses a tie as far as it is usual, both for ties of that kind and for ties of about that size."""
    sizes, kinds = ties.sizes, ties.kinds
    together = (company - 1) / (sizes - 1)
    for_kind = (np.bincount(kinds, together)[kinds] - together) / np.bincount(kinds)[kinds]
    up_to = np.cumsum(np.bincount(sizes, together, 2 * sizes.max(initial=1)))
    alike = (up_to[2 * sizes - 1] - up_to[sizes - 1] - together).clip(0)
    return together * for_kind * alike / (alike + rings.HABIT * ties.subjects)
