"""Checks a saved result against a graph as it is now."""

import json
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from qcgraph.checks.chance import SIGNIFICANT
from qcgraph.checks.verdict import check
from qcgraph.commands.verify_enumeration import enumeration_faults
from qcgraph.connectors.files.streams.text import decoded
from qcgraph.connectors.sources import source_for
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis, declared_in
from qcgraph.options.explaining import Explaining
from qcgraph.options.reading import Reading
from qcgraph.pipeline import fit
from qcgraph.pipeline.plan import read_plan_for
from qcgraph.problems.values import names_a_file, share
from qcgraph.results.groups import Groups, objects
from qcgraph.results.result import Result
from qcgraph.wording.phrases import counted
from qcgraph.wording.spelling import flag

_NOT_CHECKED = ("param", "weighted", *declared_in(Explaining))
_SURPRISE_NOISE = 0.002
"""Another machine's logarithms may round its last digit differently."""

_CHOOSING_EDGES = (
    "min_weight",
    "max_weight",
    "distance",
    "mutual",
    "project",
    "max_shared",
    "ignore",
    "subjects",
    "time",
    "time_format",
    "since",
    "until",
    "within",
)


def _overlap_meant(saved: float) -> Fraction:
    """Release 0.1 saved 1/3 as the nearest float, which is a little less."""
    written = share("--overlap", saved)
    simple = written.limit_denominator(10**6)
    return max(simple, written) if float(simple) == saved else written


def verify(
    path: Path, source: str, given: Mapping[str, object], side_files: Mapping[str, str | None], monitor: Monitor
) -> tuple[str, list[str], list[str]]:
    """What was read, what no longer holds of a saved result, and what has changed but does no harm.

    `side_files` has, by option, what the user gave in place of the recorded file or property.
    """
    try:
        result = Result.from_dict(json.loads(decoded(path.read_bytes())))
        options = {name: value for name, value in result.parameters.items() if name not in _NOT_CHECKED}
        result = replace(result, communities=sorted(result.communities, key=lambda c: c.search_rank or 0))
        if result.parameters.get("weighted"):
            options["node_weights"] = side_files["node_weights"] or result.parameters.get("node_weights") or "weight"
        for name in options.keys() & side_files.keys() - {"node_weights"}:
            if options[name] is True and not side_files[name]:
                raise InputError(f"it was made with a mapping from Python, which is not saved. Give {flag(name)}.")
            found = _moved(str(options[name]), path, source)
            options[name] = side_files[name] or (found if names_a_file(found) else options[name])
        if isinstance(options.get("overlap"), float):
            options["overlap"] = _overlap_meant(options["overlap"])
        options["significant"] = result.parameters.get("significant")
        analysis = Analysis.take(result.problem, options)
        recorded = dict(result.reading["options"]) if result.reading else {}
        saved = {"nodes": result.graph["nodes"], "edges": result.graph["edges"]}
        if not all(isinstance(m, str | int | float) for c in result.communities for m in c.members):
            raise TypeError("a member is not an id")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(
            f"{path} cannot be read as a result in JSON: {getattr(error, 'strerror', error)}.\n"
            "Give first a result that was saved with --output NAME.json, and then the graph."
        ) from None
    if isinstance(nodes_file := recorded.get("nodes"), str):
        recorded["nodes"] = _moved(nodes_file, path, source)
    if isinstance(subjects := recorded.get("subjects"), str):
        recorded["subjects"] = _moved(subjects, path, source)
    graph = _read_again(source, recorded, given, analysis, monitor)

    faults, groups, kept = [], [], []
    for community, nodes in zip(result.communities, result.numbers(graph), strict=True):
        if gone := [member for member, number in zip(community.members, nodes, strict=True) if number < 0]:
            faults.append(
                f"group {community.id} has {counted(len(gone), 'member')} not in the graph, such as {gone[0]!r}"
            )
        if (nodes >= 0).any():
            groups.append(nodes[nodes >= 0])
            kept.append(community)
    forced = None if faults else fit.find_around(graph, analysis.grouping.around)
    claimed = Groups.listed(groups, id=objects(c.id for c in kept), score=objects(c.score for c in kept))
    changes = []
    if analysis.problem.enumerates():
        faults += enumeration_faults(result, graph, analysis, claimed, forced, monitor)
    else:
        verdict = check(graph, analysis.problem, analysis.grouping, claimed, forced, analysis.searching.threads)
        faults += verdict.faults
        if not (isinstance(result.value, int | float) and verdict.agrees(result.value)):
            faults.append(f"the value is {verdict.value}, not {result.value}")
        changes = [
            f"Group {old.id} has {edges} edges, and had {old.edges}."
            for old, edges in zip(kept, verdict.groups.columns["edges"].tolist(), strict=True)
            if old.edges != edges
        ]
        for old, surprise in zip(kept, verdict.groups.columns.get("surprise", ()), strict=False):
            if analysis.explaining.significant and surprise <= SIGNIFICANT:
                faults.append(f"group {old.id} has a surprise of {surprise}, which chance explains")
            elif isinstance(old.surprise, int | float) and abs(old.surprise - surprise) > _SURPRISE_NOISE:
                changes.append(f"Group {old.id} has a surprise of {surprise}, and had {old.surprise}.")
    if result.optimal and result.bound != result.value:
        faults.append(f"it claims to be optimal, but its bound is {result.bound}")
    if result.communities and not kept:
        faults = [f"none of its members is in the graph, which has no {result.communities[0].members[0]!r}"]
    if saved != {"nodes": graph.nodes, "edges": graph.edges}:
        changes.append(
            f"The graph has {graph.nodes:,} nodes and {graph.edges:,} edges, and the result counted {saved['nodes']:,} "
            f"and {saved['edges']:,}. If it has changed, `bound` and `optimal` may be out of date."
        )
    if faults and result.reading is None:
        monitor.notes.add(
            "If the graph is unchanged, repeat the analysis's options for reading, such as --weight or --key."
        )
    return graph.summary(), faults, changes


def _moved(file: str, result: Path, source: str) -> str:
    """A side file may have been named from another folder, or have moved with the result or the graph."""
    places = [Path(file), *(Path(other).parent / Path(file).name for other in (source, result))]
    return str(next((place for place in places if place.exists()), file))


def _read_again(
    source: str, recorded: dict[str, object], given: Mapping[str, object], analysis: Analysis, monitor: Monitor
) -> Graph:
    """The graph may have been saved in another form since. Then only the options that choose its edges carry over."""

    def read(options: dict[str, object]) -> Graph:
        reading = Reading.take(options | {name: value for name, value in given.items() if value is not None})
        with (opened := source_for(source, reading)).opened([], monitor):
            graph = opened.read(replace(read_plan_for([analysis], opened), least_degree=0, around=()), monitor)
            return fit.graph_for(graph, analysis.problem, monitor, opened.describe)

    recorded.pop("stream", None)
    portable = {name: value for name, value in recorded.items() if name in _CHOOSING_EDGES}
    try:
        return read(recorded)
    except InputError as misfit:
        if portable == recorded or source == "-":
            raise
        try:
            graph = read(portable)
        except InputError:
            raise misfit from None
        monitor.notes.add(f"The graph could not be read as the result records, so it was read afresh. {misfit}")
        return graph
