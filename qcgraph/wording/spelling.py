"""Spells options as their users type them.

Every message is written for the command line, as in `--min-size 4`. Python users are shown `min_size=4`,
and the authors of job files `min-size = 4`.
"""

import contextlib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from qcgraph.errors import Error

# Quoted text is the user's own, and is matched only to be passed over.
_OPTION = re.compile(
    r"""(?<!\w)'[^'\n]*'(?!\w)|(?<![\w/.-])(?:--(?P<no>no-)?(?P<name>[a-z][a-z-]*)|-(?P<letter>[a-z]))(?![\w-])"""
    r"(?: (?P<value>-?\d+(?:[./]\d+)?|[A-Z]+|(?P<word>[a-z][a-z\d-]*))(?![\w-]|\.\w))?"
)
_WORDS = {
    "node_weights": "weight",
    "top": "all",
    "threshold": "auto",
    "method": "auto exact mip",
    "format": "edges matrix adjacency-list",
    "project": "left right",
}
"""The values that messages give an option as a bare word. Any other word after it goes on with the sentence."""


def flag(name: str) -> str:
    """An option's name as the command line spells it."""
    return "-" * min(len(name), 2) + name.replace("_", "-")


@dataclass(frozen=True)
class Spelling:
    options: Collection[str]
    hyphenated: Collection[str] = ()
    """The options that are spelled with hyphens, and not with underscores."""
    equals: str = "="
    false: str = "False"

    def __call__(self, message: str) -> str:
        return _OPTION.sub(self._respelled, message) if self.options else message

    @contextlib.contextmanager
    def in_errors(self) -> Iterator[None]:
        try:
            yield
        except Error as error:
            error.args = (self(str(error)),)
            raise

    def name(self, option: str) -> str:
        return option.replace("_", "-") if option in self.hyphenated else option

    def _respelled(self, match: re.Match[str]) -> str:
        option = (match["name"] or match["letter"] or "").replace("-", "_")
        if option not in self.options:
            return match[0]
        if (word := match["word"]) and word not in _WORDS.get(option, "").split():
            negation = f"{self.equals}{self.false}" if match["no"] else ""
            return f"{self.name(option)}{negation} {word}"
        value = self.false if match["no"] else f'"{word}"' if word else match["value"]
        return self.name(option) + (f"{self.equals}{value}" if value else "")


COMMAND_LINE = Spelling(())
