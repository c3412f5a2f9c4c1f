"""Finds the parts in a folder, and says what else it holds."""

import os
import re
from collections import defaultdict, deque
from collections.abc import Callable
from pathlib import Path

from qcgraph.connectors.files.streams.archives import listed
from qcgraph.connectors.files.streams.lakes import LAKES
from qcgraph.errors import InputError

_NEVER_DATA = re.compile(
    r"(readme|licen[cs]e)(\.(md|rst|txt))?|_success|_(common_)?metadata|_(started|committed)_.*"
    r"|\..*\.crc|\._.*|\.ds_store|\.git.*",
    re.IGNORECASE,
)


def paths_in(name: str, note: Callable[[str], None]) -> list[str]:
    """The data files in a folder, without a README or markers such as Spark's _SUCCESS."""
    if name == "-" or not os.path.isdir(name):
        return [name]
    top = Path(name)
    try:
        files, others, repeats = _walk(top)
        # Only a table's own files are in doubt, and not an export that was saved below it.
        inside = {path.parent.resolve() for path in files if path.suffix == ".parquet"}
        for above in sorted({above for folder in inside for above in folder.parents}):
            _refuse_a_lake(top, above)
    except OSError as error:
        raise InputError(f"{error.filename or name}: cannot be read: {error.strerror}.") from None
    # `licensees.csv` is a part among CSV files, and `LICENSE-MIT` is none.
    kinds = {path.suffix for path in files if not path.name.lower().startswith(("readme", "licen"))}
    kinds = kinds or {path.suffix for path in files}
    if len(kinds) != 1:
        raise InputError(f"{name} is a folder, and does not hold parts of one kind. Name a file.")
    others += [path for path in files if path.suffix not in kinds]
    for paths, cause in ((others, "hidden or not parts"), (repeats, "links that would repeat parts")):
        if paths:
            note(f"{name}: passed over as {cause}: {listed([str(path.relative_to(top)) for path in paths])}.")
    return [os.path.join(name, path.relative_to(top)) for path in sorted(files) if path.suffix in kinds]


def _walk(top: Path) -> tuple[list[Path], list[Path], list[Path]]:
    """The files, what is hidden or no file, and what was reached before. Links come last, so that a real name wins."""
    files, others, repeats = [], [], []
    seen: dict[Path, list[set[str]]] = defaultdict(list)
    waiting = deque([top])
    while waiting:
        path = waiting.popleft()
        if not path.exists():
            raise InputError(f"{path} is a link that leads nowhere. Mend it, or remove it.")
        real = path.resolve()
        # One file gives other rows under `source=ann` than under `source=bob`.
        partitions = {part for part in path.parts if "=" in part}
        if any(partitions <= earlier for earlier in seen[real]) or _is_a_loop(top, path):
            repeats.append(path)
            continue
        seen[real].append(partitions)
        if path.is_file():
            files.append(path)
        elif not path.is_dir():
            others.append(path)
        else:
            _refuse_a_lake(top, path)
            for inner in sorted(path.iterdir()):
                if _NEVER_DATA.fullmatch(inner.name) and (inner.name.startswith(".") or not inner.is_dir()):
                    continue
                if inner.name.startswith((".", "_")) and "=" not in inner.name:
                    others.append(inner)
                elif inner.is_symlink():
                    waiting.append(inner)
                else:
                    waiting.appendleft(inner)
    return files, others, repeats


def _is_a_loop(top: Path, path: Path) -> bool:
    """Whether it is a link to a folder that it lies in."""
    if not path.is_symlink():
        return False
    return any((top / above).resolve().is_relative_to(path.resolve()) for above in path.relative_to(top).parents)


def _refuse_a_lake(top: Path, folder: Path) -> None:
    for lake in LAKES:
        if any(folder.glob(lake.log)):
            place = f"{top} is" if folder == top else f"{top} has files of {folder}, which is"
            raise InputError(f"{place} {lake.refusal}")
