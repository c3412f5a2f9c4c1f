"""`auto` on public instances. targets.csv has the columns problem, set, graph, parameter and best."""

import argparse
import csv
import functools
import itertools
import re
import statistics
from typing import Any

import qcgraph
from benchmarks import table

_read = functools.lru_cache(1)(qcgraph.read)


def _solve(row: dict[str, str], options: argparse.Namespace, seed: int) -> qcgraph.Result:
    problem, graph = row["problem"].removeprefix("weighted-"), _read(options.suite / "graphs" / row["graph"])
    given: dict[str, Any] = {"seed": seed, "time_limit": options.seconds}
    if row["parameter"]:
        given |= {"s": int(row["parameter"])} if problem == "plex" else {"gamma": row["parameter"]}
    if problem != row["problem"]:
        given["node_weights"] = {node: node % 200 + 1 for node in graph.ids.tolist()}
    wants_proof = row["set"] == "proof" or (row["set"] == "sparse" and problem in ("clique", "plex", "biclique"))
    return getattr(qcgraph, problem.replace("-", "_"))(graph, target=None if wants_proof else int(row["best"]), **given)


def run(options: argparse.Namespace) -> None:
    if options.suite is None:
        return
    with (options.suite / "targets.csv").open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: (row["problem"], row["set"]))
    title = f"Public instances: {options.seconds:g} s a run, {options.seeds} seeds"
    table.heading(title, "Set", "Runs", "Reached", "Proved", "Mean gap", "Median search")
    for name, some in itertools.groupby(rows, lambda row: f"{row['problem']} {row['set']}"):
        if not re.search(options.sets, name):
            continue
        gaps, proved, times = [], 0, []
        for row, seed in itertools.product(some, range(1, options.seeds + 1)):
            result, best = _solve(row, options, seed), int(row["best"])
            gaps.append((best - result.value) / best * (-1 if row["problem"] == "partition" else 1))
            proved += result.optimal
            times.append(result.seconds["search"])
        shares = (f"{count / len(gaps):.0%}" for count in (sum(gap <= 0 for gap in gaps), proved))
        table.row(name, len(gaps), *shares, f"{statistics.mean(gaps):.2%}", f"{statistics.median(times):.2f} s")
