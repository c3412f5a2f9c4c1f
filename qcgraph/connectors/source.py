"""What the pipeline knows of the place that a graph comes from, and of the place that a result goes to."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from qcgraph.connectors.build import build, refined, summary_of
from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.read_plan import Choices, ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph, Origin
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.options.reading import Reading
from qcgraph.problems.values import names_a_file
from qcgraph.results.evidence import SharedNode
from qcgraph.results.history import History
from qcgraph.results.result import Result


class ResultStore(ABC):
    """The name that one analysis writes, held from before the read until its result is stored or abandoned."""

    has_complete_list: bool
    """Whether what is stored now is a list that nothing cut short."""

    @abstractmethod
    def earlier(self, graph: Graph, previous: History | None) -> History | None:
        """What the last run left for the search. A `previous` one takes its place where nothing is stored."""

    @abstractmethod
    def write(self, result: Result) -> Result:
        """Returns the result with the ids that are stored, and with what changed."""

    @abstractmethod
    def abandon(self, cause: BaseException) -> None:
        """Record that the run failed, unless it has ended."""


class Source(ABC):
    has_columns = True
    """Whether its edges are rows with two columns, which may be read as two sides and may bring weights."""
    is_small = False
    """Whether it is known to take little memory, even with its weights."""
    stores_results = False

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.choices: Callable[[Monitor], Choices] = lambda monitor: Choices()
        """`source_for` sets it, since a source of any kind may come with files that list nodes or values."""

    @contextlib.contextmanager
    def opened(
        self, writers: Sequence[tuple[Analysis, Sequence[str]]], monitor: Monitor
    ) -> Iterator[list[ResultStore]]:
        """It can be read until this ends. Gives a store for each analysis that writes, with the figures it has."""
        yield []

    @abstractmethod
    def read(self, plan: ReadPlan, monitor: Monitor) -> Graph: ...

    def why_empty(self) -> str | None:
        """What to check if it gave no edges, where that is likely to be a mistake in the options."""
        return None

    def describe(self, shared: Array) -> list[SharedNode]:
        """Looks up the shared nodes of a graph whose `shared.is_unread`."""
        raise NotImplementedError

    def mark_reported(self) -> None:
        """The whole job has ended well, so the changes that its stores made have reached the user."""
        return


class TableSource(Source):
    name: str

    @abstractmethod
    def table(self, plan: ReadPlan, monitor: Monitor) -> contextlib.AbstractContextManager[EdgeTable]: ...

    def read(self, plan: ReadPlan, monitor: Monitor) -> Graph:
        if (subjects := self.reading.subjects) is not None and not names_a_file(subjects):
            plan = replace(plan, node_properties=tuple(dict.fromkeys([*plan.node_properties, str(subjects)])))
        plan = replace(plan, choices=self.choices(monitor))
        with self.table(plan, monitor) as table:
            return build(table, self.name, self.reading, plan, monitor)


class GraphSource(Source):
    """A Graph that has been read already, and can still be projected and filtered."""

    is_small = True

    def __init__(self, graph: Graph, reading: Reading) -> None:
        super().__init__(reading)
        self._graph = graph

    def read(self, plan: ReadPlan, monitor: Monitor) -> Graph:
        read, reading = self._graph, self.reading
        earlier = replace(reading, min_weight=None, project=None, max_shared=(), allow_empty=False)
        earlier = replace(earlier, max_weight=None, distance=False, subjects=None, ignore=())
        earlier.refuse_unless_for(None, "a Graph, which has already been read")
        if reading.limits_weights and read.weights is None and read.repeats and not reading.projects:
            limit = "--max-weight" if reading.min_weight is None else "--min-weight"
            raise InputError(f"The Graph has no weights, and has merged its repeated rows. Give {limit} to read().")
        if plan.keeps_shared and read.shared is not None:
            raise InputError("The Graph has been projected already. Give its source, with the options that read() had.")
        for note in read.notes:
            monitor.notes.add(note)
        if not (reading.projects or plan.keeps_shared or reading.limits_weights or reading.distance):
            return read
        graph, details = refined(read, reading, replace(plan, choices=self.choices(monitor)), monitor)
        assert read.origin is not None
        options = read.origin["options"] | reading.recorded()
        for name, stricter in (("min_weight", max), ("max_weight", min)):
            if name in read.origin["options"] and not reading.projects:
                options[name] = stricter(options[name], read.origin["options"][name])
        summary = f"{read.summary()} {summary_of('Then took', graph.nodes, graph.edges, 'that', details)}"
        return replace(graph, origin=Origin(source=read.origin["source"], options=options, summary=summary))
