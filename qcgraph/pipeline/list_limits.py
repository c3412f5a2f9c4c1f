"""How long a list of every group may be when it is held in memory, and what to say past that."""

from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.options.analysis import Analysis
from qcgraph.options.explaining import Explaining
from qcgraph.problems import enumerable
from qcgraph.wording.phrases import both, counted, either
from qcgraph.wording.spelling import flag


class TooLong(InputError):
    """A list is too long to hold."""


def needs_memory(analysis: Analysis) -> list[str]:
    """The options, other than the files, that need the whole list in memory."""
    given = list(analysis.explaining.parameters())
    given += [name for name in ("write", "groups", "previous") if getattr(analysis.writing, name) is not None]
    if analysis.grouping.top != "all":
        given.append("top")
    return [flag(name) for name in given]


def default_limit(analysis: Analysis, graph: Graph) -> int:
    is_plain = analysis.writing.write is None and analysis.explaining == Explaining() and graph.shared is None
    return enumerable.HELD if is_plain else enumerable.STORED


def require_room(analysis: Analysis, groups: int, members: int, default: int, noun: str = "") -> None:
    """`noun` names the groups if they are not the maximal ones themselves."""
    problem = analysis.problem
    limit, most_members = problem.most_held() or default, default * enumerable.MEMBERS_PER_GROUP
    if groups <= limit and (problem.most_held() or members <= most_members):
        return
    what = noun or f"maximal {problem.name}"
    excess = f"There are more than {counted(limit, what)}"
    excess = excess if groups > limit else f"The {what}s have more than {most_members:,} members"
    if problem.percolates() and not noun:
        raise TooLong(f"{excess} to percolate, which is the most that is held in memory. Raise --max-groups.")
    place = "held in memory" if analysis.writing.write is None else "written to Neo4j"
    hints = ["raise --max-groups", "list fewer with --min-size or --top N", "give --count"]
    if not noun:
        others = [*needs_memory(analysis), *["the other files"] * (len(analysis.writing.output) > 1)]
        hints.append(f"stream them to a .csv or .parquet --output{f', without {both(others)}' if others else ''}")
    raise TooLong(f"{excess}, which is the most that is {place}. You can {either(hints)}.")
