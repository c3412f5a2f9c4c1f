"""Annealing over moves and swaps, on the edges that groups lack.

With a `price` on each group, groups open and close freely, which suits sparse graphs with many small
groups. Without one their number is fixed, which suits large groups: no single move would close one.
A `taper` pays for each step towards closing a group, so that groups of middling size close too.
"""

import math
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.local import metropolis
from qcgraph.solvers.partition import linked_lists
from qcgraph.solvers.partition.groups import Groups, clear, is_plain, links, move, violations
from qcgraph.solvers.structures import rng

_HUB = 50
"""Without a table, a swap costs its partner's degree. One with more neighbours than this is taken less often."""
_SUSPECTS = 16
_FOCUS = 4
"""One proposal in this many is about a suspect, since most groups lack nothing and need no help."""
_KINDS, _NEW_GROUP, _FIRST_SWAP = 16, 0, 10
"""Of 16 proposals, one opens a group if that is allowed, six are swaps, and the rest are moves."""
_FIRST_MEMBERS = 20
"""A member of a suspect is drawn from this many, since the list has to be walked."""
_NEIGHBOURS_PER_STRANGER = 8
_DISSOLVING_TRIES = 40
"""The partners whose groups are tried for each member of a group that is dissolved."""
_DRAWN_BITS, _PLACE_BITS = 30, 18
"""One random number makes all of a proposal's choices, which is cheaper than one for each."""


class Anneal(NamedTuple):
    groups: Groups
    counters: Counters
    """`left` proposals remain at this temperature. `lack` totals the edges lacking and the `violated`."""
    violated: Array
    """By group, what `violations` says."""
    spare: Array
    """A stack of `counters.spares` empty groups."""
    suspects: Array
    """Groups that lately lacked edges. A share of the proposals goes to them."""
    random: Array


class Energy(NamedTuple):
    temperature: float
    price: float
    """Of one group, in edges."""
    slack: float
    """The reward for an edge beyond gamma's share. Dense groups can later take in loose nodes."""
    gamma: float
    taper: float = 0.0
    """A group also costs this many edges times the root of its size, so small groups give nodes to large ones."""


def new_anneal(groups: Groups, lane: Lane) -> Anneal:
    tables = (np.zeros(len(groups.size), np.int64), np.zeros(len(groups.size), np.int32), np.zeros(_SUSPECTS, np.int64))
    return Anneal(groups, new_counters("left lack spares turn"), *tables, lane.generator())


def load(state: Anneal, labels: Array) -> None:
    clear(state.groups)
    _load(state, np.unique(labels, return_inverse=True)[1].astype(np.int32))


@step
def lack_of(groups: Groups, size: int, edges: int) -> int:
    return max(groups.thresholds.edges[size] - edges, 0)


@kernel
def _load(state: Anneal, labels: Array) -> None:
    for v in range(len(labels)):
        move(state.groups, v, int64(labels[v]))
    _recount(state)


@kernel
def _recount(state: Anneal) -> None:
    groups, counters = state.groups, state.counters
    counters.lack = counters.spares = 0
    for group in range(len(groups.size)):
        state.violated[group] = 0 if is_plain(groups) else violations(groups, group)
        counters.lack += lack_of(groups, groups.size[group], groups.edges[group]) + state.violated[group]
        state.spare[counters.spares] = group
        counters.spares += groups.size[group] == 0
    groups.counters.work += 5 * len(groups.size)


@kernel
def dissolve(state: Anneal, group: int) -> None:
    """Send each member where it does least harm, of some groups near it and some at random."""
    groups = state.groups
    while groups.members.head[group] >= 0:
        v, best, least = int64(groups.members.head[group]), -1, 1 << 60
        tries = _DISSOLVING_TRIES
        while tries > 0 or best < 0:
            tries -= 1
            other = int64(groups.label[_partner(state, v)])
            if other != group:
                harm = groups.thresholds.edges[groups.size[other] + 1] - groups.edges[other] - links(groups, v, other)
                if harm < least:
                    best, least = other, harm
        move(groups, v, best)
        state.suspects[rng.below(state.random, _SUSPECTS)] = best
    _recount(state)


@kernel
def repair(state: Anneal) -> bool:
    """Set the weakest members of faulty groups apart. False if there are too few spare groups for that."""
    groups, counters = state.groups, state.counters
    for group in range(len(groups.size)):
        while lack_of(groups, groups.size[group], groups.edges[group]) or (
            state.violated[group] and violations(groups, group)
        ):
            if counters.spares == 0:
                return False
            weakest = member = groups.members.head[group]
            while member >= 0:
                weakest = member if groups.inner[member] < groups.inner[weakest] else weakest
                member = groups.members.after[member]
            counters.spares -= 1
            state.violated[group] = not is_plain(groups)
            move(groups, int64(weakest), int64(state.spare[counters.spares]))
    _recount(state)
    return True


@step
def _partner(state: Anneal, v: int) -> int:
    """Mostly a neighbour. Any node at all now and then, since a group need not be connected."""
    groups = state.groups
    degree = groups.indptr[v + 1] - groups.indptr[v]
    drawn = rng.below(state.random, degree + 1 + degree // _NEIGHBOURS_PER_STRANGER)
    if drawn < degree:
        return groups.indices[groups.indptr[v] + drawn]
    return rng.below(state.random, len(groups.label))


@step
def _adjacent(groups: Groups, v: int, u: int) -> bool:
    low, high = groups.indptr[v], groups.indptr[v + 1]
    while low < high:
        middle = (low + high) // 2
        if groups.indices[middle] < u:
            low = middle + 1
        else:
            high = middle
    return low < groups.indptr[v + 1] and groups.indices[low] == u


@step
def change(groups: Groups, energy: Energy, group: int, nodes: int, edges: int) -> tuple[int, float]:
    """What adding nodes and edges to a group does to its lack, and to the energy."""
    size = groups.size[group]
    lack = lack_of(groups, size + nodes, groups.edges[group] + edges) - lack_of(groups, size, groups.edges[group])
    pairs = nodes * (2 * size + nodes - 1) // 2
    opened = int64(size + nodes > 0) - int64(size > 0)
    rise = lack + energy.price * opened - energy.slack * (edges - energy.gamma * pairs)
    return lack, rise + energy.taper * (math.sqrt(size + nodes) - math.sqrt(size)) if energy.taper else rise


@step
def _draw_choices(random: Array) -> tuple[int, int, bool, bool, int]:
    """A proposal's kind, a place in `suspects`, whether to focus on that group, whether inwards, and a member."""
    drawn = rng.below(random, 1 << _DRAWN_BITS)
    drawn, kind = rng.split(drawn, _KINDS)
    drawn, suspect = rng.split(drawn, _SUSPECTS)
    drawn, focus = rng.split(drawn, _FOCUS)
    drawn, direction = rng.split(drawn, 4)
    return kind, suspect, focus == 0, direction % 2 == 1, drawn


@step
def _early_member(groups: Groups, group: int, place: int) -> int:
    """One of a group's first members, by a random number of _PLACE_BITS bits."""
    v = int64(groups.members.head[group])
    for _ in range(rng.scaled(place, _PLACE_BITS, min(groups.size[group], _FIRST_MEMBERS))):
        v = int64(groups.members.after[v])
    return v


@step
def _choose_pair(state: Anneal) -> tuple[int, int, int]:
    """The kind of proposal, the node to move, and a partner in the group that it would go to.

    The nodes take turns, except that a suspect that still lacks edges may send a member out or draw a node in.
    """
    groups, counters = state.groups, state.counters
    kind, listed, focused, inwards, place = _draw_choices(state.random)
    suspect = state.suspects[listed]
    counters.turn = counters.turn - 1 if counters.turn else len(groups.label) - 1
    focused = focused and lack_of(groups, groups.size[suspect], groups.edges[suspect]) > 0
    v = _early_member(groups, suspect, place) if focused else counters.turn
    u = int64(_partner(state, v))
    return (kind, u, v) if focused and inwards else (kind, v, u)


@step
def _too_dear_to_swap(state: Anneal, u: int) -> bool:
    groups = state.groups
    return not len(groups.table) and rng.below(state.random, groups.indptr[u + 1] - groups.indptr[u]) > _HUB


@step
def _propose(state: Anneal, energy: Energy) -> None:
    """Move a node to a partner's group or to a new one, or swap it with a member of that group."""
    groups, counters = state.groups, state.counters
    kind, v, u = _choose_pair(state)
    source, target = int64(groups.label[v]), int64(groups.label[u])
    if kind == _NEW_GROUP and energy.price + energy.taper > 0 and counters.spares and groups.size[source] > 1:
        target = int64(state.spare[counters.spares - 1])
    if source == target:
        return
    gained, lost, swapping = links(groups, v, target), int64(groups.inner[v]), kind >= _FIRST_SWAP
    if swapping:
        # The partner stays, to be the node's neighbour there, and the next member leaves.
        u = linked_lists.next_around(groups.members, u, target)
        if _too_dear_to_swap(state, u):
            return
        gained, lost = gained - groups.inner[u], lost - links(groups, u, source)
    # At best, the move mends every violation in both groups.
    nodes, mended = 1 - swapping, state.violated[source] + state.violated[target]
    out, rise_out = change(groups, energy, source, -nodes, -lost)
    into, rise_in = change(groups, energy, target, nodes, gained)
    if rise_out + rise_in - mended > metropolis.HOPELESS * energy.temperature:
        return
    limit = mended + metropolis.tolerance(state.random, energy.temperature)
    # An edge between the swapped nodes ends up in neither group. It is looked up only if it could matter.
    if swapping and rise_out + rise_in <= limit and _adjacent(groups, v, u):
        out, rise_out = change(groups, energy, source, 0, -lost - 1)
        into, rise_in = change(groups, energy, target, 0, gained - 1)
    if rise_out + rise_in <= limit:
        apply(state, v, u if swapping else -1, target, out + into, limit - rise_out - rise_in)


@step
def apply(state: Anneal, v: int, u: int, target: int, lack: int, allowance: float) -> None:
    """Violations are known only once the move is made. It is taken back if they exceed the allowance."""
    groups, counters, source = state.groups, state.counters, int64(state.groups.label[v])
    opens = groups.size[target] == 0
    move(groups, v, target)
    if u >= 0:
        move(groups, u, source)
    if not is_plain(groups):
        left, joined = violations(groups, source), violations(groups, target)
        if left + joined > allowance:
            move(groups, v, source)
            if u >= 0:
                move(groups, u, target)
            return
        lack += left + joined - state.violated[source] - state.violated[target]
        state.violated[source], state.violated[target] = left, joined
    counters.lack += lack
    for group in (source, target):
        if lack_of(groups, groups.size[group], groups.edges[group]):
            state.suspects[rng.below(state.random, _SUSPECTS)] = group
    counters.spares -= opens
    if groups.size[source] == 0:
        state.spare[counters.spares] = source
        counters.spares += 1


@kernel
def advance(state: Anneal, energy: Energy, to_beat: int, meter: Counters) -> bool:
    """Use up `counters.left` proposals. True as soon as the partition is valid, with fewer groups than `to_beat`."""
    groups, counters = state.groups, state.counters
    while counters.lack or groups.counters.count >= to_beat:
        if counters.left <= 0 or not running(meter):
            return False
        counters.left -= 1
        _propose(state, energy)
        tick(meter, 45 + groups.counters.work)
        groups.counters.work = 0
    return True
