"""The steps of Pinto, Ribeiro, Riveaux and Rosseti's decoders: construct, destroy, and extend exactly."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, step
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.quasi_clique import swaps
from qcgraph.solvers.quasi_clique.instance import QuasiCliqueInstance
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.region import Region, matrix_of, row, set_for, slots_in


class Decoder(NamedTuple):
    set: swaps.Swaps
    spare: swaps.Swaps
    gamma: float
    alpha: float
    beta: float
    minsize: int
    degree: Array
    by_degree: Array
    """The slots, highest degree first."""
    listed: Array
    worth: Array
    shortlist: Array
    """Places in `listed`, best first."""
    candidates: Array
    path: Array
    """For each depth of the enumeration: the node taken, and the count of neighbours that it had."""
    tally: Array


def new_decoder(region: Region, instance: QuasiCliqueInstance, lane: Lane) -> Decoder:
    slots, given = len(region.nodes), lane.settings
    sets = [swaps.new_swaps(region, instance.thresholds, lane) for _ in range(2)]
    for state in sets:
        state.counters["fixed"] = len(instance.forced)
    degree = matrix_of(region).sum(axis=1, dtype=np.int64)
    return Decoder(
        sets[0],
        sets[1],
        gamma=float(instance.problem.gamma),
        alpha=float(given["alpha"]),
        beta=float(given["beta"]),
        minsize=int(given["minsize"]),
        degree=degree,
        by_degree=np.argsort(-degree, kind="stable"),
        listed=np.zeros(slots, np.int32),
        worth=np.zeros(slots, np.float64),
        shortlist=np.zeros(slots + 1, np.int32),
        candidates=set_for(region),
        path=np.zeros((slots + 1, 2), np.int64),
        tally=np.zeros(slots + 1, np.int64),
    )


def begin(state: Decoder) -> None:
    swaps.begin(state.set, state.listed[:0])


def trim(state: Decoder) -> Array:
    """The slots of the set, less the weakest if it is not valid as it stands. Empty if that does not help."""
    swaps.begin(state.spare, slots_in(state.set.region, state.set.inside).astype(np.int32))
    valid = swaps.resize(state.spare, 1, True)
    return slots_in(state.set.region, state.spare.inside)[: None if valid else 0]


@step
def _links(state: Decoder, v: int) -> int:
    return swaps.links(state.set, int64(v))


@step
def _candidates(state: Decoder) -> int:
    """List the paper's CL: the outsiders that keep the set a quasi-clique."""
    inner, words = state.set, state.set.region.counters.words
    if inner.counters.size + 1 >= len(inner.thresholds.edges):
        return 0
    least = min(max(inner.thresholds.edges[inner.counters.size + 1] - inner.counters.edges, 0), swaps.COUNT)
    for w in range(words):
        state.candidates[w] = ~bits.at_most(inner.score, w, least - 1)
    return bits.unpack(state.candidates, words, state.listed)


@step
def _least_key(state: Decoder, count: int, share: float, keys: Array) -> int:
    """Of the restricted candidate list, the best `share` of `listed` by `worth`, the node with the least key."""
    room, held = max(state.minsize, int(share * count)), 0
    for i in range(count):
        at = held
        while at and (
            state.worth[state.shortlist[at - 1]] < state.worth[i]
            or (
                state.worth[state.shortlist[at - 1]] == state.worth[i]
                and keys[state.listed[state.shortlist[at - 1]]] > keys[state.listed[i]]
            )
        ):
            state.shortlist[at] = state.shortlist[at - 1]
            at -= 1
        state.shortlist[at] = i
        held = min(held + 1, room)
    best = state.listed[state.shortlist[0]]
    for at in range(held):
        v = state.listed[state.shortlist[at]]
        best = v if keys[v] < keys[best] else best
    return int64(best)


@kernel
def construct(state: Decoder, keys: Array, meter: Counters) -> bool:
    """Algorithm 1, DECODER-HCB, from the set as it is. False if it paused before the end."""
    inner, region = state.set, state.set.region
    while running(meter):
        count = _candidates(state)
        tick(meter, 50 + count * (8 + region.counters.words))
        if count == 0:
            return True
        for i in range(count):
            v = int64(state.listed[i])
            among = bits.shared(row(region, v), bits.words_at(state.candidates, 0), region.counters.words)
            state.worth[i] = among + count * (_links(state, v) - state.gamma * (inner.counters.size + 1))
        swaps.add(inner, _least_key(state, count, state.alpha, keys))
    return False


@kernel
def destroy(state: Decoder, keys: Array, removals: int) -> None:
    inner = state.set
    for _ in range(min(removals, inner.counters.size - inner.counters.fixed)):
        count = bits.unpack(inner.inside, inner.region.counters.words, state.listed) - inner.counters.fixed
        for i in range(count):
            state.listed[i] = state.listed[i + inner.counters.fixed]
            state.worth[i] = -_links(state, state.listed[i])
        swaps.drop(inner, _least_key(state, count, state.beta, keys))
        inner.region.counters.work += 30 + 8 * count


@kernel
def is_connected(state: Decoder) -> bool:
    inner, words = state.set, state.set.region.counters.words
    bits.unpack(inner.inside, words, state.listed)
    for w in range(words):
        state.candidates[w] = inner.inside[w]
    bits.remove(state.candidates, state.listed[0])
    done, reached = 0, 1
    while done < reached:
        neighbours = row(inner.region, int64(state.listed[done]))
        done += 1
        for w in range(words):
            word = neighbours[w] & state.candidates[w]
            state.candidates[w] ^= word
            while word:
                state.listed[reached] = 64 * w + bits.lowest(word)
                reached += 1
                word = bits.without_lowest(word)
    return reached == inner.counters.size


@step
def _can_reach(state: Decoder, size: int) -> bool:
    """Inequality (6.5), for every size from the next one up to this."""
    inner, tally = state.set, state.tally
    if size >= len(inner.thresholds.edges) or size > inner.region.counters.size:
        return False
    tally[: inner.counters.size + 1] = 0
    for v in range(inner.region.counters.size):
        tally[_links(state, v)] += not bits.has(inner.inside, v)
    level, rank, links, degrees = inner.counters.size, 0, 0, 0
    for more in range(1, size - inner.counters.size + 1):
        while tally[level] == 0:
            level -= 1
        tally[level] -= 1
        while bits.has(inner.inside, state.by_degree[rank]):
            rank += 1
        links, degrees, rank = links + level, degrees + state.degree[state.by_degree[rank]], rank + 1
        if (
            inner.counters.edges + links + min((degrees - links) // 2, more * (more - 1) // 2)
            < inner.thresholds.edges[inner.counters.size + more]
        ):
            return False
    return True


@step
def _next_branch(state: Decoder, after: int, links: int) -> int:
    """The candidates go by falling count of neighbours, and then by slot. -1 after the last."""
    best = -1
    for i in range(_candidates(state)):
        v = int64(state.listed[i])
        own = _links(state, v)
        if (own < links or (own == links and v > after)) and (best < 0 or own > _links(state, best)):
            best = v
    return best


@kernel
def enumerate_extensions(state: Decoder, to_beat: int, nodes: int, meter: Counters) -> None:
    """Algorithm 4, LSQClique, for at most `nodes` nodes of its tree. The set becomes the largest one met."""
    inner, words = state.set, state.set.region.counters.words
    if inner.counters.edges < inner.thresholds.edges[inner.counters.size]:
        return
    depth, largest, fresh = 0, 0, True
    while depth >= 0:
        if inner.counters.size > largest:
            largest, to_beat = inner.counters.size, max(to_beat, inner.counters.size)
            for w in range(words):
                inner.densest[w] = inner.inside[w]
        if fresh:
            state.path[depth, 0], state.path[depth, 1] = -1, swaps.COUNT
        v = -1
        if nodes > 0 and (not fresh or _can_reach(state, to_beat + 1)):
            meter.work += 50 + 3 * inner.region.counters.size
            v = _next_branch(state, state.path[depth, 0], state.path[depth, 1])
        fresh = v >= 0
        if fresh:
            state.path[depth, 0], state.path[depth, 1] = v, _links(state, v)
            swaps.add(inner, v)
            depth, nodes = depth + 1, nodes - 1
        else:
            depth -= 1
            if depth >= 0:
                swaps.drop(inner, state.path[depth, 0])
    for i in range(bits.unpack(inner.densest, words, state.listed)):
        if not bits.has(inner.inside, state.listed[i]):
            swaps.add(inner, int64(state.listed[i]))
