"""`auto` on one thread, against the recorded runs of other solvers.

peers.csv has the columns problem, instance, parameter, peer, value, seconds and proven.
"""

import argparse
import collections
import math
import statistics
from pathlib import Path

from benchmarks import instances, table

_PROBLEMS = {
    "balanced-biclique": "biclique",
    "clique-partitioning": "cluster",
    "quasi-clique-partition": "partition",
    "s-plex": "plex",
    "weight-clique": "weighted-clique",
}
_FLOOR = 0.01
"""Shorter times count as this, since they measure mostly the clock and the start."""


def _seconds(path: Path, runs: list[dict[str, str]], options: argparse.Namespace) -> list[float]:
    """For each of the runs on one instance, qcgraph's median seconds to its value, or to a proof if it had one."""
    problem = _PROBLEMS.get(runs[0]["problem"], runs[0]["problem"])
    proof, sign = any(run["proven"] == "yes" for run in runs), instances.sign_of(problem)
    target = None if proof else sign * max(sign * int(run["value"]) for run in runs)
    given = {"threads": 1, "target": target, "time_limit": 2 * options.seconds}
    parameter = runs[0]["parameter"].partition("=")[2]
    results = [instances.solve(problem, path, parameter, seed=seed, **given) for seed in range(1, options.seeds + 1)]
    to_proof = statistics.median(result.seconds["search"] if result.optimal else math.inf for result in results)
    return [
        to_proof
        if run["proven"] == "yes"
        else statistics.median(instances.seconds_to(result, int(run["value"])) for result in results)
        for run in runs
    ]


def run(options: argparse.Namespace) -> None:
    by_instance, ratios = collections.defaultdict(list), collections.defaultdict(list)
    for row in instances.rows_of(options.suite, "peers.csv"):
        if row["value"] and row["seconds"]:
            by_instance[row["problem"], row["instance"], row["parameter"]].append(row)
    absent = set()
    for (_, name, _), runs in by_instance.items():
        if (path := next(options.suite.glob(f"graphs/{name}.*"), None)) is None:
            absent.add(name)
            continue
        for row, seconds in zip(runs, _seconds(path, runs, options), strict=True):
            peer = _PROBLEMS.get(row["problem"], row["problem"]), row["peer"].partition(" (")[0]
            ratios[peer].append((max(seconds, _FLOOR) / max(float(row["seconds"]), _FLOOR), row["instance"]))
    if ratios:
        columns = "Problem", "Solver", "Runs", "qcgraph is sooner", "Median time ratio", "Over twice as slow on"
        table.heading("Other solvers, on one thread", *columns)
    for peer, pairs in sorted(ratios.items()):
        slow = [
            f"{name} ({f'{ratio:.0f}×' if ratio < math.inf else 'not reached'})" for ratio, name in pairs if ratio > 2
        ]
        middle = statistics.median(ratio for ratio, _ in pairs)
        table.row(*peer, len(pairs), sum(ratio < 1 for ratio, _ in pairs), f"{middle:.2g}", ", ".join(slow))
    if absent:
        print(f"\nLeft out, for want of the graph: {', '.join(sorted(absent))}.")
