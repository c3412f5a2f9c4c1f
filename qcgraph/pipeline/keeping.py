"""Which of the checked groups a result holds. That is all of a search's, but an enumeration may have too many."""

import contextlib
from collections import Counter
from collections.abc import Callable

import numpy as np

from qcgraph.checks import chance
from qcgraph.pipeline import significance
from qcgraph.pipeline.checked import CheckedRun, require_none
from qcgraph.pipeline.list_limits import TooLong, default_limit, needs_memory, require_room
from qcgraph.pipeline.signals import uninterrupted
from qcgraph.problems import enumerable
from qcgraph.problems.declaration import Strategy
from qcgraph.results.activity import shared_uses, with_times
from qcgraph.results.columns import member_table
from qcgraph.results.groups import Groups
from qcgraph.results.writers.outputs import OutputFiles
from qcgraph.solvers.enumeration.shortlist import Shortlist

SAMPLE = 1000
"""A result holds this many of the largest groups if its list went to files, or is in pieces."""
_EVERY = 2**62
"""More groups than any list has."""


def kept(checked: CheckedRun, files: OutputFiles) -> Groups:
    if checked.analysis.strategy is Strategy.ENUMERATION:
        groups = _enumerated(checked, files)
    else:
        groups = Groups.joined(list(checked.batches()))
    return significance.most_surprising_first(groups) if checked.analysis.explaining.ranks_by_surprise else groups


def _enumerated(checked: CheckedRun, files: OutputFiles) -> Groups:
    analysis, solution = checked.analysis, checked.run.solution
    if analysis.problem.percolates():
        groups = _percolated(checked)
    elif analysis.problem.only_counts():
        _consume(checked, lambda batch: None)
        groups = _ranked(checked, Shortlist(1, None), renumber=True)
    else:
        groups = _maximal(checked, files)
        # A list of millions is measured against chance only on request.
        if analysis.explaining.uses_surprise:
            groups = groups.with_columns(**chance.measured(checked.graph, groups, groups.columns["edges"]))
    if analysis.explaining.significant:
        groups = significance.beyond_chance(groups, checked.run.monitor.notes)
        solution.counts = Counter(groups.sizes.tolist())
    sides = checked.graph.sides if analysis.problem.two_sided else None
    if analysis.grouping.top != "all":
        solution.counts, solution.steps = None, len(groups)
    solution.value = max(solution.counts or groups.least_sizes(sides)[:1].tolist(), default=0)
    solution.bound = None if solution.cut_short else solution.value
    checked.search_seconds = checked.run.elapsed()
    return groups


def _consume(checked: CheckedRun, take: Callable[[Groups], None]) -> None:
    """Ctrl-C ends the list between two batches, so that the counts are those of what was taken."""
    solution, counts = checked.run.solution, Counter[int]()
    with contextlib.suppress(KeyboardInterrupt), contextlib.closing(checked.batches()) as batches:
        for batch in batches:
            with uninterrupted():
                take(batch)
                counts = Counter(solution.counts)
    solution.counts = counts


def _maximal(checked: CheckedRun, files: OutputFiles) -> Groups:
    """A projection's evidence needs the groups in memory, so such a list goes straight to files only if it must."""
    analysis, graph = checked.analysis, checked.graph
    must_hold = not files.can_stream or bool(needs_memory(analysis))
    if must_hold or graph.shared is not None:
        try:
            most = _EVERY if analysis.grouping.top == "all" else int(analysis.grouping.top)
            return _ranked(checked, _collected(checked, most, default_limit(analysis, graph)), renumber=True)
        except TooLong:
            if must_hold:
                raise
        notes = checked.run.monitor.notes
        notes.add("The list is too long to hold, so its file has no evidence. Raise --max-groups for that.")
    sample = Shortlist(SAMPLE, graph.sides if analysis.problem.two_sided else None)

    def take(batch: Groups) -> None:
        measured = checked.maximal.measured(batch)
        files.stream(
            member_table(with_times(graph, measured, shared_uses(graph, measured)), graph, first_rank=sample.seen + 1)
        )
        sample.add(batch)

    _consume(checked, take)
    return _ranked(checked, sample, renumber=False)


def _collected(checked: CheckedRun, most: int, limit: int) -> Shortlist:
    """The `most` largest groups. The search skips whatever is smaller than those."""
    run, analysis = checked.run, checked.analysis
    shortlist = Shortlist(most, checked.graph.sides if analysis.problem.two_sided else None)

    def take(batch: Groups) -> None:
        shortlist.add(batch)
        held = min(shortlist.groups, most)
        require_room(analysis, held, shortlist.members * held // max(shortlist.groups, 1), limit)
        # How soon other threads hear of this varies, and a limit on steps must always cut at one place.
        if analysis.searching.max_steps is None:
            run.least = max(run.least, shortlist.least)

    _consume(checked, take)
    return shortlist


def _ranked(checked: CheckedRun, shortlist: Shortlist, renumber: bool) -> Groups:
    """Largest first. Groups that went to a file keep the ids that they have there."""
    groups, places = shortlist.trim()
    require_none(f"a group {fault}" for _, fault in checked.maximal.repeats(groups))
    order = shortlist.ranking(groups)
    ids = np.arange(len(order)) if renumber else places[order]
    return checked.maximal.measured(groups.taken(order)).with_columns(id=ids + 1)


def _percolated(checked: CheckedRun) -> Groups:
    from qcgraph.solvers.strategies.enumeration import percolated

    run, analysis = checked.run, checked.analysis
    groups = percolated(run, _collected(checked, _EVERY, enumerable.PERCOLATED).trim()[0], checked.forced)
    most = len(groups) if analysis.grouping.top == "all" else int(analysis.grouping.top)
    most = 0 if analysis.problem.only_counts() else min(most, SAMPLE) if run.solution.cut_short else most
    groups = groups.taken(np.arange(min(most, len(groups))))
    require_room(analysis, len(groups), len(groups.members), default_limit(analysis, checked.graph), "group")
    return checked.verdict(groups).groups
