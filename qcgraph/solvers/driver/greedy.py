"""Greedy answers. No budget of steps applies to them, so even the shortest search returns one."""

import numpy as np

from qcgraph.problems.problem import Problem
from qcgraph.solvers.driver.instance import Checkpoint, Instance, SetInstance
from qcgraph.solvers.driver.lane import MILLISECOND, NOTHING, Answer, Lane, Search
from qcgraph.solvers.driver.top_groups import Proposer, seeds_by_estimate
from qcgraph.solvers.structures.region import Scope, choose, fill_matrix, matrix_of, new_region, widen

_SEEDS, _NEAR = 20, 1000
"""The nodes to start from, and the room around forced nodes. They keep a greedy answer quick on any graph."""
_SEEDS_WORK = 20 * MILLISECOND
"""No further seed is tried after this much work. In a dense graph one takes longer, and the time limit has passed."""


def begin(instance: Instance, greedy: Search, lane: Lane, checkpoint: Checkpoint) -> None:
    """Make a greedy search's answer the one to beat. If `checkpoint` raises, that is what it has so far."""
    try:
        while lane.best.value < instance.bound:
            lane.meter["checkpoint"] = lane.work + MILLISECOND
            if next(greedy, StopIteration) is StopIteration:
                break
            checkpoint(1)
    finally:
        greedy.close()
        instance.start = lane.best


def group(instance: SetInstance[Problem], lane: Lane, checkpoint: Checkpoint) -> Answer:
    """A group for the cases in which peeling, which knows only degrees, gives none or a poor one."""
    if len(instance.forced) and not instance.finder_keeps_forced:
        return _grown_around(instance)
    if len(instance.start.nodes) and instance.peeling_starts_well and not len(instance.forced):
        return NOTHING
    proposer = Proposer(instance, 0, lane)
    seeds = instance.forced[:1] if len(instance.forced) else seeds_by_estimate(instance, checkpoint)[0][:_SEEDS]
    groups = []
    for seed in seeds.tolist():
        if len((found := proposer.near(seed)).nodes):
            groups.append(found)
        if groups and lane.work >= _SEEDS_WORK:
            break
    return max(groups, key=lambda found: found.value, default=NOTHING)


def _grown_around(instance: SetInstance[Problem]) -> Answer:
    """Add the node with the most neighbours in the set, again and again, and keep the largest set that is valid."""
    problem, forced = instance.problem, len(instance.forced)
    region = new_region(instance.graph, forced + _NEAR)
    choose(region, instance.forced)
    widen(region, instance.graph, Scope(), 1, forced + _NEAR)
    fill_matrix(region, instance.graph)
    matrix, best = matrix_of(region), NOTHING
    # Among equals, the node with more neighbours nearby goes first.
    nearby = matrix.sum(axis=0, dtype=np.int64) / (len(matrix) + 1)
    inside, links = np.zeros(len(matrix), np.bool_), np.zeros(len(matrix), np.int64)
    for size in range(1, min(len(matrix), instance.bound) + 1):
        slot = size - 1 if size <= forced else int(np.where(inside, -1, links + nearby).argmax())
        inside[slot] = True
        links += matrix[slot]
        dense = instance.has_enough_edges(size, int(links[inside].sum()) // 2)
        if size > instance.floor and dense and links[inside].min() >= problem.least_degree(size):
            best = Answer(size, region.nodes[: len(matrix)][inside])
    return best
