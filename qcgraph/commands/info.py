"""Describes a graph."""

from typing import Any

import numpy as np

from qcgraph.checks.sums import tidy
from qcgraph.connectors.read_plan import everything
from qcgraph.connectors.sources import source_for
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress
from qcgraph.solvers.structures.peel import core_numbers


def info(source: str, reading: Reading, monitor: Monitor) -> dict[str, Any]:
    with (opened := source_for(source, reading)).opened([], monitor):
        graph = opened.read(everything(reading), monitor)
    cores = core_numbers(graph, lambda done: monitor.report(Progress("peel", done, 1)))
    degrees = graph.degrees() if graph.nodes else np.zeros(1, int)
    deepest, pairs = int(cores.max(initial=0)), graph.nodes * (graph.nodes - 1) // 2
    facts: dict[str, Any] = {
        "nodes": graph.nodes,
        "edges": graph.edges,
        "loops": graph.loops,
        "repeats": graph.repeats,
        "isolated": int((graph.degrees() == 0).sum()),
        "density": graph.edges / pairs if pairs else 0,
        "degree": {
            "min": int(degrees.min()),
            "median": float(np.median(degrees)),
            "mean": round(float(degrees.mean()), 2),
            "max": int(degrees.max()),
        },
        "max_core": deepest,
        "cores": {
            str(k): int((cores >= k).sum())
            for k in sorted({k for k in (2, 3, 5, 10, 20, 50, 100) if k < deepest} | {deepest})
        },
    }
    if graph.sides is not None:
        facts["sides"] = {"left": int((~graph.sides).sum()), "right": int(graph.sides.sum())}
    if graph.weights is not None and graph.edges:
        # JSON has no infinity, so the pairs that weigh -inf are counted apart.
        weights = graph.weights[graph.weights > -np.inf]
        if forbidden := (len(graph.weights) - len(weights)) // 2:
            facts["forbidden"] = forbidden
        if len(weights):
            with np.errstate(over="ignore", invalid="ignore"):
                figures = {"min": weights.min(), "max": weights.max(), "sum": tidy(float((weights / 2).sum()))}
            facts["weights"] = {name: float(np.nan_to_num(float(figure))) for name, figure in figures.items()}
    return facts | {"reading": graph.origin}
