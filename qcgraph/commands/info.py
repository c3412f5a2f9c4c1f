"""Describes a source: its schema or its columns, and then its graph."""

import contextlib
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from qcgraph.checks.counting.sums import tidy
from qcgraph.commands import suggestions
from qcgraph.commands.suggestions import Suggestion
from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.connectors.read_plan import everything
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.connectors.source import Source
from qcgraph.connectors.sources import source_for
from qcgraph.errors import InputError
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress
from qcgraph.solvers.structures.peel import core_numbers

MOST_READ_UNASKED = 200_000
"""A database with more nodes and relationships is read only if the options select some."""
_MOST_COLUMNS = 60
"""A wider table is a matrix."""
_UNCOUNTED = dict.fromkeys(
    ("nodes", "edges", "loops", "repeats", "isolated", "density", "degree", "max_core", "cores", "reading")
)


def info(source: str, reading: Reading, monitor: Monitor, show: Callable[[dict[str, Any]], None]) -> dict[str, Any]:
    """`show` gets the schema or the columns at once, since the read may be long, or fail."""
    opened, given = source_for(source, reading), reading.recorded().keys() - {"database"}
    facts, suggestion = _UNCOUNTED, None
    if is_neo4j(source):
        start = _schema(source, reading)
        show(start)
        if start and not given:
            suggestion = suggestions.for_database(start["schema"])
        nodes, edges = (start.get("schema", {}).get(name, 0) for name in ("nodes", "relationships"))
        if given or nodes + edges <= MOST_READ_UNASKED:
            facts = _counted(opened, reading, monitor)
        else:
            facts = facts | {"nodes": nodes, "edges": edges}
            monitor.notes.add("The graph was not read. For its degrees and cores, give --label, --type or --via.")
    else:
        sample = _first_rows(source, reading)
        start = {} if sample is None else {"columns": [*map(_column, sample.columns)], "sampled": len(sample.rows)}
        show(start)
        if sample is not None and given <= {"delimiter", "header", "encoding", "sheet"}:
            suggestion = suggestions.for_table(sample)
        try:
            facts = _counted(opened, reading, monitor)
        except InputError as error:
            if suggestion is None:
                raise
            monitor.notes.add(f"It seems to have a row for each subject. As edges: {str(error).splitlines()[0]}")
    if suggestion is None and facts["edges"] and source != "-":
        suggestion = Suggestion("rings" if reading.has_kinds else "blocks" if "sides" in facts else "communities", {})
    return start | facts | {"command": suggestion and suggestion.line(source, reading)}


def _schema(source: str, reading: Reading) -> dict[str, Any]:
    from qcgraph.connectors.neo4j.client.connection import connect
    from qcgraph.connectors.neo4j.client.faults import InvalidStatement
    from qcgraph.connectors.neo4j.read.outline import outline
    from qcgraph.connectors.neo4j.write.names import runs_of

    # A composite database has no schema of its own, and not every name can be quoted.
    with connect(source, reading) as database, contextlib.suppress(InvalidStatement, InputError):
        return {"schema": outline(database, {run["label"] for run in runs_of(database)})}
    return {}


def _first_rows(source: str, reading: Reading) -> Sample | None:
    from qcgraph.connectors.files.first_rows import first_rows

    # The read that follows says what is wrong with the file.
    with contextlib.suppress(InputError):
        sample = first_rows(source, reading)
        if sample is not None and sample.rows and sample.headed and sample.width <= _MOST_COLUMNS:
            return sample
    return None


def _column(column: Column) -> dict[str, Any]:
    times = Counter(column.filled)
    repeated = sum(count for count in times.values() if count > 1)
    return {
        "name": column.name,
        "kind": column.kind.name.lower(),
        "filled": len(column.filled),
        "distinct": len(times),
        "shared": round(repeated / max(len(column.filled), 1), 3),
        "max": max(times.values(), default=0),
    }


def _counted(opened: Source, reading: Reading, monitor: Monitor) -> dict[str, Any]:
    with opened.opened([], monitor):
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
