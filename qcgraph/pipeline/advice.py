"""What to tell the user about an answer that is empty, or valid but probably not what was wanted."""

import os
from collections.abc import Iterator

from qcgraph.graph.graph import Graph
from qcgraph.graph.sides import is_plainly_two_sided
from qcgraph.options.analysis import Analysis
from qcgraph.pipeline.significance import notes_on_chance
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.table import COMMANDS
from qcgraph.results.result import Result
from qcgraph.wording.phrases import both, either

_MANY_KINDS = 3


def advice(result: Result, graph: Graph, analysis: Analysis, cut_short: bool) -> Iterator[str]:
    if analysis.strategy is Strategy.ENUMERATION:
        yield from _on_an_enumeration(result, graph, analysis)
    else:
        yield from _on_a_search(result, graph, analysis, cut_short)
    yield from notes_on_chance(result.view.groups, graph)
    if analysis.explaining.uses_surprise and isinstance(top := result.parameters.get("top"), int):
        yield f"--top {top} chose the groups before their surprise was known. --top all weighs every group."
    if result.complete or (analysis.strategy is not Strategy.ENUMERATION and result.stopped != "interrupted"):
        yield from _better_commands(result, graph, analysis)


def _on_a_search(result: Result, graph: Graph, analysis: Analysis, cut_short: bool) -> Iterator[str]:
    problem, groups, is_scored = analysis.problem, result.view.groups, analysis.strategy is Strategy.SCORED_GROUPS
    yield from _idle_options(analysis)
    if cut_short and analysis.grouping.most > 1 and result.stopped != "interrupted":
        limits = {"steps": "step limit", "target": "target"} if is_scored else {}
        limit = limits.get(result.stopped, "time limit")
        yield f"The {limit} ended the search for further groups, so some may be missing."
    if not len(groups) and analysis.explaining.significant:
        yield "No group was found that is beyond chance."
    elif not len(groups) and analysis.strategy is not Strategy.ASSIGNMENT and result.stopped != "interrupted":
        relax = problem.relaxations() + _looser_options(analysis)
        exhausted = is_scored and result.stopped == "stalled"
        if not result.optimal and not exhausted:
            relax.append("a longer --time-limit")
        hint = f" Try {either(relax)}." if relax and result.graph["edges"] else ""
        if exhausted and problem.keeps_shared and (around := list(map(str, analysis.grouping.around))):
            yield f"No ring of {analysis.grouping.least(problem)} or more holds {both(around)}."
        elif exhausted and (problem.keeps_shared or not relax) and not analysis.grouping.around:
            yield problem.none_found
        else:
            yield f"No such group {'exists' if result.optimal else 'was found'}.{hint}"
    yield from problem.notes_on_groups(groups.columns)
    if len(groups) and "entity" in groups.columns and _may_lack_nodes(graph):
        yield "A record that is in no pair has no entity here. --nodes FILE lists every record, and gives each one."


def _on_an_enumeration(result: Result, graph: Graph, analysis: Analysis) -> Iterator[str]:
    percolates, held = analysis.problem.percolates(), len(result.view)
    if analysis.searching.scheduler is not None:
        yield "A list of every group is made on this machine's threads, so --scheduler was not used."
    if not result.complete:
        cause = {"time": "The time limit", "steps": "The step limit"}.get(result.stopped, "An interrupt")
        pieces = " The groups may be pieces of larger communities." if percolates else ""
        yield f"{cause} ended the list, so groups are missing.{pieces}"
    elif not result.value and analysis.explaining.significant:
        yield "No group was found that is beyond chance."
    elif not result.value and graph.edges:
        relax = (["a lower --percolate"] if percolates else []) + _looser_options(analysis)
        yield f"No such group exists. Try {either(relax)}." if relax else "No such group exists."
    if 0 < held < (result.count or 0):
        yield f"The result itself holds only the {held:,} largest groups."


def _looser_options(analysis: Analysis) -> list[str]:
    options = []
    if analysis.grouping.least(analysis.problem) > 1:
        options.append("a lower --min-size")
    if len(analysis.grouping.around) > 1:
        options.append("fewer --around nodes")
    return options


def _may_lack_nodes(graph: Graph) -> bool:
    """Whether all that is known of the nodes is a file of pairs."""
    if graph.origin is None or "nodes" in graph.origin["options"] or not graph.degrees().all():
        return False
    return graph.origin["source"] == "-" or os.path.exists(graph.origin["source"])


def _better_commands(result: Result, graph: Graph, analysis: Analysis) -> Iterator[str]:
    problem, columns = analysis.problem, result.view.groups.columns
    # By Mantel's theorem such a group holds a triangle, which spares most graphs the search for two sides.
    has_triangle = (problem.enumerates() and result.value > 2) or (4 * columns["edges"] > columns["size"] ** 2).any()
    if not (problem.two_sided or problem.signed or has_triangle or graph.shared) and is_plainly_two_sided(graph):
        others = either([name for name, other in COMMANDS.items() if other.two_sided])
        yield (
            f"The network has two sides, with edges only across, so it has no triangle and {analysis.command} "
            f"can find little in it. Run {others} instead, or group one side by what it shares, with --project left "
            "or, in Neo4j, --via."
        )
    options = graph.origin["options"] if graph.origin else {}
    name = options.get("weight", graph.unused_weights)
    if graph.shared is not None:
        if len(kinds := graph.shared.kind_names) >= _MANY_KINDS and not problem.keeps_shared:
            others = either([name for name, other in COMMANDS.items() if other.keeps_shared])
            yield (
                f"{analysis.command} links by all {len(kinds)} kinds alike, however often each is shared. To rank "
                f"suspicious groups, run {others}, which weighs each kind by how rare it is, and follows chains."
            )
        return
    differ = graph.weights is not None and graph.edges > 0 and graph.weights.min() < graph.weights.max()
    if (
        (name is not None or differ)
        and not problem.uses_edge_weights
        and options.keys().isdisjoint(("min_weight", "max_weight"))
    ):
        others = either([command for command, other in COMMANDS.items() if other.uses_edge_weights])
        weights = "the weights" if name is None else f"the weights in {name!r}"
        limit = "--max-weight" if graph.distance else "--min-weight"
        yield (
            f"{analysis.command} ignores {weights}, so a weak edge counts as "
            f"much as a strong one. Give {limit} W to keep only the strong edges, or run {others}."
        )


def _idle_options(analysis: Analysis) -> Iterator[str]:
    grouping = analysis.grouping
    if analysis.problem.strategy is Strategy.ASSIGNMENT and grouping.min_size and analysis.writing.write is None:
        yield "--min-size only chooses the groups that --write labels. Every node is listed."
    if grouping.around and grouping.top not in (1, "all"):
        yield "--around finds one group, whatever --top is: groups around the same nodes would overlap."
