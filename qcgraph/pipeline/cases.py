"""Makes a case of each ring: what every shared value adds and how rare it is, its core, and its known members."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.ring_links import linked_within
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.pipeline.checked import CheckedRun
from qcgraph.problems.communities import Communities
from qcgraph.problems.rings import DIRECT
from qcgraph.results.activity import time_text
from qcgraph.results.communities import CommunityList
from qcgraph.results.community import json_id
from qcgraph.results.evidence import Describe, Evidence, Ignored, TieScore, described, ring_reason
from qcgraph.results.groups import Groups, objects
from qcgraph.results.result import Result
from qcgraph.wording.phrases import both, counted

_LEAST_CORE = 3
_NAMED = 6


def as_cases(result: Result, graph: Graph, analysis: Analysis, monitor: Monitor) -> Result:
    """Its `source` then has an edge between the members of a ring that share something, for pictures and fringes."""
    assert graph.shared is not None
    groups = result.view.groups
    linked = linked_within(graph, groups.members, groups.group_of_members(), analysis.explaining.fringe is not None)
    if len(groups):
        groups = groups.with_columns(core=_ids_where(graph, groups, _in_core(linked, groups, analysis, monitor)))
    if len(groups) and "known" in graph.labels:
        groups = groups.with_columns(known=_ids_where(graph, groups, graph.labels["known"] >= 0))
    ignored = [
        Ignored(node=json_id(passed.value), kind=passed.kind, count=passed.count, why=passed.why)
        for passed in graph.shared.passed_over
    ]
    return result.changed(source=linked, communities=CommunityList(groups, linked), ignored=ignored)


def _ids_where(graph: Graph, groups: Groups, marked: Array) -> Array:
    return objects(graph.ids[own[marked[own]]].tolist() for own in groups.split(groups.members))


def _in_core(linked: Graph, groups: Groups, analysis: Analysis, monitor: Monitor) -> Array:
    """For each node, whether it is in its ring's largest community. One run finds them all."""
    ring_of = np.full(linked.nodes, -1)
    ring_of[groups.members] = groups.group_of_members()
    is_whole = groups.columns["min_degree"] == groups.sizes - 1
    in_core = np.append(is_whole & (groups.sizes >= _LEAST_CORE), False)[ring_of]
    nodes = np.flatnonzero(np.append(~is_whole, False)[ring_of])
    if not len(nodes):
        return in_core
    rings, ring_of = replace(linked, columns={}).induced(nodes), ring_of[nodes]
    rings = rings.with_arcs(np.repeat(ring_of, rings.degrees()) == ring_of[rings.indices])
    options = {"min_size": _LEAST_CORE, "threads": analysis.searching.threads, "seed": analysis.searching.seed}
    run = CheckedRun(rings, Analysis.take(Communities.command, options), monitor)
    found = Groups.joined(list(run.batches()))
    if run.run.solution.stopped == "interrupted":
        raise KeyboardInterrupt
    largest = np.unique(ring_of[found.members[found.offsets[:-1]]], return_index=True)[1]
    in_core[nodes[found.taken(largest).members]] = True
    return in_core


def with_scored_evidence(graph: Graph, groups: Groups, evidence: Sequence[dict[int, Evidence]]) -> Groups:
    """`evidence` has each ring's entries by the number of their value. The one that adds most comes first."""
    shared, lists, reasons = graph.shared, [], []
    assert shared is not None and shared.kinds is not None
    ends, arcs = graph.pairs()[0], np.flatnonzero(np.repeat(np.arange(graph.nodes), graph.degrees()) < graph.indices)
    known = groups.columns.get("known", [()] * len(groups))
    for entries, scores, own_known in zip(evidence, groups.columns["tie_scores"], known, strict=True):
        # Members may have met at a node without that adding to the score.
        scores = dict.fromkeys(entries, TieScore(0.0)) | scores
        scored = [
            (_scored(entry, shared.kind_names[shared.kinds[value]], scores[value].score), scores[value])
            for value, entry in entries.items()
        ]
        if links := [tie for tie in scores if tie not in entries]:
            edges = np.array(links) - len(shared.ids)
            members = graph.ids[np.unique(ends[edges])].tolist()
            entry = Evidence(node=counted(len(links), DIRECT), label=None, properties={}, members=members)
            if "first" in graph.columns:
                first = time_text(np.fmin.reduce(graph.columns["first"][arcs[edges]]))
                if first and (last := time_text(np.fmax.reduce(graph.columns["last"][arcs[edges]]))):
                    entry["first"], entry["last"] = first, last
            total = sum(scores[tie].score for tie in links)
            scored.append((_scored(entry, DIRECT, total), TieScore(total, one_in=None, holders=len(members))))
        scored.sort(key=lambda pair: (-pair[0]["score"], pair[0]["kind"], str(pair[0]["node"])))
        lists.append([entry for entry, _ in scored])
        reasons.append(ring_reason(scored, shared.noun, len(own_known)))
    return groups.with_columns(evidence=objects(lists), reason=objects(reasons))


def _scored(entry: Evidence, kind: str, score: float) -> Evidence:
    return {**entry, "kind": kind, "score": float(f"{score:.6g}")}


def outside_any_ring(graph: Graph, nodes: Array, describe: Describe) -> Iterator[str]:
    """What each of the nodes that were asked about does share, the least widely shared first."""
    assert graph.shared is not None
    shared = graph.shared.untimed()
    sizes = np.bincount(shared.indices, minlength=len(shared.ids))
    for node in nodes.tolist():
        values = shared.indices[shared.indptr[node] : shared.indptr[node + 1]]
        values = values[np.argsort(sizes[values], kind="stable")]
        first = zip(described(shared, values[:_NAMED], describe), sizes[values].tolist(), strict=False)
        parts = [f"{value.title()} with {counted(size - 1, 'other')}" for value, size in first]
        if len(values) > _NAMED:
            parts.append(counted(len(values) - _NAMED, "more value"))
        if degree := len(graph.neighbours(node)):
            parts.append(f"a direct link with {counted(degree, 'other')}")
        nothing = "nothing but values that were passed over, if any" if shared.passed_over else "nothing"
        if graph.shared.within is not None:
            nothing = "nothing, apart from any meetings within the window"
        yield f"{graph.ids[node]} shares {both(parts) or nothing}."
