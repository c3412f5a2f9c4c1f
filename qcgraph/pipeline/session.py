"""Takes analyses through the stages: hold their names, read, fit, solve and check, deliver."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from qcgraph.connectors.source import ResultStore
from qcgraph.connectors.sources import source_for
from qcgraph.errors import Error, InputError
from qcgraph.graph.graph import Graph
from qcgraph.monitor import Monitor, Notes
from qcgraph.options.analysis import Analysis
from qcgraph.options.reading import Reading
from qcgraph.pipeline import explain, fit, rehearsals, review, significance
from qcgraph.pipeline.answer import answer
from qcgraph.pipeline.deliver import deliver
from qcgraph.pipeline.follow_up import saved
from qcgraph.pipeline.plan import read_plan_for, shared_read
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.table import checker_module
from qcgraph.progress import Progress
from qcgraph.results.history import History
from qcgraph.results.result import Result
from qcgraph.results.writers.outputs import OutputFiles, check_writable
from qcgraph.solvers.driver.methods import solver_for
from qcgraph.wording.spelling import COMMAND_LINE, Spelling


class Read(NamedTuple):
    graph: Graph
    seconds: float
    notes: Notes


def analyse(
    command: str,
    source: object,
    given: Mapping[str, object],
    progress: Callable[[Progress], object] | None,
    spelling: Spelling = COMMAND_LINE,
) -> Result:
    """One analysis from start to end. `given` has the options as a user gave them."""
    options = dict(given)
    reading = Reading.take(options)
    analysis = Analysis.take(command, options)
    with Session(source, reading, [analysis], Monitor(progress), spelling).open() as session:
        return session.analyse(analysis)


class Session:
    """Several analyses over one read of a source. Whatever can be refused is refused before the read."""

    def __init__(
        self,
        source: object,
        reading: Reading,
        analyses: Sequence[Analysis],
        monitor: Monitor,
        spelling: Spelling = COMMAND_LINE,
    ) -> None:
        self._source, self._analyses = source_for(source, reading), analyses
        self._monitor, self._spelling = monitor, spelling
        self._writers = [analysis for analysis in analyses if analysis.writing.write is not None]
        self._stores: dict[int, ResultStore] = {}
        self._reads: dict[tuple[bool, ...], Read] = {}
        self.went_well = True
        self._validate(source, reading)
        self._previous = {id(analysis): saved.previous_of(analysis) for analysis in analyses}

    def _validate(self, source: object, reading: Reading) -> None:
        paths = [path.resolve() for analysis in self._analyses for path in analysis.writing.files]
        if len(set(paths)) < len(paths) or len({analysis.writing.write for analysis in self._writers}) < len(
            self._writers
        ):
            raise InputError("Two results would go to the same --output file or --write name.")
        if self._writers and not self._source.stores_results:
            raise InputError("--write stores a result in Neo4j, so the source must be Neo4j. For a file use --output.")
        inputs = [source, reading.nodes, reading.subjects, *reading.ignore]
        inputs += [values for analysis in self._analyses for values in analysis.problem.given_node_values()]
        for analysis in self._analyses:
            if analysis.problem.two_sided and reading.projects:
                raise InputError(f"{analysis.command} needs two sides, and --via and --project leave only one.")
            checker_module(type(analysis.problem))
            significance.refuse_misfits(analysis)
            # A sweep uses none of the methods, which are slow to import.
            if analysis.strategy is not Strategy.MANY_GROUPS or analysis.searching.param:
                solver_for(analysis.problem, analysis.searching)
            for path in analysis.writing.files:
                check_writable(path, inputs)
            review.require_writable(analysis, inputs, self._monitor)

    @contextlib.contextmanager
    def open(self, *, with_helpers: bool = True) -> Iterator["Session"]:
        """Helpers are processes that compile on the spare cores, if anything must be compiled."""
        with contextlib.ExitStack() as stack:
            stack.enter_context(self._monitor.listening())
            if with_helpers:
                stack.enter_context(rehearsals.helped(lambda: rehearsals.shares_for(self._analyses)))
            for analysis in self._analyses:
                if analysis.searching.scheduler is not None:
                    from qcgraph.connectors.dask_client import client_for

                    client = stack.enter_context(client_for(analysis.searching.scheduler))
                    analysis.searching = replace(analysis.searching, scheduler=client)
            writers = [(analysis, self._figures(analysis)) for analysis in self._writers]
            stores = stack.enter_context(self._source.opened(writers, self._monitor))
            self._stores = dict(zip(map(id, self._writers), stores, strict=True))
            yield self
            if self.went_well:
                self._source.mark_reported()

    def _figures(self, analysis: Analysis) -> tuple[str, ...]:
        checked = checker_module(type(analysis.problem)).CHECKER.figures
        return (*checked, *explain.added_figures(analysis.problem, self._source.reading))

    def read(self, analysis: Analysis) -> Read:
        """A source is read again only if an analysis takes it differently."""
        way = shared_read(analysis, self._source)
        if way not in self._reads:
            monitor, began = self._monitor.starting_from(self._monitor.notes), self._monitor.clock.now()
            alike = [other for other in self._analyses if shared_read(other, self._source) == way]
            graph = self._source.read(read_plan_for(alike, self._source), monitor)
            self._reads[way] = Read(graph, monitor.clock.now() - began, monitor.notes)
        return self._reads[way]

    def analyse(self, analysis: Analysis) -> Result:
        """If only the write fails, the error carries the `result`."""
        store = self._stores.get(id(analysis))
        try:
            result = self._analyse(analysis, store)
        except Error as error:
            self.went_well = False
            if store:
                store.abandon(error)
            raise
        finally:
            self._monitor.clock.take_compile_seconds()
        self.went_well &= result.stopped != "interrupted"
        return result

    def is_kept(self, analysis: Analysis, result: Result) -> bool:
        """Whether the next run may follow this result. One that is in doubt never replaces a good one."""
        if analysis.writing.write is not None:
            return result.written is not None
        is_whole = result.complete or (analysis.writing.allow_incomplete and result.stopped != "interrupted")
        return is_whole and not self._is_empty(analysis)

    def _is_empty(self, analysis: Analysis) -> bool:
        graph = self.read(analysis).graph
        has_shared = analysis.problem.keeps_shared and graph.shared is not None and len(graph.shared.ids) > 0
        return not (graph.edges or has_shared or graph.is_part or self._source.reading.allow_empty)

    def _analyse(self, analysis: Analysis, store: ResultStore | None) -> Result:
        graph, seconds, notes = self.read(analysis)
        monitor = self._monitor.starting_from(notes)
        is_empty = self._is_empty(analysis)
        if is_empty and (cause := self._source.why_empty()):
            if store:
                raise InputError(f"{cause} The stored result was left as it is.")
            monitor.notes.add(cause)
        graph = fit.graph_for(graph, analysis.problem, monitor, self._source.describe)
        explain.require_properties(graph, analysis.explaining)
        previous = self._previous[id(analysis)]
        before = None if previous is None else History.of(previous)
        if store:
            given, before = before, store.earlier(graph, before)
            if given is not None and before is not given:
                monitor.notes.add("Ids and dismissals follow the result that is stored in Neo4j, and not --previous.")
        with OutputFiles(analysis.writing.output, analysis.writing.groups) as files:
            result = answer(graph, analysis, seconds, files, monitor, before)
            result = explain.explained(
                result, graph, analysis.explaining, self._source.describe, self._figures(analysis)
            )
            result = review.with_review(result, graph, analysis, monitor)
            if before is not None and not store:
                assert previous is not None
                result = saved.followed(previous, before, result)
            return deliver(
                result,
                analysis.writing,
                store,
                files,
                read_was_empty=is_empty,
                clock=monitor.clock,
                spelling=self._spelling,
            )
