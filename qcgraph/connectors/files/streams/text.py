"""Turns text in any encoding, with any line ends, into UTF-8 chunks that end at a line feed."""

import codecs
import contextlib
import itertools
import re
from collections.abc import Iterator

import numpy as np

from qcgraph.connectors.files.streams.file import File
from qcgraph.errors import InputError

LONGEST_LINE = 1 << 24
_SAMPLE_LETTERS, _LEAST_SAMPLE_ROWS = 500_000, 12
"""Of very wide rows, a few tell enough."""
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe2-\xe9][\x80-\xbf]{2}")


def declared_encoding(head: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > min(len(head), 4096) // 16 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decoded(data: bytes, errors: str = "strict") -> str:
    """The text of a small file, in the encoding that it declares or else UTF-8."""
    return data.decode(declared_encoding(data) or "utf-8", errors).lstrip("\ufeff")


class _Decoder:
    """Without a declared encoding, text is UTF-8 unless its first bytes beyond ASCII show otherwise."""

    def __init__(self, file: File, encoding: str | None) -> None:
        self.file, self.line = file, 1
        self.encoding = encoding or declared_encoding(file.head())
        try:
            "".encode(self.encoding or "utf-8")
            self._codec = codecs.getincrementaldecoder(self.encoding or "utf-8")()
        except LookupError:
            raise InputError(f"--encoding {encoding!r} is unknown. Try utf-8, utf-16 or cp1252.") from None

    def utf8(self, block: bytes) -> bytes:
        """An empty block marks the end of the file."""
        if self.encoding is None and block.isascii() and not self._codec.getstate()[0]:
            return block
        pending = self._codec.getstate()[0]
        try:
            text = self._codec.decode(block, final=not block)
        except UnicodeError as error:
            if self.encoding is not None or _UTF8_LETTER.search(block):
                raise self._failure(error) from None
            self.encoding, self._codec = "cp1252", codecs.getincrementaldecoder("cp1252")()
            self.file.note("it is not UTF-8, so it was read as Windows-1252. --encoding changes that.")
            return self.utf8(pending + block)
        if self.encoding is None and not text.isascii():
            self.encoding = "utf-8"
        # Files that were joined end to end have a mark at the start of each.
        return text.replace("\ufeff", "").encode(errors="replace")

    def _failure(self, error: UnicodeError) -> InputError:
        cause = f"is not valid {self.encoding or 'utf-8'}. Name the encoding with --encoding."
        if not isinstance(error, UnicodeDecodeError):
            return self.file.error(cause)
        before = bytes(error.object[: error.start]).decode(self.encoding or "utf-8", "replace")
        after = bytes(error.object[error.start : error.start + 80]).decode(self.encoding or "utf-8", "replace")
        lines = re.split(r"\r\n?|\n", before)
        return self.file.error(cause, self.line + len(lines) - 1, lines[-1] + after.splitlines()[0])


def chunks(
    file: File, encoding: str | None, longest: int = LONGEST_LINE, size: int = 1 << 22, report: bool = True
) -> Iterator[tuple[int, bytes]]:
    """Each chunk, with the number of its first line."""
    decoder, rest = _Decoder(file, encoding), b""
    with contextlib.closing(file.blocks(size, report)) as blocks:  # type: ignore[type-var]
        for block in itertools.chain(blocks, [b""]):
            data = rest + decoder.utf8(block)
            if not block and data:
                data = data.removesuffix(b"\x1a")
                data += b"" if data.endswith((b"\n", b"\r")) else b"\n"
            # A carriage return at the end of a block may be half of a line end.
            held = b"\r" if block and data.endswith(b"\r") else b""
            if b"\r" in data:
                data = data[: len(data) - len(held)].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            end = data.rfind(b"\n") + 1
            if (zero := data.find(b"\0")) >= 0:
                cause = "has a zero byte, so it is not text. If it is UTF-16, say --encoding utf-16."
                raise file.error(cause, decoder.line + data.count(b"\n", 0, zero))
            if (data.find(b"\n") if end else len(data)) > longest:
                cause = f"is longer than the limit of {longest >> 20} MB for one line."
                raise file.error(cause, decoder.line, data[:300].decode(errors="replace"))
            chunk, rest = data[:end], data[end:] + held
            if chunk:
                yield decoder.line, chunk
                decoder.line += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))


def lines(file: File, encoding: str | None) -> Iterator[str]:
    for _, chunk in chunks(file, encoding):
        yield from chunk.decode().split("\n")[:-1]


def first_lines(file: File, encoding: str | None, most: int = 1000) -> list[str]:
    """Enough of the start to tell the layout, however many comments come first."""
    return start_of(file, encoding, most)[0]


def start_of(file: File, encoding: str | None, most: int = 1000) -> tuple[list[str], bool]:
    """The first lines, and whether they are the whole file."""
    sample: list[str] = []
    rows = letters = 0
    with contextlib.closing(chunks(file, encoding, size=1 << 18, report=False)) as parts:  # type: ignore[type-var]
        for _, chunk in parts:
            for line in chunk.decode().split("\n")[:-1]:
                sample.append(line)
                if line.strip() and not line.startswith(("#", "%", "c ")):
                    rows, letters = rows + 1, letters + len(line)
                wide = letters > _SAMPLE_LETTERS and rows >= _LEAST_SAMPLE_ROWS
                if rows >= most or wide or len(sample) >= 1000 * most:
                    return sample, False
    return sample, True


def whole(file: File, encoding: str | None) -> bytes:
    return b"".join(chunk for _, chunk in chunks(file, encoding, longest=2**62))
