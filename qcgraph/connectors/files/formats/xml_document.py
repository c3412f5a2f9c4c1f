"""Streams an XML file through Expat, which builds no tree, and types the values that the file declares."""

import codecs
import contextlib
import re
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File

_WHOLE = {"int", "integer", "long", "short", "byte", "biginteger"}
_REAL = {"float", "double", "bigdecimal"}
_TRUTHS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


def new_parser(file: File) -> expat.XMLParserType:
    """It leaves prefixes on the names of elements, so a prefix that nothing declares is no fault."""

    def refuse_entity(*_: object) -> None:
        raise file.error("declares XML entities, which can pull in other files. Save it without them.")

    parser = expat.ParserCreate("utf-8")
    parser.buffer_text, parser.EntityDeclHandler = True, refuse_entity
    return parser


def feed(parser: expat.XMLParserType, file: File, encoding: str | None, title: str) -> None:
    try:
        for chunk in _chunks(file, encoding):
            parser.Parse(chunk.decode())
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise file.error(f"cannot be read as {title}: {expat.ErrorString(error.code)}.", error.lineno) from None


def _chunks(file: File, encoding: str | None) -> Iterator[bytes]:
    """The document in UTF-8, without the declaration that may say otherwise."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", file.head())
    if declared and not encoding and not declared[1].lower().startswith(b"utf"):
        try:
            encoding = codecs.lookup(declared[1].decode()).name
        except LookupError:
            raise file.error(f"declares the unknown encoding {declared[1].decode()!r}. Give --encoding.") from None
    for line, chunk in text.chunks(file, encoding, longest=2**62, size=1 << 20):
        yield re.sub(rb"^(\s*)<\?xml\s[^>]*\?>", rb"\1", chunk, count=1) if line == 1 else chunk


def prefix_of(root: str, file: File, title: str) -> str:
    """The prefix that the format's own elements have, from the name of the root."""
    if (name := root.rpartition(":")[2]).lower() != title.lower():
        raise file.error(f"cannot be read as {title}: it starts with <{root:.80}>.")
    return root.removesuffix(name)


def typed(value: str, kind: str) -> Any:
    """A value that does not fit its declared type stays text."""
    if kind == "boolean":
        return _TRUTHS.get(value.strip().lower(), value)
    if kind in _WHOLE or kind in _REAL:
        # A long id keeps its digits even where it is declared a double.
        convert = int if kind in _WHOLE or (len(value) > 15 and value.isdigit()) else float
        try:
            return convert(value)
        except ValueError:
            with contextlib.suppress(ValueError):
                return float(value)
    return value
