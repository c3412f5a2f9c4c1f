"""A file that grows beside its place, and takes that place whole or not at all."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from qcgraph.errors import InputError

_STEM = 50
"""Its own name begins with this much of the real one, which keeps it within any file system's limit."""


class AtomicFile(NamedTuple):
    path: Path
    file: BinaryIO

    def finish(self, in_haste: bool = False) -> None:
        """`in_haste` does not wait for the disk, which may be gigabytes behind."""
        self.file.flush()
        if not in_haste:
            os.fsync(self.file.fileno())
        self.file.close()

    def move_to(self, path: Path) -> None:
        """A link stays a link, and the file that it names is replaced."""
        try:
            self.path.replace(path.resolve())
        except OSError as error:
            kept = self.path.replace(self.path.with_suffix(path.suffix))
            raise InputError(f"Cannot write {path}: {error.strerror}. The answer is in {kept}.") from None


@contextlib.contextmanager
def atomic_file(path: Path) -> Iterator[AtomicFile]:
    """It has the permissions of the file that it is to replace. Unless it was moved, nothing is left behind."""
    target = path.resolve()
    own = target.with_name(f"{target.name[:_STEM]}.{uuid.uuid4().hex[:8]}.part")
    file = own.open("xb")
    try:
        if target.exists():
            own.chmod(target.stat().st_mode)
        yield AtomicFile(own, file)
    finally:
        with contextlib.suppress(OSError):
            file.close()
        own.unlink(missing_ok=True)
