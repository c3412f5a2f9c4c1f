"""How a figure of a group is declared: once, as a field of `Community`. Every output follows from that."""

import enum
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field
from typing import Any


class Output(enum.Flag):
    """JSON has every figure."""

    TERMINAL = enum.auto()
    TABLES = enum.auto()
    """Frames, CSV, Parquet and GraphML."""
    REPORT = enum.auto()
    NEO4J = enum.auto()
    ALL = TERMINAL | TABLES | REPORT | NEO4J


@dataclass(frozen=True)
class Figure:
    heading: str
    help: str
    """Both may name one of a result's parameters in braces."""
    format: str | Callable[[float], str] = ".3g"
    place: int = 50
    """Among the figures in any output."""
    outputs: Output = Output.ALL

    def text(self, value: float) -> str:
        return format(value, self.format) if isinstance(self.format, str) else self.format(value)

    def heading_for(self, parameters: Mapping[str, object]) -> str:
        return self.heading.format_map(parameters)


def figure(heading: str, help: str, required: bool = False, **details: Any) -> Any:
    return field(default=MISSING if required else None, metadata={Figure: Figure(heading, help, **details)})


def plain() -> Any:
    """A required field that is no figure. After a figure, a type checker wants every field to be assigned."""
    return field()
