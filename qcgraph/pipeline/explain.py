"""Adds to each group what an analyst asks next: what its members share, their properties, and who is close."""

import math
import numbers
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qcgraph.checks.counting.sums import tidy
from qcgraph.errors import InputError, near_names
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import plain
from qcgraph.jit import Array
from qcgraph.options.explaining import Explaining
from qcgraph.options.reading import Reading
from qcgraph.pipeline.cases import outside_any_ring, with_scored_evidence
from qcgraph.pipeline.fit import find_around
from qcgraph.problems.problem import Problem
from qcgraph.results.activity import SharedUses, at_stake, has_activity, shared_uses, time_text, with_times
from qcgraph.results.evidence import Describe, Evidence, described, json_value, reason
from qcgraph.results.groups import Groups, objects
from qcgraph.results.result import Result

_FRINGES_AT_ONCE = 500
"""Each takes memory for every edge of its members, and groups that overlap may all have the same hubs."""


def require_properties(graph: Graph, explaining: Explaining) -> None:
    """Called before the search, so that a mistyped name costs no time."""
    for name in explaining.properties:
        if graph.nodes and name not in (known := _properties(graph)):
            hint = near_names(name, known) if known else "For a file, give a table with that column as --nodes."
            raise InputError(f"{'--show' if name in explaining.show else '--rank-by'}: nodes have no {name!r}. {hint}")


def _properties(graph: Graph) -> dict[str, Array]:
    return ({} if graph.names is None else {"name": graph.names}) | dict(graph.attributes)


def added_figures(problem: Problem, reading: Reading) -> tuple[str, ...]:
    """Those that the groups get here, and not from their checker."""
    figures = ("at_stake",) if problem.keeps_shared and reading.weight is not None else ()
    return figures if reading.time is None else (*figures, "first", "last")


def explained(
    result: Result, graph: Graph, explaining: Explaining, describe: Describe, figures: Sequence[str]
) -> Result:
    """`figures` are the `added_figures`."""
    groups, known = result.view.groups, _properties(graph)
    if not len(groups) and result.kinds is not None and (around := result.parameters.get("around")):
        result.notes.extend(outside_any_ring(graph, find_around(graph, around), describe))
    if not len(groups) or (graph.shared is None and explaining == Explaining() and not has_activity(graph)):
        return result
    uses = shared_uses(graph, groups)
    groups = with_times(graph, groups, uses)
    if "at_stake" in figures:
        groups = groups.with_columns(at_stake=np.array(list(map(tidy, at_stake(graph, groups, uses).tolist())), float))
    if "tie_scores" in groups.columns:
        groups = with_scored_evidence(graph, groups, _evidence(graph, groups, uses, describe))
    elif graph.shared is not None:
        evidence, noun = list(map(_widest_first, _evidence(graph, groups, uses, describe))), graph.shared.noun
        reasons = (reason(own, noun) if size > 1 else "" for own, size in zip(evidence, groups.sizes, strict=True))
        groups = groups.with_columns(evidence=objects(evidence), reason=objects(reasons))
    shown = {name: objects(json_value(known[name][groups.members].tolist())) for name in explaining.show}
    groups = replace(groups, member_columns=shown)
    if explaining.fringe is not None:
        parts = np.split(np.arange(len(groups)), range(_FRINGES_AT_ONCE, len(groups), _FRINGES_AT_ONCE))
        fringes = (
            own for part in parts for own in _fringes(result.source or graph, groups.taken(part), explaining.fringe)
        )
        groups = groups.with_columns(fringe=objects(graph.ids[own].tolist() for own in fringes))
    if (name := explaining.summed) is not None:
        totals, ids = (
            objects(_total(graph, known[name], own, name) for own in groups.split(groups.members)),
            groups.columns["id"],
        )
        groups = groups.with_columns(total=totals, search_rank=ids).taken(np.argsort(-totals, kind="stable"))
        groups = groups.with_columns(id=np.arange(1, len(groups) + 1))
        result.notes.extend(_notes_on_ranking(result, known[name], groups, name))
    return result.with_groups(groups)


def _notes_on_ranking(result: Result, values: Array, groups: Groups, name: str) -> Iterator[str]:
    if all(json_value(value) is None for value in values[groups.members].tolist()):
        yield f"No member of any group has {name!r}, so every total is 0 and --rank-by changed nothing."
    if result.parameters.get("top") == len(groups):
        yield (
            f"--top {len(groups)} chose the groups before --rank-by ordered them, so one with a higher total may be "
            "missing. --top all ranks every group."
        )


def _total(graph: Graph, values: Array, nodes: Array, name: str) -> float:
    """A member without the property counts as 0."""
    given = [(node, plain(value)) for node, value in zip(nodes, values[nodes], strict=True) if value is not None]
    for node, value in given:
        if not isinstance(value, numbers.Real) or math.isinf(value):
            raise InputError(f"--rank-by {name!r}: node {plain(graph.ids[node])!r} has {value!r}, which is no number.")
    total = sum(value for _, value in given if not math.isnan(value))
    return total if isinstance(total, int) else tidy(float(total))


def _reached(indptr: Array, indices: Array, groups: Groups) -> tuple[Array, Array, Array]:
    """A row for each member and each entry in its row of `indices`: the group, that entry, and the member. Sorted."""
    members = groups.members
    degrees = indptr[members + 1] - indptr[members]
    memberships = np.repeat(np.arange(len(members)), degrees)
    reached = indices[np.arange(len(memberships)) + (indptr[members] - np.cumsum(degrees) + degrees)[memberships]]
    group = groups.group_of_members()[memberships]
    order = np.lexsort((reached, group))
    return group[order], reached[order], members[memberships[order]]


def _runs(group: Array, reached: Array, least: int) -> tuple[Array, Array]:
    """Where each run of at least so many equal rows begins and ends."""
    starts = np.flatnonzero(np.diff(group << 32 | reached, prepend=-1))
    ends = np.append(starts[1:], len(group))[: len(starts)]
    return starts[ends - starts >= least], ends[ends - starts >= least]


def _evidence(graph: Graph, groups: Groups, uses: SharedUses | None, describe: Describe) -> list[dict[int, Evidence]]:
    """For each group, by the number of the shared node."""
    shared = graph.shared
    assert shared is not None
    if uses is None:
        group, reached, members = _reached(shared.indptr, shared.indices, groups)
    else:
        keys, entry_of = np.unique(uses.keys, return_inverse=True)
        entries, members = np.divmod(np.unique(entry_of << 32 | uses.nodes), 2**32)
        group, reached = np.divmod(keys[entries], 2**32)
    starts, ends = _runs(group, reached, 2)
    distinct, places = np.unique(reached[starts], return_inverse=True)
    nodes = described(shared, distinct, describe)
    ids, evidence = graph.ids[members].tolist(), [dict[int, Evidence]() for _ in range(len(groups))]
    for own, value, place, start, end in np.column_stack(
        [group[starts], reached[starts], places, starts, ends]
    ).tolist():
        node, label, properties = nodes[place]
        evidence[own][value] = Evidence(node=node, label=label, properties=properties, members=ids[start:end])
    if uses is not None:
        _add_activity(evidence, uses, shared.within)
    return evidence


def _add_activity(evidence: list[dict[int, Evidence]], uses: SharedUses, within: float | None) -> None:
    is_first = np.diff(uses.keys, prepend=-1) != 0
    begins = np.flatnonzero(is_first)
    columns = (
        uses.keys[begins],
        np.fmin.reduceat(uses.times, begins),
        np.fmax.reduceat(uses.times, begins),
        np.add.reduceat(is_first | (uses.times > np.roll(uses.times, 1) + (within or 0)), begins),
        np.add.reduceat(np.nan_to_num(uses.weights), begins),
        np.logical_or.reduceat(~np.isnan(uses.weights), begins),
    )
    for key, first, last, occasions, amount, is_weighed in zip(*(own.tolist() for own in columns), strict=True):
        entry = evidence[key >> 32][key % 2**32]
        if (began := time_text(first)) and (ended := time_text(last)):
            entry["first"], entry["last"] = began, ended
            if within is not None:
                entry["occasions"] = occasions
        if is_weighed:
            entry["amount"] = tidy(amount)


def _widest_first(evidence: dict[int, Evidence]) -> list[Evidence]:
    return sorted(evidence.values(), key=lambda e: (-len(e["members"]), e["label"] or "", str(e["node"])))


def _fringes(graph: Graph, groups: Groups, least: int) -> Iterator[Array]:
    """The outsider with the most links comes first."""
    group, reached, _ = _reached(graph.indptr, graph.indices, groups)
    starts, ends = _runs(group, reached, least)
    memberships = groups.group_of_members() << 32 | groups.members
    outside = ~np.isin(group[starts] << 32 | reached[starts], memberships)
    starts, links = starts[outside], (ends - starts)[outside]
    starts = starts[np.lexsort((-links, group[starts]))]
    return iter(np.split(reached[starts], np.searchsorted(group[starts], np.arange(1, len(groups)))))
