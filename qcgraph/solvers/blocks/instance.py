"""The blocks of one two-sided graph. A task peels for one shape, or walks from some seeds at one volume."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.problems.blocks import Blocks
from qcgraph.solvers.blocks.collapses import SHAPES, collapses
from qcgraph.solvers.blocks.contests import regrown, separated
from qcgraph.solvers.blocks.fitter import Fitter
from qcgraph.solvers.blocks.state import BlockGraph
from qcgraph.solvers.driver.candidates import Candidate, ScoredInstance, Worker
from qcgraph.solvers.driver.instance import Checkpoint, Request
from qcgraph.solvers.driver.lane import MILLISECOND, Lane
from qcgraph.solvers.structures.id_hashes import id_hashes, redrawn
from qcgraph.solvers.structures.peel import peel

_VOLUMES = (8, 32, 128, 512, 2048, 8192, 32768)
"""A walk finds blocks of about its volume, give or take a factor of four. A graph gets the five largest that fit."""
_TASKS_PER_VOLUME = 8
_SMALL_VOLUME, _DEEP_CORE = 512, 8
"""A small block has few seeds, but must be dense to stand out. So short walks favour deep cores, up to this one."""
_WORK_PER_EDGE, _LEAST_WORK = 1000, 1000 * MILLISECOND
"""Work in proportion to the graph gives a block the same number of seeds in any graph. Small graphs can afford more."""


class BlocksInstance(ScoredInstance):
    def __init__(self, problem: Blocks, graph: Graph, request: Request) -> None:
        super().__init__(request)
        assert graph.sides is not None
        self.gamma = problem.gamma or Fraction(0)
        core = peel(graph, 2, request.checkpoint)
        self.node, self.size = core.node, len(core.node) + len(core.neighbours) // 2
        self.core = core.core
        self.place = np.full(graph.nodes, -1, np.int32)
        self.place[core.node] = np.arange(len(core.node))
        self.forced = self.place[request.forced]
        degrees = graph.degrees()[core.node].astype(np.int32)
        logs = np.array([math.lgamma(k + 1) for k in range(int(degrees.max(initial=0)) + 2)])
        whole = (degrees, graph.edges, np.bincount(graph.sides, minlength=2), logs)
        self.network = BlockGraph(core.start, core.neighbours, graph.sides[core.node], *whole, float(self.gamma))
        self.volumes = [volume for volume in _VOLUMES if volume <= len(core.neighbours)][-5:]
        self.walking_tasks = len(self.volumes) * _TASKS_PER_VOLUME
        self.tasks = len(SHAPES) + self.walking_tasks if self.volumes and (self.forced >= 0).all() else 0
        self.work = max(_WORK_PER_EDGE * (len(core.neighbours) // 2), _LEAST_WORK)
        # A node with two neighbours is mostly a link in a chain, and any block of note has members with more.
        self.seeds = np.flatnonzero(np.diff(core.start) > 2).astype(np.int32)
        if len(request.forced):
            near = self.near_forced(graph, hops=1)
            self.seeds, self.work = self.place[near][self.place[near] >= 0], _LEAST_WORK
        self._hashes = id_hashes(graph.ids[core.node[self.seeds]], request.seed)

    def _fitter(self, lane: Lane) -> Fitter:
        return Fitter(self.network, self.node, self.place, self.forced, self.gamma, lane)

    def worker(self, lane: Lane) -> Worker:
        fitter = self._fitter(lane)

        def peel_for(shape: tuple[int, int]) -> Iterator[Candidate | None]:
            for nodes in collapses(self.network, shape, lane):
                if nodes is None or (len(self.forced) and not np.isin(nodes, self.seeds).any()):
                    yield None
                else:
                    yield from fitter.from_start(nodes)

        def walk(task: int) -> Iterator[Candidate | None]:
            part, scale = divmod(task, len(self.volumes))
            is_own, volume = self._hashes % _TASKS_PER_VOLUME == part, self.volumes[scale]
            seeds, waits = self.seeds[is_own], -np.log((redrawn(self._hashes[is_own], volume) + 1.0) / 2.0**64)
            if volume <= _SMALL_VOLUME:
                waits /= np.minimum(self.core[seeds], _DEEP_CORE) ** 2
            return fitter.from_walks(seeds[np.argsort(waits)], volume, self.work // self.walking_tasks)

        def run(task: int) -> Iterator[list[Candidate]]:
            for found in peel_for(SHAPES[task]) if task < len(SHAPES) else walk(task - len(SHAPES)):
                yield [found] if found else []

        return run

    def reconciled(
        self, candidates: list[Candidate], overlap: Fraction, lane: Lane, checkpoint: Checkpoint
    ) -> list[Candidate]:
        fitter = self._fitter(lane)
        apart = separated(candidates, fitter, lambda done: checkpoint(0.8 * done))
        wanted = [group for group in apart if self.holds_forced(group)]
        return regrown(wanted, overlap, fitter, lambda done: checkpoint(0.8 + 0.2 * done))
