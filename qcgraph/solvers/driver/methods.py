"""Finds a problem's solver, and checks the method and settings that the user chose."""

import math
from collections.abc import Callable
from typing import NamedTuple

from qcgraph.errors import InputError, near_names
from qcgraph.graph.graph import Graph
from qcgraph.options.searching import Searching
from qcgraph.problems.problem import Problem
from qcgraph.problems.table import solver_package
from qcgraph.solvers.driver.instance import Instance, Request
from qcgraph.solvers.driver.lane import Method, Setting
from qcgraph.wording.phrases import either


class Solver(NamedTuple):
    instance: Callable[[Problem, Graph, Request], Instance]
    """The problem's subclass of Instance."""
    method: Method[Instance]
    settings: dict[str, float]


def solver_for(problem: Problem, searching: Searching) -> Solver:
    package = solver_package(type(problem))
    name = searching.method
    if name not in package.METHODS:
        raise InputError(f"{problem.name} has no method {name!r}. Choose from {', '.join(package.METHODS)}.")
    if reason := problem.why_not(name):
        raise InputError(reason)
    method: Method[Instance] = package.METHODS[name]
    method.require()
    if problem.rules() and not method.keeps_rules:
        able = either([other for other, known in package.METHODS.items() if known.keeps_rules])
        raise InputError(f"Method {name} cannot keep {either(problem.rules())}. Use --method {able}.")
    settings = {key: setting.default for key, setting in method.settings.items()}
    for key, value in (searching.param or {}).items():
        if not settings:
            others = [other for other, known in package.METHODS.items() if known.settings]
            hint = f" They go with --method {either(others)}." if others else ""
            raise InputError(f"Method {name} has no --param {key!r}, and no settings.{hint}")
        if key not in settings:
            raise InputError(f"Method {name} has no --param {key!r}. {near_names(key, settings)}")
        settings[key] = _checked(key, value, method.settings[key])
    return Solver(package.INSTANCE, method, settings)


def _checked(name: str, value: object, setting: Setting) -> float:
    whole = isinstance(setting.default, int)
    try:
        number = float(value) if isinstance(value, str | int | float) else math.nan
    except ValueError:
        number = math.nan
    if not setting.least <= number <= setting.most or (whole and not number.is_integer()):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"--param {name} must be {kind} from {setting.least} to {setting.most}, not {value!r}.")
    return int(number) if whole else number
