"""Gives a graph the answers of `--reviewed`, without those that contradict each other."""

import os
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.monitor import Monitor
from qcgraph.problems.problem import Problem
from qcgraph.wording.phrases import both, counted

_NAMED = 5
"""The most contradictions that a note lists."""


def with_answers(graph: Graph, problem: Problem, monitor: Monitor) -> Graph:
    if not problem.given_answers():
        return graph if graph.answers is None else replace(graph, answers=None)
    known = set(map(str, graph.ids.tolist()))
    answers = {row for path in problem.given_answers() for row in _read(graph, known, path, monitor)}
    if chains := _contradictions(sorted(answers)):
        for chain in chains:
            answers -= {_row(chain[0], chain[-1], False), *(_row(u, v, True) for u, v in pairwise(chain))}
        named = [_described(graph.ids[chain].tolist()) for chain in chains[:_NAMED]]
        if len(chains) > _NAMED:
            named.append(f"and {len(chains) - _NAMED:,} more")
        monitor.notes.add(f"Some answers contradict each other, and were left out: {'; '.join(named)}.")
    return replace(graph, answers=np.array(sorted(answers), np.int64).reshape(-1, 3))


def _row(u: int, v: int, match: bool) -> tuple[int, int, bool]:
    return min(u, v), max(u, v), match


def _read(graph: Graph, known: set[str], path: Path, monitor: Monitor) -> list[tuple[int, int, bool]]:
    from qcgraph.connectors.nodes.answers import read_answers

    answers = read_answers(os.fspath(path), monitor, known)
    if not answers:
        monitor.notes.add(f"{path} has no answers. Write yes or no in its column 'match'.")
        return []
    ids = [node for answer in answers for node in answer[:2]]
    nodes = graph.find(node if node in known else node.removesuffix(".0") for node in ids).reshape(-1, 2)
    if lost := int((nodes < 0).any(axis=1).sum()):
        stranger = ids[int(nodes.argmin())]
        if graph.nodes and lost == len(answers):
            raise InputError(f"{path}: none of its pairs is in the graph, which has no {stranger!r}.")
        monitor.notes.add(
            f"{path}: left out {counted(lost, 'answer')} on ids that the graph lacks, such as {stranger!r}."
        )
    pairs = zip(nodes.tolist(), answers, strict=True)
    return [_row(u, v, answer.match) for (u, v), answer in pairs if u != v and min(u, v) >= 0]


def _contradictions(answers: list[tuple[int, int, bool]]) -> list[list[int]]:
    """For each no whose two nodes a chain of yeses joins, the shortest such chain."""
    matches = defaultdict(list)
    for u, v, match in answers:
        if match:
            matches[u].append(v)
            matches[v].append(u)
    chains = (_chain(matches, u, v) for u, v, match in answers if not match and u in matches and v in matches)
    return [chain for chain in chains if chain]


def _chain(matches: dict[int, list[int]], start: int, end: int) -> list[int]:
    seen, chains = {start}, [[start]]
    for chain in chains:
        if chain[-1] == end:
            return chain
        chains += [[*chain, v] for v in matches[chain[-1]] if v not in seen]
        seen.update(matches[chain[-1]])
    return []


def _described(ids: list[object]) -> str:
    yeses = both([f"{u!r} ~ {v!r}" for u, v in pairwise(ids)])
    return f"yes to {yeses}, but no to {ids[0]!r} ~ {ids[-1]!r}"
