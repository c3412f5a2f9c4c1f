"""Which options go with a list of every group."""

from qcgraph.errors import InputError
from qcgraph.options.explaining import Explaining
from qcgraph.options.grouping import Grouping
from qcgraph.options.searching import Searching
from qcgraph.options.writing import Writing
from qcgraph.problems.problem import Problem
from qcgraph.wording.phrases import both
from qcgraph.wording.spelling import flag

FOR_A_LOOP = ("min_size", "around", "time_limit", "max_steps", "threads")
"""What Python's iterators take, beside the options for reading."""
_FOR_A_SEARCH = ("method", "param", "target", "overlap")
_FOR_MEMBERS = ("show", "rank_by", "fringe", "write", "groups", "previous")
_COUNT_SUFFIXES = (".csv", ".json", ".parquet")


def refuse_misfits(problem: Problem, *options: Searching | Grouping | Explaining | Writing) -> None:
    given = {name: value for own in options for name, value in own.changed(lambda _: True).items()}
    if idle := [flag(name) for name in _FOR_A_SEARCH if name in given]:
        raise InputError(f"A list of every group is no search for the best one, so leave out {both(idle)}.")
    if not problem.only_counts():
        return
    idle = [flag(name) for name in _FOR_MEMBERS if name in given]
    if given.get("top") != "all":
        idle.append("--top")
    if idle:
        raise InputError(f"--count lists no group, so leave out either it or {both(idle)}.")
    for path in [path for own in options if isinstance(own, Writing) for path in own.output]:
        if path.suffix.lower() not in _COUNT_SUFFIXES:
            raise InputError(f"Cannot write {path}: with --count, --output must end in {', '.join(_COUNT_SUFFIXES)}.")
