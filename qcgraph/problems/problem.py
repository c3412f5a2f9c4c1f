"""What every problem declares. The rest of the code asks these questions, and never which problem it has."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import MISSING, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self, TypeAlias

from qcgraph.errors import InputError
from qcgraph.problems.declaration import Declared, Strategy
from qcgraph.wording.phrases import counted
from qcgraph.wording.spelling import flag

if TYPE_CHECKING:
    from qcgraph.jit import Array


class Group(Protocol):
    """What a problem may know of the best group in an answer."""

    @property
    def size(self) -> int: ...
    @property
    def weight(self) -> float | None: ...
    @property
    def left(self) -> Sequence[Hashable] | None: ...
    @property
    def right(self) -> Sequence[Hashable] | None: ...


Measured: TypeAlias = Mapping[str, "Array"]
"""The columns of checked groups."""


class Weights(Protocol):
    """What a problem may know of a graph."""

    @property
    def edges(self) -> int: ...
    @property
    def weights(self) -> "Array | None": ...
    @property
    def rows(self) -> "Array | None": ...
    @property
    def distance(self) -> bool: ...
    @property
    def node_weights(self) -> "Array | None": ...


@dataclass(frozen=True)
class Problem(Declared):
    """What is asked of a graph. A subclass's fields are its parameters."""

    name: ClassVar[str]
    """As results record it. Its checker is `checks/NAME.py` and its solver `solvers/NAME`, with underscores."""
    command: ClassVar[str] = ""
    """The name of its command, if that differs."""
    help: ClassVar[str]
    """For `--help`: a line, perhaps a paragraph, and an example."""
    place: ClassVar[int] = 99
    """Its place among the commands in `--help`."""
    methods: ClassVar[tuple[str, ...]] = ()
    """For `--help`, which must not import a solver: the methods beside `auto`."""
    presets: ClassVar[Mapping[str, object]] = {}
    """Its own defaults for any options. Results record them as if they had been given."""
    warm_up: ClassVar[Sequence[Mapping[str, object]]] = ({},)
    """Sets of options that together reach all of its kernels."""

    warm_up_enumeration: ClassVar[Sequence[Mapping[str, object]]] = ()
    """The same for the kernels that make long lists, which run under no method."""

    two_sided: ClassVar[bool] = False
    """Whether its groups have two sides, with possible edges only across."""
    keeps_shared: ClassVar[bool] = False
    """Whether it weighs the shared values itself. Its graph is then not projected: the edges are the direct ones
    between subjects, and `graph.shared` has every value that two subjects have, hubs included."""
    uses_edge_weights: ClassVar[bool] = False
    signed: ClassVar[bool] = False
    """Whether a negative weight pushes a pair apart, and -inf forbids it."""
    strategy: ClassVar[Strategy] = Strategy.BEST_GROUP
    """`Analysis.strategy` turns BEST_GROUP into another where the options ask for a long list."""
    minimises: ClassVar[bool] = False
    group_noun: ClassVar[str] = ""
    """What one group is called, if that is not the problem's name."""
    listed_as: ClassVar[str] = "group"
    """What it is called where they are counted."""
    none_found: ClassVar[str] = ""
    """What it means if a whole search with no conditions finds no group."""

    @classmethod
    def take(cls, given: dict[str, Any]) -> Self:
        for name, _, default in cls.options():
            if default is MISSING and given.get(name) is None:
                raise InputError(f"{cls.name} needs {flag(name)}.")
        return super().take(given)

    @classmethod
    def module(cls) -> str:
        return cls.name.replace("-", "_")

    def given_node_weights(self) -> object:
        """The file, property, mapping or list that weighs the nodes, or None."""
        return None

    def given_node_labels(self) -> dict[str, object]:
        """By option: the file, property or mapping that labels the nodes."""
        return {}

    def given_node_sets(self) -> dict[str, object]:
        """By option: the file, property or ids that pick out some nodes. Those get the label 0."""
        return {}

    def given_node_values(self) -> list[object]:
        """All of those together."""
        return [self.given_node_weights(), *self.given_node_labels().values(), *self.given_node_sets().values()]

    def given_answers(self) -> Sequence[Path]:
        """The files of reviewed pairs."""
        return ()

    def review_sheet(self) -> Path | None:
        """Where to write pairs for review."""
        return None

    def rules(self) -> list[str]:
        """The options given that restrict the answer in ways that not every method can keep."""
        return []

    def needs_calibration(self) -> bool:
        """Whether its solver package's `CALIBRATE` must first choose some parameters from the graph."""
        return False

    def enumerates(self) -> bool:
        """Whether the answer is every group of some kind, which may overlap in any way, and not a search's best."""
        return False

    def percolates(self) -> int | None:
        """K, if those groups are the communities of K-clique percolation. Otherwise they are the maximal ones."""
        return None

    def only_counts(self) -> bool:
        """Whether the answer is only how many there are of each size."""
        return False

    def most_held(self) -> int | None:
        """The longest list that the user allows in memory, if they have said."""
        return None

    def least_degree(self, size: int) -> int:
        """The neighbours that every member has, in any group of at least this size."""
        return 0

    def reach(self, size: int) -> int | None:
        """The most hops between two members, in any group of at least this size, if that is bounded."""
        return None

    def lists_steadily(self, size: int) -> bool:
        """Whether a long list of groups of at least this size is made one component at a time."""
        return False

    def smallest_group(self) -> int:
        """The default `min_size` when several groups are listed."""
        return 2

    def why_not(self, method: str) -> str | None:
        """Why one of its methods cannot solve it with these parameters, if it cannot."""
        return None

    def notes_on_graph(self, graph: Weights) -> Iterator[str]:
        """What to say before the search. It raises if the question makes no sense for this graph."""
        return iter(())

    def notes_on_groups(self, groups: Measured) -> Iterator[str]:
        """What to say of groups that are valid, but probably not what was wanted."""
        return iter(())

    def relaxations(self) -> list[str]:
        """What to try when there is no group."""
        return []

    @classmethod
    def definition(cls, parameters: Mapping[str, Any]) -> str:
        """What a group is, in sentences for someone who did not run the command. `parameters` are a result's."""
        return cls.help.partition("\n")[0]

    @classmethod
    def measure(cls, parameters: Mapping[str, Any]) -> str:
        """What `value` and `bound` are, as the blank in "It has a ... of 12"."""
        return "group count" if cls.minimises else "side length" if cls.two_sided else "size"

    @classmethod
    def describe_best(cls, value: float, best: Group) -> tuple[str, str]:
        """The two blanks in "The ... group ...", for a problem that picks groups."""
        return "largest", f"has {counted(value, 'member')}"

    @classmethod
    def describe_all(cls, value: float, groups: int) -> str:
        """The answer of a problem that places every node."""
        return counted(groups, "group")


def some_groups(marked: "Array") -> str:
    """The subject of a note on the groups that a test has marked."""
    return "The group" if len(marked) == 1 else f"{marked.sum():,} of the groups"
