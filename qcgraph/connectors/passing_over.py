"""Chooses the shared nodes that link: those that at least two have, less the missing, ignored and too widely shared."""

from collections.abc import Iterator, Mapping

import numpy as np

from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sharing import Sharing
from qcgraph.errors import InputError, near_names
from qcgraph.graph.graph import pick
from qcgraph.graph.shared import PassedOver, SharedNodes, Uses, starts
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.kind_values import limits
from qcgraph.options.reading import Reading
from qcgraph.problems.values import names_a_file
from qcgraph.results.evidence import SharedNode, is_element_id
from qcgraph.wording.phrases import both, counted

_NAMED = 5
MOST_PROJECTED, MOST_KEPT = 100, 1000
"""The default limits. A value that more have is a default or a public thing, and its pairs grow with their square."""
_MISSING, _IGNORED, _CROWDED = _CAUSES = range(1, 4)
_MEMBER = 0xFFFFFFFF


def distinct_links(members: Array, shared: Array) -> tuple[Array, Array]:
    """Without repeats, by shared node and then by member."""
    keys = shared.astype(np.int64) << 32 | members
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return (keys & _MEMBER).astype(np.int32), (keys >> 32).astype(np.int32)


def linking(sharing: Sharing, nodes: int, reading: Reading, plan: ReadPlan, monitor: Monitor) -> SharedNodes:
    """A node that links of several kinds lead to has the first of those kinds, by name."""
    names = tuple(sorted(sharing.kind_names))
    numbers, used = _renumbered(sharing.shared)
    kinds = np.full(len(numbers), len(names), np.int32)
    np.minimum.at(kinds, used, np.array([*map(names.index, sharing.kind_names)], np.int32)[sharing.kinds])
    members, shared = distinct_links(sharing.members, used)
    degrees = np.bincount(shared, minlength=len(numbers))
    order = _by_members(members, degrees, kinds)

    most = limits_of(names, reading, MOST_KEPT if plan.keeps_shared else MOST_PROJECTED)
    causes = np.where(degrees > most[kinds], _CROWDED, 0)
    if reading.within is not None:
        causes[used[~np.isnan(sharing.columns["time"])]] = 0
    if ignored := plan.choices.ignored:
        causes[order[_are_ignored(sharing.describe(numbers[order]), ignored, monitor)]] = _IGNORED
    causes[np.isin(numbers, sharing.missing)] = _MISSING
    passed = order[causes[order] > 0]
    passed = passed[np.argsort(-degrees[passed], kind="stable")]

    def listed(some: Array) -> Iterator[PassedOver]:
        for at, node in zip(some.tolist(), sharing.describe(numbers[some]), strict=True):
            why = _why(causes[at], most[kinds[at]])
            yield PassedOver(node.node, node.title(), names[kinds[at]], int(degrees[at]), why)

    for cause in _CAUSES:
        if len(own := passed[causes[passed] == cause]):
            monitor.notes.add(_note(cause, [*listed(own[:_NAMED])], len(own), most[kinds[own]]))

    links = np.bincount(kinds, np.where(causes == _MISSING, 0, degrees), len(names))
    kept = order[causes[order] == 0]
    place = np.full(len(numbers), -1, np.int32)
    place[kept] = np.arange(len(kept))
    is_kept = place[shared] >= 0
    indices, members = distinct_links(place[shared[is_kept]], members[is_kept])
    return SharedNodes(
        indptr=starts(np.bincount(members, minlength=nodes)),
        indices=indices,
        ids=numbers[kept] if sharing.ids is None else sharing.ids[numbers[kept]],
        labels=pick(sharing.labels, numbers[kept]),
        attributes={name: values[numbers[kept]] for name, values in sharing.attributes.items()},
        is_unread=sharing.ids is None,
        noun=sharing.noun,
        kinds=kinds[kept],
        kind_names=names,
        kind_links=tuple(int(count) + sharing.unshared.get(name, 0) for name, count in zip(names, links, strict=True)),
        multipliers=reading.multipliers(names),
        passed_over=tuple(listed(passed)) if plan.keeps_shared else (),
        uses=_uses(sharing, place[used]) if sharing.columns else None,
        most_shared=tuple(most.tolist()),
    )


def _renumbered(shared: Array) -> tuple[Array, Array]:
    """The distinct numbers, and each link's place among them."""
    if not len(shared) or shared.max() > 4 * len(shared):
        return np.unique(shared, return_inverse=True)
    is_used = np.zeros(shared.max() + 1, bool)
    is_used[shared] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int32) - 1)[shared]


def _uses(sharing: Sharing, shared: Array) -> Uses:
    """`shared` has the final number of each link's shared node, or -1."""
    times, weights = sharing.columns.get("time"), sharing.columns.get("weight")
    keys = shared.astype(np.int64) << 32
    if times is not None:
        keys |= _ranks(times)
    order = np.argsort(keys)[np.count_nonzero(shared < 0) :]
    keys = keys[order]
    is_same = np.concatenate([[False], keys[1:] == keys[:-1], [False]])[: len(keys) + 1]
    tied = np.flatnonzero(is_same[1:] | is_same[:-1])
    rows, by_node = order[tied], np.cumsum(~is_same[tied]) << 32 | sharing.members[order[tied]]
    order[tied] = rows[np.argsort(by_node) if weights is None else np.lexsort((weights[rows], by_node))]
    return Uses(sharing.members[order].astype(np.int32), shared[order], pick(times, order), pick(weights, order))


def _ranks(times: Array) -> Array:
    """Equal times have one rank, and NaN has the last."""
    times = np.where(np.isnan(times), np.inf, times)
    order, ranks = np.argsort(times), np.zeros(len(times), np.int32)
    times = times[order]
    ranks[order[1:]] = np.cumsum(times[1:] != times[:-1], dtype=np.int32)
    return ranks


def _by_members(members: Array, degrees: Array, kinds: Array) -> Array:
    """The nodes that at least two have. Their order goes by who has them, since that is the same in every source."""
    first = starts(degrees)[:-1]
    squares = np.add.reduceat(members.astype(np.int64) ** 2, first)
    order = np.flatnonzero(degrees > 1)
    first = first[order]
    return order[np.lexsort((kinds[order], squares[order], degrees[order], members[first + 1], members[first]))]


def limits_of(kinds: tuple[str, ...], reading: Reading, default: int) -> Array:
    given = limits(reading.max_shared)
    for kind in given:
        if kind is not None and kind not in kinds and not reading.allow_empty:
            raise InputError(f"--max-shared: no kind {kind!r} was read. {near_names(kind, kinds)}")
    return np.array([given.get(kind, given.get(None, default)) for kind in kinds], np.int64)


def _are_ignored(nodes: list[SharedNode], listed: Mapping[str, set[str]], monitor: Monitor) -> Array:
    spellings, ignored = list(map(spellings_of, nodes)), set[str]()
    known = set[str]().union(*spellings)
    for given, texts in listed.items():
        if texts.isdisjoint(known):
            is_file = names_a_file(given)
            cause = "lists no value that is shared" if is_file else "is neither a file nor a value that is shared"
            monitor.notes.add(f"--ignore {given!r} {cause}, so it changed nothing.")
        ignored |= texts
    return np.array([not ignored.isdisjoint(own) for own in spellings], bool)


def spellings_of(node: SharedNode) -> set[str]:
    """A number among the properties may be any count or score, so it names only a node that has no key."""
    is_keyless = is_element_id(node.node)
    values = (value for value in node.properties.values() if is_keyless or isinstance(value, str))
    return {str(node.node), node.title(), *map(str, values)}


def _why(cause: int, most: int) -> str:
    if cause == _CROWDED:
        return f"more than {most:,} share it"
    return "it means no value" if cause == _MISSING else "it was given to --ignore"


def _note(cause: int, first: list[PassedOver], count: int, most: Array) -> str:
    named = both([f"{node.title} ({node.count:,})" for node in first])
    named = f", most of all {named}" if count > len(first) else f": {named}"
    if cause == _MISSING:
        return f"Took {counted(count, 'value')} for missing{named}. --na-values changes that."
    if cause == _IGNORED:
        return f"Passed over {counted(count, 'node')} given to --ignore{named}."
    limit = f"{most[0]:,}" if (most == most[0]).all() else "their kinds allow"
    return f"Passed over {counted(count, 'node')} shared by more than {limit}{named}. --max-shared changes the limit."
