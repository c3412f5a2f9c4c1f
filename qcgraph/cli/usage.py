"""Words mistakes on the command line as every other error is worded: a line with the cause, and one with a hint."""

import contextlib
import inspect
import re
from pathlib import Path
from typing import Any, get_args

import typer
from typer.core import TyperCommand

from qcgraph.cli.terminal import printable, say, warn
from qcgraph.errors import InputError
from qcgraph.wording.phrases import repeated

_LOGIN = re.compile(r"--(password|user|username)|-[pu]")


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number such as 10 or 0.5.") from None


def whole_number(text: str) -> int:
    """1e6 and 2.0 are whole too."""
    with contextlib.suppress(ValueError):
        return int(text)
    with contextlib.suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    raise typer.BadParameter(f"{text!r} is not a whole number.")


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            values, rest, given = self.make_parser(ctx).parse_args(list(args))
            if rest or not self._took(ctx, {option.name: values[option.name] for option in given}):
                rest = super().parse_args(ctx, args)
        except Exception as error:
            # The class of usage errors has moved between releases of Typer.
            if not hasattr(error, "format_message"):
                raise
            say(f"Error: {printable(error.format_message())}\n{self._hint(error)}")
            raise typer.Exit(InputError.exit_code) from None
        for option in dict.fromkeys(given):
            if given.count(option) > 1 and not option.multiple:
                warn(repeated(max(option.opts, key=len), values[option.name]))
        return rest

    def _took(self, ctx: Any, values: dict[Any, Any]) -> bool:
        """Convert the values of a faultless command. Typer would import Pydantic, which outlasts a small search."""
        assert self.callback is not None
        parameters = inspect.signature(self.callback).parameters
        required = {name for name, parameter in parameters.items() if parameter.default is parameter.empty}
        if not required <= values.keys() <= parameters.keys():
            return False
        taken = {}
        for name, value in values.items():
            typed, declared = get_args(parameters[name].annotation)
            if typed is Path or not isinstance(value, str | bool | list):
                return False
            try:
                taken[name] = declared.parser(value) if declared.parser else value
            except typer.BadParameter:
                return False
        ctx.params = taken
        return True

    def _hint(self, error: Exception) -> str:
        option = getattr(error, "option_name", "")
        if _LOGIN.fullmatch(option):
            return "The login comes from NEO4J_USERNAME and NEO4J_PASSWORD, or from --env-file."
        if option and self.name == "run":
            return 'A job\'s options go in its file, in lines such as env-file = "neo4j.env".'
        meaning = getattr(getattr(error, "param", None), "help", None)
        example = (self.help or "").rpartition("\n")[2]
        return f"{meaning} {example}" if meaning else f"--help lists the options. {example}"
