"""How an option, or a problem's parameter, is declared: once, as a field of a dataclass.

The command line, the Python keywords, job files, the reference page and a result's `parameters` all come from it.
"""

import enum
from collections.abc import Callable, Iterator
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Self

from qcgraph.problems.values import Kind, json_form, native
from qcgraph.wording.spelling import flag


class SourceKind(enum.Flag):
    """The kinds of source that an option for reading applies to."""

    FILE = enum.auto()
    NEO4J = enum.auto()
    FRAME = enum.auto()
    OBJECT = enum.auto()
    """A graph in memory that is no table."""
    ANY = FILE | NEO4J | FRAME | OBJECT


class Strategy(enum.Flag):
    """The way from searches to an answer's groups. A problem names one, and an option those that it applies to."""

    BEST_GROUP = enum.auto()
    """A search for the best group, and then for the best beside it."""
    MANY_GROUPS = enum.auto()
    """One sweep for a long list, in which each group depends only on its surroundings."""
    SCORED_GROUPS = enum.auto()
    """The groups that stand out by a score, with no bound."""
    ENUMERATION = enum.auto()
    """Every group of some kind. They may overlap in any way."""
    ASSIGNMENT = enum.auto()
    """Every node is put in one group."""
    SELECTION = BEST_GROUP | MANY_GROUPS | SCORED_GROUPS | ENUMERATION
    ANY = SELECTION | ASSIGNMENT


@dataclass(frozen=True)
class Option:
    kind: Kind
    metavar: str | None
    help: str
    panel: str | None = None
    """Its heading in `--help`, if that is not its class's."""
    flags: tuple[str, ...] = ()
    """Its spellings on the command line, if they do not follow from its name."""
    sources: SourceKind = SourceKind.ANY
    strategies: Strategy = Strategy.ANY
    recorded: bool = False
    """Whether a result's `parameters` has it, when it is not at its default."""


def option(kind: Kind, metavar: str | None, help: str, default: object = None, **details: Any) -> Any:
    """A field that users can set. With `default=MISSING` they must."""
    metadata = {Option: Option(kind, metavar, help, **details)}
    return field(default=() if kind.repeatable and default is None else default, metadata=metadata)


@dataclass(frozen=True)
class Declared:
    """Options that belong together. Each value is checked, and put in its one internal form, when this is made."""

    def __post_init__(self) -> None:
        for name, declared, default in self.options():
            if (value := getattr(self, name)) is not None and value is not default:
                object.__setattr__(self, name, declared.kind.check(flag(name), native(value)))

    @classmethod
    def options(cls) -> Iterator[tuple[str, Option, object]]:
        """Each option's name, declaration and default."""
        return ((own.name, own.metadata[Option], own.default) for own in fields(cls))

    @classmethod
    def take(cls, given: dict[str, Any]) -> Self:
        """Build this from its own keys, and remove them. None means that an option was not given."""
        own = {name: given.pop(name, None) for name, *_ in cls.options()}
        return cls(**{name: value for name, value in own.items() if value is not None})

    def changed(self, test: Callable[[Option], object]) -> dict[str, object]:
        """The options that pass a test and are not at their defaults, with their values."""
        values = ((name, getattr(self, name), default) for name, declared, default in self.options() if test(declared))
        return {
            name: value
            for name, value, default in values
            if value is not default and (default in (None, MISSING) or value != default)
        }

    def parameters(self) -> dict[str, object]:
        """What a result records, as JSON values."""
        return self.as_json(lambda declared: declared.recorded)

    def as_json(self, test: Callable[[Option], object]) -> dict[str, object]:
        forms = {name: declared.kind.as_json or json_form for name, declared, _ in self.options()}
        return {name: forms[name](value) for name, value in self.changed(test).items()}


def parameter(kind: Kind, metavar: str | None, help: str, default: object = None, **details: Any) -> Any:
    """An option of one problem. Results record it."""
    return option(kind, metavar, help, default, recorded=True, **details)
