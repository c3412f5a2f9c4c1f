"""The commands that find groups, one for each declared problem."""

from dataclasses import MISSING, replace
from typing import Any

from qcgraph.cli import tables
from qcgraph.cli.parameters import Command, SourceArgument, taking, with_mappings
from qcgraph.cli.terminal import Terminal
from qcgraph.errors import Error
from qcgraph.options.analysis import SHARED, declared_in
from qcgraph.problems import table
from qcgraph.problems.problem import Problem
from qcgraph.wording.phrases import either


def _command(name: str, problem: type[Problem]) -> Command:
    def command(source: SourceArgument, **given: Any) -> None:
        with Terminal(given) as terminal:
            from qcgraph.pipeline.session import analyse

            try:
                result = analyse(name, source, with_mappings(given, options), terminal.progress)
            except Error as error:
                if error.result is not None:
                    tables.show_result(terminal, error.result)
                raise
            tables.show_result(terminal, result)

    options = {
        key: option for key, option in declared_in(problem, *SHARED).items() if problem.strategy in option.strategies
    }
    method = options["method"]
    options["method"] = replace(method, help=f"{either(['auto', *problem.methods])}. {method.help}")
    defaults = {
        key: problem.presets.get(key, MISSING if default is MISSING else None) for key, _, default in problem.options()
    }
    command.__name__, command.__doc__ = name.replace("-", "_"), problem.help
    return taking(options, defaults)(command)


COMMANDS = [_command(name, problem) for name, problem in table.COMMANDS.items()]
