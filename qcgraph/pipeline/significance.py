"""Chooses and orders checked groups by their surprise, and says how much of a list is chance."""

from collections.abc import Iterator

import numpy as np

from qcgraph.checks.chance import SIGNIFICANT
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.monitor import Notes
from qcgraph.options.analysis import Analysis
from qcgraph.problems.table import checker_module
from qcgraph.results.groups import Groups
from qcgraph.wording.phrases import counted

_A_LIST = 10
"""With fewer groups, the terminal shows the surprise of each."""


def refuse_misfits(analysis: Analysis) -> None:
    """Called before the read."""
    if analysis.explaining.all_nodes and analysis.problem.keeps_shared:
        raise InputError(f"{analysis.command} makes no links between all the nodes, so --all-nodes does not apply.")
    if analysis.problem.only_counts() and (analysis.explaining.significant or analysis.explaining.all_nodes):
        raise InputError("--count lists no group, so leave out either it or --significant and --all-nodes.")
    if "surprise" in checker_module(type(analysis.problem)).CHECKER.figures:
        return
    if analysis.explaining.significant:
        raise InputError(f"The groups of {analysis.command} have no surprise, so --significant does not apply.")
    if analysis.explaining.ranks_by_surprise:
        raise InputError(
            f"The groups of {analysis.command} have no surprise to rank by. "
            "For a property of that name, add --show surprise."
        )


def beyond_chance(groups: Groups, notes: Notes) -> Groups:
    significant = np.flatnonzero(groups.columns["surprise"] > SIGNIFICANT)
    if len(significant) < len(groups):
        notes.add(f"--significant left out {counted(len(groups) - len(significant), 'group')} that chance explains.")
    return _numbered(groups.taken(significant))


def most_surprising_first(groups: Groups) -> Groups:
    order = np.argsort(-groups.columns["surprise"], kind="stable")
    return _numbered(groups.with_columns(search_rank=groups.columns["id"]).taken(order))


def _numbered(groups: Groups) -> Groups:
    return groups.with_columns(id=np.arange(1, len(groups) + 1))


def notes_on_chance(groups: Groups, graph: Graph) -> Iterator[str]:
    if "surprise" not in groups.columns or len(groups) < _A_LIST:
        return
    explained = int(np.count_nonzero(groups.columns["surprise"] <= SIGNIFICANT))
    if 2 * explained > len(groups):
        cause = "nodes this busy form such groups at random"
        if graph.shared is not None:
            cause = "one shared node is enough to make a group"
        yield (
            f"Chance explains {explained:,} of the {len(groups):,} groups: {cause}. "
            f"--significant lists only those with a surprise above {SIGNIFICANT}."
        )
