"""`auto` against the best known values. targets.csv has the columns problem, set, graph, parameter and best."""

import argparse
import itertools
import re
import statistics

from benchmarks import instances, table


def _set_of(row: dict[str, str]) -> str:
    return f"{row['problem']} {row['set']}"


def _wants_proof(row: dict[str, str]) -> bool:
    exact = row["problem"] in ("clique", "weighted-clique", "plex", "biclique")
    return row["set"] == "proof" or (row["set"] == "sparse" and exact)


def run(options: argparse.Namespace) -> None:
    rows = [row for row in instances.rows_of(options.suite, "targets.csv") if re.search(options.sets, _set_of(row))]
    if not rows:
        return
    title = f"Public instances: {options.seconds:g} s a run, {options.seeds} seeds"
    table.heading(title, "Set", "Runs", "Reached", "Proved", "Mean gap", "Median search", "Short in most runs")
    for name, some in itertools.groupby(sorted(rows, key=_set_of), _set_of):
        gaps, proved, times, short = [], 0, [], []
        for row in some:
            best, path = int(row["best"]), options.suite / "graphs" / row["graph"]
            given = {"time_limit": options.seconds, "target": None if _wants_proof(row) else best}
            for seed in range(1, options.seeds + 1):
                result = instances.solve(row["problem"], path, row["parameter"], seed=seed, **given)
                gaps.append(instances.sign_of(row["problem"]) * (best - result.value) / best)
                proved += result.optimal
                times.append(result.seconds["search"])
            if statistics.median(gaps[-options.seeds :]) > 0:
                short.append(re.sub(r"(\.[a-z]+)+$", "", row["graph"]))
        figures = f"{statistics.mean(gaps):z.2%}", f"{statistics.median(times):.2f} s"
        table.row(name, len(gaps), sum(gap <= 0 for gap in gaps), proved, *figures, ", ".join(dict.fromkeys(short)))
