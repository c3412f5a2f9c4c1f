"""Shares a round's seeds among the workers of a Dask cluster, which propose just what this machine would."""

from functools import partial
from typing import Any

import distributed
import numpy as np

from qcgraph.jit import Array
from qcgraph.jit.team import Team
from qcgraph.solvers.driver.distributed import Cluster, translated
from qcgraph.solvers.sweep.network import TAKEN, Network
from qcgraph.solvers.sweep.proposer import Proposals, Proposer

_LEAST_WORK = 20_000
"""A task has at least this many seeds, divided by the level's size. Fewer take less time than the journey."""
_TASKS_PER_THREAD = 2


class RemoteProposer(Proposer):
    def __init__(self, client: distributed.Client, network: Network, *rules: Any) -> None:
        """`rules` are the other arguments of a `Proposer`."""
        super().__init__(network, *rules)
        self._arguments, self._remote_steps = rules, 0
        with translated():
            self._threads = max(1, sum(client.nthreads().values()))
            self._cluster = Cluster(client, network)

    def steps(self) -> int:
        return super().steps() + self._remote_steps

    def propose(self, seeds: Array, draws: Array, level: int, team: Team) -> Proposals:
        tasks = min(len(seeds) * level // _LEAST_WORK, _TASKS_PER_THREAD * self._threads, len(seeds))
        if not tasks:
            return super().propose(seeds, draws, level, team)
        taken = np.packbits(self.network.status == TAKEN)
        shares = zip(np.array_split(seeds, tasks), np.array_split(draws, tasks), strict=True)
        jobs = {i: partial(_propose, self._arguments, *share, level, taken) for i, share in enumerate(shares)}
        parts, steps = zip(*self._cluster.results(jobs, team.checkpoint), strict=True)
        self._remote_steps += sum(steps)
        return Proposals(*map(np.concatenate, zip(*parts, strict=True)))


def _propose(
    rules: tuple[Any, ...], seeds: Array, draws: Array, level: int, taken: Array, network: Network
) -> tuple[Proposals, int]:
    """The worker's threads share its network, which is as old as the copy. A node that is taken stays so."""
    is_taken = np.unpackbits(taken, count=len(network.status))
    proposer = Proposer(network._replace(status=np.where(is_taken, np.uint8(TAKEN), network.status)), *rules)
    return proposer.propose(seeds, draws, level, Team(1, lambda done: None)), proposer.steps()
