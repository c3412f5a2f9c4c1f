"""Takes analyses through the stages: hold their names, read, fit, solve and check, deliver."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.errors import Error, InputError
from qcgraph.graph.graph import Graph
from qcgraph.options.analysis import Analysis
from qcgraph.options.reading import Reading
from qcgraph.pipeline import explain, fit
from qcgraph.pipeline.answer import answer
from qcgraph.pipeline.deliver import deliver
from qcgraph.pipeline.plan import read_plan_for, shared_read
from qcgraph.pipeline.read import read_source
from qcgraph.problems.table import checker_module
from qcgraph.progress import Progress, Remarks, Watch
from qcgraph.results.evidence import SharedNode
from qcgraph.results.result import Result
from qcgraph.results.writers import outputs
from qcgraph.solvers.driver.methods import solver_for
from qcgraph.wording.phrases import both
from qcgraph.wording.spelling import COMMAND_LINE, Spelling, flag

if TYPE_CHECKING:
    from qcgraph.connectors.neo4j.client.database import Database
    from qcgraph.connectors.neo4j.write.store import Store
    from qcgraph.jit import Array
    from qcgraph.results.writers.parquet_file import Stream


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
    with Session(source, reading, [analysis], Watch(progress), spelling).open() as session:
        return session.analyse(analysis)


class Session:
    """Several analyses over one read of a source. Whatever can be refused is refused before the read."""

    def __init__(
        self,
        source: object,
        reading: Reading,
        analyses: Sequence[Analysis],
        watch: Watch,
        spelling: Spelling = COMMAND_LINE,
    ) -> None:
        self.source, self.reading, self.analyses, self.watch = source, reading, analyses, watch
        self.spelling = spelling
        self._stores: dict[int, Store] = {}
        self._graphs: dict[tuple[bool, bool], tuple[Graph, float, Remarks]] = {}
        self._common = watch.remarks()
        self._went_well = True
        self._database: Database | None = None
        self._validate()

    def _validate(self) -> None:
        paths = [path.resolve() for analysis in self.analyses for path in analysis.writing.output]
        names = [analysis.writing.write for analysis in self.analyses if analysis.writing.write is not None]
        if len(set(paths)) < len(paths) or len(set(names)) < len(names):
            raise InputError("Two results would go to the same --output file or --write name.")
        if names and not is_neo4j(self.source):
            raise InputError("--write stores a result in Neo4j, so the source must be Neo4j. For a file use --output.")
        inputs = [self.source, self.reading.nodes, *(v for a in self.analyses for v in a.problem.given_node_values())]
        for analysis in self.analyses:
            if analysis.problem.two_sided and self.reading.projects:
                raise InputError(f"{analysis.command} needs two sides, and --via and --project leave only one.")
            checker_module(type(analysis.problem))
            solver_for(analysis.problem, analysis.searching)
            for path in analysis.writing.output:
                outputs.check_writable(path, inputs)

    @contextlib.contextmanager
    def open(self) -> Iterator["Session"]:
        with contextlib.ExitStack() as stack:
            stack.enter_context(self.watch.listening())
            for analysis in self.analyses:
                if analysis.searching.scheduler is not None:
                    from qcgraph.connectors.dask_client import client_for

                    client = stack.enter_context(client_for(analysis.searching.scheduler))
                    analysis.searching = replace(analysis.searching, scheduler=client)
            if is_neo4j(self.source):
                self._connect(stack)
            self._common = self.watch.remarks()
            yield self
            if self._database is not None and self._went_well:
                from qcgraph.connectors.neo4j.write.lease import mark_reported

                mark_reported(self._database, [store.lease for store in self._stores.values() if not store.dry])

    def _connect(self, stack: contextlib.ExitStack) -> None:
        from qcgraph.connectors.neo4j.client.connection import connect
        from qcgraph.connectors.neo4j.write.store import Store

        self._database = stack.enter_context(connect(self.source, self.reading))
        writers = [analysis for analysis in self.analyses if analysis.writing.write is not None]
        self._stores = {id(a): Store(self._database, self.reading, a, self.watch) for a in writers}
        marks = [(store.wanted.labels, store.wanted.properties) for store in self._stores.values()]
        for used in ([name for own in marks for name in own[kind]] for kind in (0, 1)):
            if len(set(used)) < len(used):
                raise InputError("Two results would use the same label or property. Change a name or --write-label.")
        for store in self._stores.values():
            stack.enter_context(store.holding())

    def read(self, analysis: Analysis) -> tuple[Graph, float]:
        """The graph and the seconds it took. A source is read again only if an analysis takes it differently.

        The watch is left with the notes of this read, and with none of another read or analysis.
        """
        in_neo4j = self._database is not None
        way = shared_read(analysis, self.reading, in_neo4j)
        if way not in self._graphs:
            self.watch.go_back_to(self._common)
            began = self.watch.now()
            alike = [other for other in self.analyses if shared_read(other, self.reading, in_neo4j) == way]
            plan = read_plan_for(alike, self.reading, in_neo4j, self.source)
            graph = read_source(self.source, self.reading, plan, self.watch, self._database)
            self._graphs[way] = graph, self.watch.now() - began, self.watch.remarks()
        graph, seconds, remarks = self._graphs[way]
        self.watch.go_back_to(remarks)
        return graph, seconds

    def analyse(self, analysis: Analysis) -> Result:
        """If only the write fails, the error carries the `result`."""
        store = self._stores.get(id(analysis))
        try:
            graph, seconds = self.read(analysis)
            is_empty = not (graph.edges or graph.is_part or self.reading.allow_empty)
            if self._database is not None and is_empty:
                if store:
                    raise InputError(f"{_why_empty(self.reading)} The stored result was left as it is.")
                self.watch.note(_why_empty(self.reading))
            graph = fit.graph_for(graph, analysis.problem, self.watch)
            explain.require_properties(graph, analysis.explaining)
            with contextlib.ExitStack() as files:
                result, streams = self._answer(graph, analysis, seconds, files)
                result = explain.explained(result, graph, analysis.explaining, self._describe)
                result = deliver(result, analysis.writing, store, is_empty, self.watch, self.spelling, streams)
        except Error as error:
            self._went_well = False
            if store:
                store.abandon(error)
            raise
        finally:
            self.watch.restart_compile_seconds()
        if result.stopped == "interrupted":
            self._went_well = False
        return result

    def _answer(
        self, graph: Graph, analysis: Analysis, seconds: float, files: contextlib.ExitStack
    ) -> tuple[Result, Mapping[Path, "Stream"]]:
        """The result, and the output files that were filled on the way."""
        if not analysis.problem.enumerates():
            return answer(graph, analysis, seconds, self.watch), {}
        from qcgraph.pipeline.listing import Lister

        lister = Lister(graph, analysis, self.watch)
        return lister.answer(seconds, files), lister.streams

    def _describe(self, internal: "Array") -> list[SharedNode]:
        from qcgraph.connectors.neo4j.read.via import describe

        assert self._database is not None
        return describe(self._database, self.reading, internal)


def _why_empty(reading: Reading) -> str:
    suspects = (
        ["the labels and types in --query"] if reading.query else ["--label", "--via" if reading.via else "--type"]
    )
    suspects += [flag(name) for name in reading.recorded() if name in ("where", "cypher_param", "min_weight", "mutual")]
    found = "no nodes that share one" if reading.projects else "no relationships"
    return f"The read found {found}. Check {both(suspects)}, or give --allow-empty if that is normal."
