"""Unpacks compressed files and archives as streams. Each layer is told from its content, never from its name."""

import bz2
import contextlib
import gzip
import importlib
import io
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from types import ModuleType
from typing import IO, Any

from qcgraph.connectors.files.streams.lakes import LAKES

SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd", ".zip", ".tar", ".tgz", ".tbz2", ".txz", ".tzst")
MOST_LAYERS, MOST_MEMBERS = 4, 10_000
FREE_GROWTH, MOST_GROWTH = 1 << 28, 500
"""Beyond its first FREE_GROWTH bytes, a file may unpack to MOST_GROWTH times its size. Edge lists reach about 20."""
DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, NotImplementedError)

_GZIP, _XZ, _ZIP = b"\x1f\x8b", b"\xfd7zXZ\x00", b"PK\x03\x04"
_BZIP2 = re.compile(rb"BZh[1-9](1AY|\x17rE)")
_ZSTD = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")
_FOREIGN = {b"7z\xbc\xaf\x27\x1c": "7-Zip", b"Rar!\x1a\x07": "RAR", b"\x04\x22\x4d\x18": "LZ4", b"\x1f\x9d": "compress"}
_ABOUT_THE_DATA = re.compile(
    r"(readme|licen[cs]e|copying|changelog)\b.*(?<!\.[ct]sv)|(readme|licen[cs]e)_[^.]*(\.txt)?|citation(\.txt)?"
    r"|meta\..*|_[^.]*|.*\.(md|rst|pdf|html?|bib|cff|png|jpe?g|svg)"
)
_ABOUT_NODES = re.compile(r"node|vertex|vertices|label|attr|feat|target|communit|^ent\.")
_OF_EDGES = re.compile(r"edge|link|relationship|(\b|_)rels?(\b|_)|^out\.")


class Refusal(Exception):
    """Why an undamaged archive is not read. The text follows the file's name."""


class Unpacker:
    """Opens one file any number of times, and lists a tar archive only the first time."""

    def __init__(self, size: int, note: Callable[[str], None]) -> None:
        self.member: str | None = None
        self.is_packed = False
        self._note, self._most = note, max(FREE_GROWTH, MOST_GROWTH * size)
        self._chosen: dict[int, tarfile.TarInfo] = {}

    @contextlib.contextmanager
    def opened(self, raw: IO[bytes]) -> Iterator[IO[bytes]]:
        with contextlib.ExitStack() as stack:
            stream = raw
            for layer in range(MOST_LAYERS + 1):
                if (inner := self._inside(stream, layer, stack)) is None:
                    yield stream
                    return
                self.is_packed = True
                stream = io.BufferedReader(_Bounded(stack.enter_context(inner), self._most))
        raise Refusal(f"is packed deeper than the limit of {MOST_LAYERS} layers. Unpack it first.")

    def _inside(self, stream: IO[bytes], layer: int, stack: contextlib.ExitStack) -> Any:
        head = stream.read(tarfile.BLOCKSIZE)
        stream.seek(0)
        if head.startswith(_GZIP):
            return gzip.open(stream)
        if _BZIP2.match(head):
            return bz2.open(stream)
        if head.startswith(_XZ):
            return lzma.open(stream)
        if _ZSTD.match(head):
            stack.enter_context(_zstd_damage())
            return _zstd().open(stream)
        if head.startswith(_ZIP):
            return self._from_zip(stream)
        if _is_tar(head):
            return self._from_tar(stack.enter_context(tarfile.TarFile(fileobj=stream)), stream, layer)
        for start, name in _FOREIGN.items():
            if head.startswith(start):
                raise Refusal(f"is packed with {name}, which qcgraph does not read. Unpack it first.")
        return None

    def _from_zip(self, stream: IO[bytes]) -> IO[bytes] | None:
        archive = zipfile.ZipFile(stream)
        if "[Content_Types].xml" in archive.namelist():  # A workbook.
            stream.seek(0)
            return None
        _require_few(len(archive.infolist()))
        member = archive.getinfo(self._choose([item.filename for item in archive.infolist() if not item.is_dir()]))
        if member.flag_bits & 1:
            raise Refusal("is encrypted. Unpack it first.")
        _require_small(member.file_size, self._most)
        return archive.open(member)

    def _from_tar(self, archive: tarfile.TarFile, stream: IO[bytes], layer: int) -> IO[bytes] | None:
        if layer not in self._chosen:
            members = {}
            for count, member in enumerate(archive, 1):
                _require_few(count)
                _require_small(member.size, self._most)
                if member.isfile():
                    members[member.name] = member
            # A compressed stream's checksum is at its very end, where reading one member never gets.
            while stream.read(1 << 20):
                pass
            self._chosen[layer] = members[self._choose(list(members))]
        self.member = self._chosen[layer].name
        return archive.extractfile(self._chosen[layer])

    def _choose(self, names: list[str]) -> str:
        paths = {name: PurePosixPath(name.lower()) for name in names}
        within = {inner for path in paths.values() for inner in (path, *path.parents)}
        for lake in LAKES:
            if any(path.match(lake.log) for path in within):
                raise Refusal(f"holds {lake.refusal}")
        shown = [name for name in names if not any(_is_hidden(part) for part in paths[name].parts)]
        data = [name for name in shown if not _ABOUT_THE_DATA.fullmatch(paths[name].name)] or shown
        if not data:
            raise Refusal("holds no file.")
        chosen = data if len(data) == 1 else [n for n in data if _leads(paths[n], (paths[o] for o in data if o != n))]
        if len(chosen) != 1:
            raise Refusal(f"holds {len(data)} files ({listed(data)}). Unpack it, and name the edges or their folder.")
        if len(data) > 1:
            self._note(f"{chosen[0]!r} was read, and not {listed([name for name in data if name != chosen[0]])}.")
        self.member = chosen[0]
        return chosen[0]


def _is_hidden(part: str) -> bool:
    return part != ".." and part.startswith((".", "__macosx"))


def _leads(path: PurePosixPath, others: Iterator[PurePosixPath]) -> bool:
    """Whether a file has the edges and the others only describe it, as in KONECT's and SuiteSparse's downloads."""
    if path.suffix == ".mtx" and path.stem == path.parent.name:
        return all(other.name.startswith(f"{path.stem}_") for other in others)
    if path.name.startswith("out."):
        return all(other.name.startswith(("ent.", "rel.")) for other in others)
    return bool(_OF_EDGES.search(path.name)) and all(
        _ABOUT_NODES.search(other.name) and not _OF_EDGES.search(other.name) for other in others
    )


def listed(names: list[str]) -> str:
    return ", ".join(repr(name[:80]) for name in names[:5]) + ", ..." * (len(names) > 5)


def _is_tar(head: bytes) -> bool:
    try:
        tarfile.TarInfo.frombuf(head, "utf-8", "replace")
    except tarfile.HeaderError:
        return False
    return True


def _require_few(members: int) -> None:
    if members > MOST_MEMBERS:
        raise Refusal(f"holds more than the limit of {MOST_MEMBERS:,} files. Unpack it first.")


def _require_small(size: int, most: int) -> None:
    if size > most:
        raise Refusal(
            f"unpacks to more than its limit of {most >> 20:,} MB, which is the larger of {FREE_GROWTH >> 20} MB and "
            f"{MOST_GROWTH} times its size. If that is meant, unpack it first."
        )


def _zstd() -> ModuleType:
    try:
        return importlib.import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
    except ImportError:
        raise Refusal("is packed with zstd, and this Python has no zstd module. Unpack it first.") from None


@contextlib.contextmanager
def _zstd_damage() -> Iterator[None]:
    damage = _zstd().ZstdError
    try:
        yield
    except damage as error:
        raise OSError(str(error)) from None


class _Bounded(io.RawIOBase):
    """A stream that refuses to go beyond a size."""

    def __init__(self, stream: IO[bytes], most: int) -> None:
        self._stream, self._most = stream, most

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._stream.tell()

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(min(len(buffer), 1 << 22))
        _require_small(self.tell(), self._most)
        buffer[: len(data)] = data
        return len(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            while self.read(1 << 22):
                pass
        place = offset if whence == io.SEEK_SET else self.tell() + offset
        _require_small(place, self._most)
        return self._stream.seek(max(place, 0))
