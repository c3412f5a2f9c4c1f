"""Writes a result to a file, whole or not at all."""

import contextlib
import csv
import io
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from qcgraph.errors import InputError, import_extra
from qcgraph.results import entities
from qcgraph.results.columns import flat
from qcgraph.results.report.page import page
from qcgraph.results.result import Result
from qcgraph.results.writers.atomic_file import Draft, draft_of
from qcgraph.results.writers.graphml import graphml

_ROWS_PER_PIECE = 5000
_FORMULA = r"[\t\r\n]|\s*[-=+@]"
_STARTS_A_FORMULA, _NEEDS_CARE = re.compile(_FORMULA).match, re.compile(f'[,"\r\n]|\0(?:{_FORMULA})').search


def check_writable(path: Path, inputs: Iterable[object]) -> None:
    if path.suffix.lower() == ".parquet":
        import_extra("pyarrow.parquet", "parquet", "Writing Parquet")
    try:
        if path.exists():
            if not path.is_file():
                raise InputError(f"Cannot write {path}: it is not a file.")
            if any(isinstance(p, str | os.PathLike) and os.path.isfile(p) and path.samefile(p) for p in inputs):
                raise InputError(f"Cannot write {path}: it is also an input.")
            path.open("ab").close()
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def beside(path: Path) -> Path:
    """Where an answer goes that must not replace the file at `path`."""
    return path.with_name(f"{path.stem}.partial{path.suffix}")


def drafted(result: Result, path: Path, files: contextlib.ExitStack) -> Draft:
    """The whole file, still beside its place. `files` removes it unless it is moved there."""
    data = _FORMATS[path.suffix.lower()](result)
    try:
        draft = files.enter_context(draft_of(path))
        draft.file.writelines([data] if isinstance(data, bytes) else data)
        draft.finish()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return draft


def _json(result: Result) -> Iterator[bytes]:
    return map(str.encode, result.json_pieces())


def cell(value: object) -> object:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    if value is None or isinstance(value, (int, float)):
        return value
    value = flat(value)
    return f"'{value}" if _STARTS_A_FORMULA(str(value)) else value


def _bare(values: list[Any]) -> Iterable[str] | None:
    """The text of each cell, made once for each distinct value. None if some may need quotes or an apostrophe."""
    kinds = {*map(type, values)} - {type(None)}
    if kinds not in (set(), {int}, {float}, {str}):
        return None
    texts = {value: "" if value is None else str(value) for value in {*values}}
    if kinds == {str} and _NEEDS_CARE("\0".join(["", *texts.values()])):
        return None
    return map(texts.__getitem__, values)


def _lines(columns: list[list[Any]]) -> str:
    """Most rows need only to be joined, which takes half as long as `csv.writer`."""
    bare = [_bare(values) for values in columns]
    if None not in bare:
        return "\r\n".join([*map(",".join, zip(*filter(None, bare), strict=True)), ""])
    text = io.StringIO()
    cells = [map(cell, values) if quick is None else quick for quick, values in zip(bare, columns, strict=True)]
    csv.writer(text).writerows(zip(*cells, strict=True))
    return text.getvalue()


def _csv(result: Result) -> Iterator[bytes]:
    columns, heading = result.columns(), io.StringIO()
    csv.writer(heading).writerow(columns)
    yield heading.getvalue().encode(errors="replace")
    for start in range(0, max(map(len, columns.values())), _ROWS_PER_PIECE):
        yield _lines([values[start : start + _ROWS_PER_PIECE] for values in columns.values()]).encode(errors="replace")


def _parquet(result: Result) -> bytes:
    import pyarrow.parquet

    columns, data = result.columns(), io.BytesIO()
    if not all(type(node) is int and abs(node) < 2**63 for node in columns.get("node", ())):
        for name in entities.ID_COLUMNS & columns.keys():
            columns[name] = [None if node is None else str(node) for node in columns[name]]
    for name, values in columns.items():
        try:
            pyarrow.array(values)
        except (pyarrow.ArrowException, OverflowError):
            # A property may be a number on some nodes and text on others.
            columns[name] = [None if value is None else str(flat(value)) for value in values]
    pyarrow.parquet.write_table(pyarrow.table(columns), data)
    return data.getvalue()


def _html(result: Result) -> bytes:
    return page(result).encode(errors="replace")


_FORMATS: dict[str, Callable[[Result], bytes | Iterator[bytes]]]
_FORMATS = {".json": _json, ".csv": _csv, ".parquet": _parquet, ".graphml": graphml, ".html": _html}
