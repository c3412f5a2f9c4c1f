"""Takes a list of every group to where it is wanted: counts, files, memory or percolation. Each group is checked."""

import contextlib
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from pathlib import Path

import numpy as np

from qcgraph.checks.maximal import MaximalChecker
from qcgraph.checks.verdict import check
from qcgraph.errors import VerificationError
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.options.analysis import Analysis
from qcgraph.pipeline import fit
from qcgraph.pipeline.advice import listing_advice
from qcgraph.pipeline.list_limits import TooLong, default_limit, needs_memory, require_room
from qcgraph.pipeline.signals import uninterrupted
from qcgraph.problems import enumerable
from qcgraph.progress import Watch
from qcgraph.results.communities import MaximalGroups
from qcgraph.results.community import Community
from qcgraph.results.groups import Batch
from qcgraph.results.result import Result
from qcgraph.results.writers.parquet_file import Stream, can_stream, stream_to
from qcgraph.solvers.driver.run import OutOfTime, Run
from qcgraph.solvers.enumeration.percolation import Percolation
from qcgraph.solvers.enumeration.shortlist import Shortlist
from qcgraph.solvers.strategies.enumeration import Enumeration

SAMPLE = 1000
"""A result holds this many of the largest groups if its list went to files, or is in pieces."""
PLAIN_LIST = 10_000
"""Up to this many groups are made at once, which takes a few hundredths of a second."""
_EVERY = 2**62
"""More groups than any list has."""


class Lister:
    """One analysis of a problem that `enumerates`."""

    def __init__(self, graph: Graph, analysis: Analysis, watch: Watch) -> None:
        self.graph, self.analysis, self.watch = graph, analysis, watch
        self.streams: dict[Path, Stream] = {}
        """The output files that have been filled, and are still to be put in their places."""
        self._forced = fit.find_around(graph, analysis.grouping.around)
        self._run = Run(graph, analysis, watch)
        self._notes: list[str] = []
        self._counts: Counter[int] | None = None
        self._begin()

    def _begin(self) -> None:
        problem = self.analysis.problem
        least = problem.percolates() or self.analysis.grouping.least(problem)
        forced = self._forced[:0] if problem.percolates() else self._forced
        self.enumeration = Enumeration(self._run, least, forced)
        self._checker = MaximalChecker(self.graph, problem.two_sided, least, forced)

    def checked_batches(self) -> Generator[Batch, None, None]:
        with contextlib.closing(self.enumeration.batches()) as batches:
            for batch in batches:
                _require_none(self._checker.faults(batch))
                yield batch

    def answer(self, read_seconds: float, files: contextlib.ExitStack) -> Result:
        """`files` takes charge of the streams."""
        graph, analysis, problem = self.graph, self.analysis, self.analysis.problem
        if problem.percolates():
            groups = self._percolated()
        elif problem.only_counts():
            groups = self._counted()
        else:
            groups = self._listed(files)
        stopped, counts = self.enumeration.stopped, self._counts
        sizes = counts or [
            min(len(g.left or []), len(g.right or [])) if problem.two_sided else g.size for g in groups[:1]
        ]
        value, complete = max(sizes, default=0), stopped == "proved"
        seconds = {"read": read_seconds, "compile": self.watch.compile_seconds, "search": self._run.elapsed()}
        result = Result(
            problem=problem.name,
            parameters=analysis.parameters(),
            method=analysis.searching.method,
            seed=analysis.searching.seed,
            value=value,
            bound=value if complete else None,
            optimal=complete,
            stopped=stopped,
            steps=len(groups) if counts is None else self.enumeration.counts.total(),
            graph={"nodes": graph.nodes, "edges": graph.edges, "loops": graph.loops, "repeats": graph.repeats},
            seconds={phase: round(max(spent, 0), 4) for phase, spent in seconds.items()} | {"to_best": 0, "write": 0},
            communities=groups,
            source=graph,
            complete=complete,
            reading=graph.origin,
            count=None if counts is None else counts.total(),
            counts=None if counts is None else dict(sorted(counts.items())),
        )
        result.notes.extend([*self.watch.notes, *self._notes, *listing_advice(result, graph, analysis, self.watch)])
        return result

    def _counted(self) -> Sequence[Community]:
        with contextlib.suppress(KeyboardInterrupt), contextlib.closing(self.enumeration.batches(False)) as batches:
            for _ in batches:
                pass
        self._counts = self.enumeration.counts
        return []

    def _listed(self, files: contextlib.ExitStack) -> Sequence[Community]:
        """A projection's evidence needs the groups in memory, so such a list goes straight to files only if it must."""
        if not can_stream(self.analysis.writing.output) or needs_memory(self.analysis):
            return self._held()
        if self.graph.shared is not None:
            with contextlib.suppress(TooLong):
                return self._held()
            self._notes.append(
                "The list is too long to hold, so its file has no evidence. Raise --max-groups for that."
            )
            self._begin()
        return self._streamed(files)

    def _streamed(self, files: contextlib.ExitStack) -> Sequence[Community]:
        self.streams = {path: files.enter_context(stream_to(path, self.graph)) for path in self.analysis.writing.output}
        sample, self._counts = Shortlist(SAMPLE, self.enumeration.sides), Counter()
        with contextlib.suppress(KeyboardInterrupt):
            for batch in self.checked_batches():
                with uninterrupted():
                    for stream in self.streams.values():
                        stream.add(batch)
                    sample.add(batch)
                    self._counts = self.enumeration.counts.copy()
        batch, places = sample.trim()
        order = sample.ranking(batch)
        return self._groups(batch, order, places[order] + 1)

    def _held(self) -> Sequence[Community]:
        analysis, is_all = self.analysis, self.analysis.grouping.top == "all"
        shortlist = self._collected(
            _EVERY if is_all else int(analysis.grouping.top), default_limit(analysis, self.graph)
        )
        self._counts = self._counts if is_all else None
        batch, _ = shortlist.trim()
        _require_none(self._checker.repeats(batch))
        return self._groups(batch, shortlist.ranking(batch), np.arange(1, batch.groups + 1))

    def _groups(self, batch: Batch, order: Array, ids: Array) -> Sequence[Community]:
        groups = MaximalGroups(self.graph, self.analysis.problem.two_sided, batch, order, ids)
        return groups if len(groups) > PLAIN_LIST else list(groups)

    def _collected(self, most: int, limit: int) -> Shortlist:
        """The `most` largest groups, checked. With `most`, the search skips whatever is smaller than those."""
        enumeration, shortlist = self.enumeration, Shortlist(most, self.enumeration.sides)
        self._counts = Counter()
        with contextlib.suppress(KeyboardInterrupt):
            for batch in self.checked_batches():
                with uninterrupted():
                    shortlist.add(batch)
                    self._counts = enumeration.counts.copy()
                held = min(shortlist.groups, most)
                require_room(self.analysis, held, shortlist.members * held // max(shortlist.groups, 1), limit)
                # How soon other threads hear of this varies, and a limit on steps must always cut at one place.
                if self.analysis.searching.max_steps is None:
                    enumeration.least = max(enumeration.least, shortlist.least)
        return shortlist

    def _percolated(self) -> Sequence[Community]:
        graph, problem, grouping = self.graph, self.analysis.problem, self.analysis.grouping
        percolation = Percolation(
            graph, self._collected(_EVERY, enumerable.PERCOLATED).trim()[0], problem.percolates() or 0
        )
        try:
            if self.enumeration.stopped != "interrupted":
                percolation.join(self._run.checkpoint("percolate", lambda: 0))
        except (OutOfTime, KeyboardInterrupt) as cause:
            self.enumeration.stopped = "time" if isinstance(cause, OutOfTime) else "interrupted"
        batch = percolation.communities()
        held = np.concatenate([[0], np.cumsum(np.isin(batch.nodes, self._forced))])[batch.first]
        places = np.flatnonzero((batch.sizes >= grouping.least(problem)) & (np.diff(held) == len(self._forced)))
        self._counts = Counter(batch.sizes[places].tolist()) if grouping.top == "all" else None
        if problem.only_counts():
            return []
        places = places[np.argsort(-batch.sizes[places], kind="stable")]
        places = places if grouping.top == "all" else places[: int(grouping.top)]
        batch = batch.taken(places if self.enumeration.stopped == "proved" else places[:SAMPLE])
        require_room(self.analysis, batch.groups, len(batch.nodes), default_limit(self.analysis, self.graph), "group")
        verdict = check(graph, problem, grouping, np.split(batch.nodes, batch.first[1:])[:-1], forced=self._forced)
        _require_none((0, fault.split(" ", 2)[2]) for fault in verdict.faults)
        return verdict.communities


def _require_none(faults: Iterable[tuple[int, str]]) -> None:
    for _, fault in faults:
        raise VerificationError(f"The answer failed verification, which is a bug in qcgraph: a group {fault}.")
