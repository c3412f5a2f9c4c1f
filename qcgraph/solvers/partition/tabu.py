"""Tabu search at a fixed number of groups, which looks only at moves that can mend a faulty group.

It needs the table of groups by nodes. With cliques for groups it is close to TabuCol on the complement.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import running, tick
from qcgraph.solvers.partition.anneal import Anneal, Energy, apply, change, lack_of
from qcgraph.solvers.structures import rng

_GROUPS_PER_STEP = 4
"""A step looks at no more faulty groups than this, so that its cost does not grow with their number."""
_TIE, _UNLIMITED = 1e-9, 1e18
"""Changes in energy that differ by less than the first are equal."""


class Tabu(NamedTuple):
    counters: Counters
    """The best move of this step takes `node` to `target`, and `other` back if it is a swap."""
    rise: Array
    """One number: that move's change in energy."""
    free_at: Array
    """By group and node: the step from which the node may return there."""
    faulty: Array
    near: Array
    """Marks the neighbours of the node being swapped."""


def new_tabu(state: Anneal) -> Tabu:
    table, counters = state.groups.table, new_counters("step node other target lack ties least tenure")
    return Tabu(
        counters,
        np.zeros(1),
        np.zeros(table.shape, np.int64),
        np.zeros(len(table), np.int64),
        np.zeros(table.shape[1], np.int8),
    )


@step
def _consider(state: Anneal, tabu: Tabu, energy: Energy, v: int, u: int, target: int) -> None:
    """Moving v to the target, and u from there in exchange unless it is -1."""
    groups, counters, source = state.groups, tabu.counters, int64(state.groups.label[v])
    gained, lost = int64(groups.table[target, v]), int64(groups.inner[v])
    if u >= 0:
        gained -= groups.inner[u] + tabu.near[u]
        lost -= groups.table[source, u] - tabu.near[u]
    out, rise_out = change(groups, energy, source, -int64(u < 0), -lost)
    into, rise_in = change(groups, energy, target, int64(u < 0), gained)
    rise = rise_out + rise_in
    if rise <= tabu.rise[0] + _TIE:
        barred = tabu.free_at[target, v] > counters.step or (u >= 0 and tabu.free_at[source, u] > counters.step)
        if not barred or state.counters.lack + out + into < counters.least:
            counters.ties = counters.ties + 1 if rise > tabu.rise[0] - _TIE else 1
            if rng.one_in(state.random, counters.ties):
                counters.node, counters.other, counters.target, counters.lack, tabu.rise[0] = (
                    v,
                    u,
                    target,
                    out + into,
                    rise,
                )


@step
def _mend(state: Anneal, tabu: Tabu, energy: Energy, group: int, exchanging: bool) -> None:
    """Send a weak member elsewhere or, if `exchanging`, also swap one or draw a well linked node in."""
    groups, member = state.groups, int64(state.groups.members.head[group])
    least = groups.size[group]
    while member >= 0:
        least, member = min(least, groups.inner[member]), groups.members.after[member]
    member, weak, seen = int64(groups.members.head[group]), -1, 0
    while member >= 0:
        if groups.inner[member] <= min(least + 1, groups.size[group] - 2):
            seen += 1
            weak = member if rng.one_in(state.random, seen) else weak
            groups.counters.work += 4 * len(groups.size)
            for target in range(len(groups.size)):
                if target != group and groups.size[target]:
                    _consider(state, tabu, energy, member, -1, target)
        member = int64(groups.members.after[member])
    if not exchanging or weak < 0:
        return
    links, pull = (
        groups.table[group],
        groups.thresholds.edges[groups.size[group] + 1] - groups.thresholds.edges[groups.size[group]],
    )
    for arc in range(groups.indptr[weak], groups.indptr[weak + 1]):
        tabu.near[groups.indices[arc]] = 1
    enough = max(min(groups.inner[weak], pull), 1)
    for u in range(len(links)):
        if links[u] >= enough and groups.label[u] != group:
            groups.counters.work += 10
            if links[u] - tabu.near[u] >= groups.inner[weak]:
                _consider(state, tabu, energy, weak, u, int64(groups.label[u]))
            if links[u] >= pull:
                _consider(state, tabu, energy, u, -1, group)
    for arc in range(groups.indptr[weak], groups.indptr[weak + 1]):
        tabu.near[groups.indices[arc]] = 0
    groups.counters.work += len(links) + 2 * (groups.indptr[weak + 1] - groups.indptr[weak])


@kernel
def advance(state: Anneal, tabu: Tabu, energy: Energy, meter: Counters) -> bool:
    """Use up `state.counters.left` steps. True when nothing is lacking."""
    groups, counters = state.groups, tabu.counters
    while state.counters.lack and state.counters.left > 0 and running(meter):
        state.counters.left -= 1
        counters.step += 1
        faulty = 0
        for group in range(len(groups.size)):
            tabu.faulty[faulty] = group
            faulty += lack_of(groups, groups.size[group], groups.edges[group]) > 0
        counters.node, tabu.rise[0], first = -1, _UNLIMITED, rng.below(state.random, faulty)
        for i in range(min(faulty, _GROUPS_PER_STEP)):
            _mend(state, tabu, energy, tabu.faulty[(first + i) % faulty], i == 0)
        if counters.node >= 0:
            until = counters.step + 1 + rng.below(state.random, counters.tenure) + faulty
            tabu.free_at[groups.label[counters.node], counters.node] = until
            if counters.other >= 0:
                tabu.free_at[counters.target, counters.other] = until
            apply(state, counters.node, counters.other, counters.target, counters.lack, _UNLIMITED)
        counters.least = min(counters.least, state.counters.lack)
        tick(meter, 100 + 2 * len(groups.size) + groups.counters.work)
        groups.counters.work = 0
    return state.counters.lack == 0
