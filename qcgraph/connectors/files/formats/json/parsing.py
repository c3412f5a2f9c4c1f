"""Parses JSON or JSON lines, within limits that are checked first."""

import json
import re
from typing import Any

import numpy as np

from qcgraph.connectors import memory
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File

LARGEST, DEEPEST = 1 << 29, 100
_BYTES_PER_BYTE = 12
"""What the parsed objects take beside their text, for short records."""
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_BETWEEN = re.compile(r"[\s,\x1e]*")
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_ESCAPES = re.compile(r"\\(?:\\|u(?i:d[89ab][0-9a-f]{2})\\u(?i:d[c-f][0-9a-f]{2})|(u(?i:d[89a-f][0-9a-f]{2})))")
"""An escaped backslash, the two halves of a character, or else one half alone."""


def parse(file: File, encoding: str | None) -> Any:
    """Several values in a row come back as a list."""
    content = _without_half_characters(file, _content(file, encoding))
    if not content:
        raise file.error("is empty, so it cannot be read as JSON.")
    decoder, values, at = json.JSONDecoder(strict=False), [], 0
    try:
        while (between := _BETWEEN.match(content, at)) and between.end() < len(content):
            value, at = decoder.raw_decode(content, between.end())
            values.append(value)
    except json.JSONDecodeError as error:
        near = content[max(error.pos - error.colno + 1, error.pos - 60) : error.pos + 60].split("\n")[0]
        cause = "it ends too soon" if error.pos >= len(content) else error.msg.removesuffix(" at")
        raise file.error(f"cannot be read as JSON: {cause[0].lower()}{cause[1:]}.", error.lineno, near) from None
    except ValueError:
        raise file.error("cannot be read as JSON: a number has thousands of digits.") from None
    return values[0] if len(values) == 1 else values


def _content(file: File, encoding: str | None) -> str:
    most = min(LARGEST, memory.available() // _BYTES_PER_BYTE)
    if file.is_longer_than(most):
        limit = "the limit" if most == LARGEST else "what the free memory allows, a limit"
        raise file.error(f"is larger than {limit} of {most >> 20:,} MB for JSON. Save its edges as CSV or Parquet.")
    data = b"".join(chunk for _, chunk in text.chunks(file, encoding, longest=LARGEST * 4, size=1 << 26))
    if _is_too_deep(data):
        raise file.error(f"is nested deeper than the limit of {DEEPEST} levels for JSON.")
    return data.rstrip().decode()


def _without_half_characters(file: File, content: str) -> str:
    """No file or database can hold a lone surrogate. Spelling it out keeps ids apart, as one stand-in would not."""
    if not _SURROGATE.search(content):
        return content
    half = next((match[0] for match in _ESCAPES.finditer(content) if match[1]), None)
    if half is None:
        return content
    file.note(f"{half} is only half of a character, so it and any others like it were kept as they are spelled.")
    return _ESCAPES.sub(lambda match: "\\" + match[0] if match[1] else match[0], content)


def _is_too_deep(data: bytes) -> bool:
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, _NOT_STRUCTURE), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    # Eight bits are enough: the depth passes the limit before it can overflow.
    return bool(np.cumsum(steps, dtype=np.int8).max(initial=0) > DEEPEST)
