"""Every failure that qcgraph expects. Each message gives the cause and, where there is one, a hint."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qcgraph.results.result import Result


class Error(Exception):
    """Base class of qcgraph's errors."""

    exit_code = 1
    result: "Result | None" = None
    """The verified Result, if the search succeeded and only storing it failed."""


class InputError(Error, ValueError):
    """An option, a file or a graph that cannot be used."""

    exit_code = 2


class ServerError(Error):
    """Neo4j or a Dask scheduler refused, or could not be reached."""

    exit_code = 3


class BusyError(Error):
    """Another run holds the name of the result."""

    exit_code = 4


class LostHoldError(BusyError):
    """A run lost its hold on a name, perhaps in the middle of a write. A scheduler must not take that for a skip."""

    exit_code = ServerError.exit_code


class VerificationError(Error):
    """An answer does not meet its problem's definition."""


def did_you_mean(name: str, known: Iterable[object]) -> str:
    """A sentence that offers what a mistyped `name` may have meant. Empty if nothing is close."""
    by_case = {str(other).casefold(): str(other) for other in known}
    close = difflib.get_close_matches(name.casefold(), by_case, n=3)
    close = close or [other for other in by_case if len(name) > 2 and name.casefold() in other.split()][:3]
    return f"Did you mean {' or '.join(repr(by_case[match]) for match in close)}?" if close else ""


def near_names(name: str, known: Iterable[object]) -> str:
    """The same, or else the choices."""
    listed = sorted(set(map(str, known)))
    if not listed:
        return "There are none."
    choices = f"Choose from {', '.join(map(repr, listed[:12]))}{', ...' if len(listed) > 12 else '.'}"
    return did_you_mean(name, listed) or choices


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs the {extra!r} extra. In a clone of qcgraph, run: pip install '.[{extra}]'"
        ) from None
