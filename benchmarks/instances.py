"""Solves the public instances in a suite's folder."""

import csv
import functools
from pathlib import Path
from typing import Any

import qcgraph

_read = functools.lru_cache(1)(qcgraph.read)


def rows_of(suite: Path | None, name: str) -> list[dict[str, str]]:
    """The rows of one of the suite's tables, if there is a suite and it has that table."""
    if suite is None or not (suite / name).exists():
        return []
    with (suite / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def solve(problem: str, path: Path, parameter: str, **given: Any) -> qcgraph.Result:
    """`problem` is a command or `weighted-clique`, and `parameter` its gamma or s."""
    graph = _read(path)
    if problem == "weighted-clique":
        problem, given["node_weights"] = "clique", {node: node % 200 + 1 for node in graph.ids.tolist()}
    elif parameter:
        given |= {"s": int(parameter)} if problem == "plex" else {"gamma": parameter}
    return getattr(qcgraph, problem.replace("-", "_"))(graph, **given)


def sign_of(problem: str) -> int:
    """1 if more is better, and else -1."""
    return -1 if problem == "partition" else 1


def seconds_to(result: qcgraph.Result, value: float) -> float:
    """When a search first did as well as `value`. Infinite if it never did."""
    sign = sign_of(result.problem)
    return next((when for when, reached in result.history if sign * reached >= sign * value), float("inf"))
