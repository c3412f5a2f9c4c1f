"""What to tell the user about an answer that is empty, or valid but probably not what was wanted."""

import os
from collections.abc import Iterator

from qcgraph.graph.graph import Graph
from qcgraph.graph.sides import is_plainly_two_sided
from qcgraph.options.analysis import Analysis
from qcgraph.problems.table import COMMANDS
from qcgraph.progress import Watch
from qcgraph.results.result import Result
from qcgraph.wording.phrases import either


def advice(result: Result, graph: Graph, analysis: Analysis, cut_short: bool, watch: Watch) -> Iterator[str]:
    problem, groups = analysis.problem, result.communities
    yield from _idle_options(analysis)
    if cut_short and analysis.grouping.most > 1 and result.stopped != "interrupted":
        limits = {"steps": "step limit", "target": "target"} if problem.scores_groups else {}
        limit = limits.get(result.stopped, "time limit")
        yield f"The {limit} ended the search for further groups, so some may be missing."
    if not groups and not problem.places_every_node and result.stopped != "interrupted":
        relax = problem.relaxations()
        relax += ["a lower --min-size"] * (analysis.grouping.least(problem) > 1)
        relax += ["fewer --around nodes"] * (len(analysis.grouping.around) > 1)
        exhausted = problem.scores_groups and result.stopped == "stalled"
        relax += ["a longer --time-limit"] * (not result.optimal and not exhausted)
        hint = f" Try {either(relax)}." if relax and result.graph["edges"] else ""
        if exhausted and not relax and not analysis.grouping.around:
            yield problem.none_found
        else:
            yield f"No such group {'exists' if result.optimal else 'was found'}.{hint}"
    yield from problem.notes_on_groups(groups)
    if groups and groups[0].entity is not None and _may_lack_nodes(graph):
        yield "A record that is in no pair has no entity here. --nodes FILE lists every record, and gives each one."
    if result.stopped != "interrupted":
        yield from _better_commands(result, graph, analysis, watch)


def listing_advice(result: Result, graph: Graph, analysis: Analysis, watch: Watch) -> Iterator[str]:
    """For a list of every group."""
    problem, held = analysis.problem, len(result.communities)
    if analysis.searching.scheduler is not None:
        yield "A list of every group is made on this machine's threads, so --scheduler was not used."
    if not result.complete:
        cause = {"time": "The time limit", "steps": "The step limit"}.get(result.stopped, "An interrupt")
        pieces = " The groups may be pieces of larger communities." * bool(problem.percolates())
        yield f"{cause} ended the list, so groups are missing.{pieces}"
    elif not result.value and graph.edges:
        relax = ["a lower --percolate"] * bool(problem.percolates())
        relax += ["a lower --min-size"] * (analysis.grouping.least(problem) > 1)
        relax += ["fewer --around nodes"] * (len(analysis.grouping.around) > 1)
        yield f"No such group exists.{f' Try {either(relax)}.' if relax else ''}"
    if 0 < held < (result.count or 0):
        yield f"The result itself holds only the {held:,} largest groups."
    if result.complete:
        yield from _better_commands(result, graph, analysis, watch)


def _may_lack_nodes(graph: Graph) -> bool:
    """Whether all that is known of the nodes is a file of pairs."""
    if graph.origin is None or "nodes" in graph.origin["options"] or not graph.degrees().all():
        return False
    return graph.origin["source"] == "-" or os.path.exists(graph.origin["source"])


def _better_commands(result: Result, graph: Graph, analysis: Analysis, watch: Watch) -> Iterator[str]:
    problem = analysis.problem
    # By Mantel's theorem such a group holds a triangle, which spares most graphs the search for two sides.
    groups = result.communities[:1] if problem.enumerates() else result.communities
    has_triangle = (problem.enumerates() and result.value > 2) or any(4 * g.edges > g.size**2 for g in groups)
    if not (problem.two_sided or problem.signed or has_triangle or graph.shared) and is_plainly_two_sided(graph):
        others = either([name for name, other in COMMANDS.items() if other.two_sided])
        yield (
            f"The network has two sides, with edges only across, so it has no triangle and {analysis.command} "
            f"can find little in it. Run {others} instead, or group one side by what it shares, with --project left "
            "or, in Neo4j, --via."
        )
    options = graph.origin["options"] if graph.origin else {}
    name = options.get("weight", watch.weights_unused)
    if graph.shared is not None:
        return
    differ = graph.weights is not None and graph.edges > 0 and graph.weights.min() < graph.weights.max()
    if (name is not None or differ) and not problem.uses_edge_weights and "min_weight" not in options:
        others = either([command for command, other in COMMANDS.items() if other.uses_edge_weights])
        yield (
            f"{analysis.command} ignores the weights{f' in {name!r}' * (name is not None)}, so a weak edge counts as "
            f"much as a strong one. Give --min-weight W to keep only the strong edges, or run {others}."
        )


def _idle_options(analysis: Analysis) -> Iterator[str]:
    grouping = analysis.grouping
    if analysis.problem.places_every_node and grouping.min_size and analysis.writing.write is None:
        yield "--min-size only chooses the groups that --write labels. Every node is listed."
    if grouping.around and grouping.top not in (1, "all"):
        yield "--around finds one group, whatever --top is: groups around the same nodes would overlap."
