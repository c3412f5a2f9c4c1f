"""One problem to solve on a graph, with all the options that are not for reading it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from qcgraph.errors import InputError, near_names
from qcgraph.options.enumerating import refuse_misfits
from qcgraph.options.explaining import Explaining
from qcgraph.options.grouping import FEW, Grouping
from qcgraph.options.reading import Reading
from qcgraph.options.searching import Searching
from qcgraph.options.writing import Writing
from qcgraph.problems.declaration import Declared, Option, Strategy
from qcgraph.problems.problem import Problem
from qcgraph.problems.table import COMMANDS, problem_for
from qcgraph.wording.phrases import both
from qcgraph.wording.spelling import COMMAND_LINE, Spelling, flag

SHARED = (Searching, Grouping, Explaining, Reading, Writing)
"""The options of every problem, in the order of `--help`."""


def declared_in(*groups: type[Declared]) -> dict[str, Option]:
    return {name: declared for group in groups for name, declared, _ in group.options()}


EVERY_OPTION = declared_in(*SHARED, *COMMANDS.values())


@dataclass
class Analysis:
    problem: Problem
    searching: Searching
    grouping: Grouping
    explaining: Explaining
    writing: Writing

    @classmethod
    def take(cls, command: str, given: Mapping[str, object], spelling: Spelling = COMMAND_LINE) -> "Analysis":
        """Build an analysis from the options that are left once `Reading` has taken its own."""
        kind = problem_for(command)
        given = {**kind.presets, **{name: value for name, value in given.items() if value is not None}}
        problem = kind.take(given)
        if problem.enumerates():
            given.setdefault("top", "all")
        analysis = cls(
            problem, Searching.take(given), Grouping.take(given), Explaining.take(given), Writing.take(given)
        )
        refuse_unknown(given, declared_in(*SHARED, kind), spelling)
        for options in (analysis.searching, analysis.grouping, analysis.writing):
            if idle := [
                flag(name) for name in options.changed(lambda declared: kind.strategy not in declared.strategies)
            ]:
                reason = "places every node" if kind.strategy is Strategy.ASSIGNMENT else "picks groups out"
                raise InputError(f"{command} {reason}: {both(idle)} {'does' if len(idle) == 1 else 'do'} not apply.")
        if problem.enumerates():
            refuse_misfits(problem, analysis.searching, analysis.grouping, analysis.explaining, analysis.writing)
        return analysis

    @property
    def command(self) -> str:
        return self.problem.command or self.problem.name

    @property
    def strategy(self) -> Strategy:
        if self.problem.enumerates():
            return Strategy.ENUMERATION
        return Strategy.MANY_GROUPS if self.grouping.most > FEW and self.can_sweep else self.problem.strategy

    @property
    def can_sweep(self) -> bool:
        """Whether MANY_GROUPS would do. Options that steer a whole search ask for one."""
        searching = self.searching
        steers = (searching.max_steps, searching.target) != (None, None)
        is_plain = searching.method == "auto" and not steers
        return is_plain and self.problem.lists_steadily(self.grouping.least(self.problem))

    def parameters(self) -> dict[str, object]:
        groups = (self.problem, self.grouping, self.explaining, self.searching, self.writing)
        recorded = {name: value for options in groups for name, value in options.parameters().items()}
        return recorded | ({"top": self.grouping.top} if self.problem.enumerates() else {})


def refuse_unknown(given: Iterable[str], known: Iterable[str], spelling: Spelling) -> None:
    if unknown := list(given):
        typed = spelling.name(unknown[0])
        raise InputError(f"There is no option {typed!r} here. {near_names(typed, map(spelling.name, known))}")
