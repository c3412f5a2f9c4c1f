"""Works out the least that must be read for some analyses."""

from collections.abc import Sequence
from dataclasses import replace

from qcgraph.connectors.read_plan import ReadPlan, with_filters
from qcgraph.connectors.source import Source
from qcgraph.options.analysis import Analysis
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.values import names_a_file


def shared_read(analysis: Analysis, source: Source) -> tuple[bool, ...]:
    """Analyses can share one read if they agree on whether columns are sides, -inf a rule, and shared nodes kept."""
    problem = analysis.problem
    has_rules = problem.signed and source.reading.min_weight is not None
    return problem.two_sided and source.has_columns, has_rules, problem.keeps_shared


def read_plan_for(analyses: Sequence[Analysis], source: Source) -> ReadPlan:
    """The analyses must agree on `shared_read`."""
    reading = source.reading
    users = [analysis.problem for analysis in analyses if analysis.problem.uses_edge_weights]
    weighted = any(reading.weight is not None or problem.signed for problem in users)
    exported = source.has_columns and _outputs_show_weights(analyses, source)
    node_values = [given for analysis in analyses for given in analysis.problem.given_node_values()]
    properties = [n for n in node_values if isinstance(n, str) and not names_a_file(n)]
    properties += [name for analysis in analyses for name in analysis.explaining.properties]
    plan = ReadPlan(
        weights="yes" if weighted else "if present" if reading.weight is not None or users or exported else "no",
        sides=shared_read(analyses[0], source)[0],
        node_properties=tuple(dict.fromkeys(properties)),
        least_degree=min(map(_least_degree, analyses)),
        to_write=any(analysis.writing.write is not None for analysis in analyses),
        keeps_forbidden=all(analysis.problem.signed for analysis in analyses),
        threads=max(analysis.searching.threads for analysis in analyses),
        keeps_shared=analyses[0].problem.keeps_shared,
        scheduler=analyses[0].searching.scheduler,
    )
    if len(analyses) == 1 and not analyses[0].explaining.needs_whole_graph:
        problem, grouping = analyses[0].problem, analyses[0].grouping
        hops = problem.reach(max(grouping.least(problem), len(grouping.around)))
        plan = replace(plan, around=grouping.around, hops=hops and hops + bool(analyses[0].explaining.fringe))
    return with_filters(plan, reading)


def _outputs_show_weights(analyses: Sequence[Analysis], source: Source) -> bool:
    """Weights take five times the memory of edges alone. A report's pictures are worth that only if it is little."""
    endings = {path.suffix.lower() for analysis in analyses for path in analysis.writing.output}
    return ".graphml" in endings or (".html" in endings and source.is_small)


def _least_degree(analysis: Analysis) -> int:
    """A node in a group's fringe matters too."""
    problem, grouping = analysis.problem, analysis.grouping
    if problem.strategy is Strategy.ASSIGNMENT or grouping.around or analysis.explaining.needs_whole_graph:
        return 0
    least = problem.least_degree(grouping.least(problem))
    return min(least, analysis.explaining.fringe or least)
