"""Decides between blocks that claim the same nodes."""

from fractions import Fraction
from functools import partial

import numpy as np

from qcgraph.solvers.blocks.fitter import Fitter
from qcgraph.solvers.driver.candidates import Candidate, best_first
from qcgraph.solvers.driver.instance import Checkpoint

_SLIGHTLY, _FREELY = 2, 64
"""How many times its volume a block may gain in a new fit."""


def separated(blocks: list[Candidate], fitter: Fitter, checkpoint: Checkpoint) -> list[Candidate]:
    """Disjoint blocks with a high sum of scores.

    Two rings may score more together than either does alone, but less than the sum. So, from the smallest
    up, a block replaces those that it meets only if it outscores them and what is left of it without them.
    """
    owner = np.full(fitter.graph_nodes, -1, np.int32)
    kept: dict[int, Candidate] = {}
    for number, block in enumerate(sorted(blocks, key=lambda block: len(block.nodes))):
        holders = set(owner[block.nodes].tolist()) - {-1}
        chosen: Candidate | None = block
        if holders:
            rest = fitter.refit(block.nodes, _SLIGHTLY, partial(checkpoint, number / len(blocks)))
            if block.score > sum(kept[holder].score for holder in holders) + (rest.score if rest else 0):
                for holder in holders:
                    nodes = kept.pop(holder).nodes
                    owner[nodes] = -1
                    fitter.bar(nodes, False)
            else:
                chosen = rest
        if chosen:
            kept[number], owner[chosen.nodes] = chosen, number
            fitter.bar(chosen.nodes)
    fitter.bar(np.flatnonzero(owner >= 0), False)
    return list(kept.values())


def regrown(groups: list[Candidate], overlap: Fraction, fitter: Fitter, checkpoint: Checkpoint) -> list[Candidate]:
    """Best first, each block takes back the nodes that it had left to lesser ones, and shares what it may."""
    taken, grown = np.zeros(fitter.graph_nodes, np.bool_), list[Candidate]()
    for number, group in enumerate(best_first(groups)):
        refit = partial(fitter.refit, group.nodes, _FREELY, partial(checkpoint, number / len(groups)))
        block = refit()
        if block and int(taken[block.nodes].sum()) > overlap * len(block.nodes):
            # Only with an overlap are the taken nodes not barred already.
            barred = np.concatenate([earlier.nodes for earlier in grown])
            fitter.bar(barred)
            block = refit()
            fitter.bar(barred, False)
        if block:
            grown.append(block)
            taken[block.nodes] = True
            fitter.bar(block.nodes, not overlap)
    return grown
