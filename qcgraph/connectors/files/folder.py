"""Understands the files of an edge list together: they may share one header, or have columns in their paths."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from qcgraph.connectors.cells import looks_numeric
from qcgraph.connectors.files.delimited import edge_list, quotes
from qcgraph.connectors.files.delimited.layout import Layout, lay_out
from qcgraph.connectors.files.delimited.preamble import Preamble
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.files.streams.file_part import FilePart
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import headings, subject_roles
from qcgraph.connectors.sniffing.column_roles import ColumnRoles
from qcgraph.connectors.sniffing.layouts import lists_nodes
from qcgraph.connectors.sniffing.sample import SAMPLE_ROWS, Sample
from qcgraph.connectors.sniffing.shape import judge_header
from qcgraph.options.reading import Reading

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def files_of_nodes(samples: dict[File, Sample]) -> list[File]:
    """The tables of nodes that lie beside the edges, as in the exports of Gephi and Neo4j."""

    def is_called_nodes(file: File, sample: Sample) -> bool:
        words = set(headings.words(Path(file.name).name))
        return bool(words & {"nodes", "vertices"}) and "edges" not in words and not headings.pairs(sample.names or ())

    found = [file for file, sample in samples.items() if lists_nodes(sample) or is_called_nodes(file, sample)]
    if len(found) == len(samples):
        return []
    for file in found:
        if not samples[file].rows and any(sample.names is None and sample.rows for sample in samples.values()):
            raise file.error(
                "is a header for nodes, whose rows cannot be told from edges. Put the edges in a folder of their own."
            )
    return found


def text_parts(
    folder: str, preambles: dict[File, Preamble], reading: Reading, plan: ReadPlan
) -> tuple[list[FilePart], list[File]]:
    """The parts with edges, and the files of nodes."""
    firsts = [preamble.table.rows[0] for preamble in preambles.values() if preamble.table.rows]
    repeated = len(firsts) > 1 and firsts.count(firsts[0]) == len(firsts) and not any(map(looks_numeric, firsts[0]))
    layouts = {
        file: lay_out(preamble, _headed(preamble, firsts, repeated, reading)) for file, preamble in preambles.items()
    }
    nodes = files_of_nodes({file: layout.sample for file, layout in layouts.items()})
    layouts = {file: layout for file, layout in layouts.items() if file not in nodes}
    layouts = _under_one_header({file: it for file, it in layouts.items() if preambles[file].table.rows} or layouts)
    if warnings := [(file, f"{layout.warning} {layout.hint()}") for file, layout in layouts.items() if layout.warning]:
        warnings[0][0].note(warnings[0][1])
    dictionaries = [text for file in layouts for text in preambles[file].dictionaries]
    samples = {file: layout.sample for file, layout in layouts.items()}
    parts: list[FilePart] = []
    chosen = roles_of_files(folder, samples, replace(reading, weight=None) if dictionaries else reading, plan)
    for file, (roles, constants) in chosen.items():
        dialect = layouts[file].dialect
        if None not in (reading.source_column, reading.target_column) and samples[file].names is None:
            dialect = replace(dialect, width=quotes.ANY_WIDTH)
        part = edge_list.TextPart(
            file=file,
            roles=roles,
            two_sided=plan.sides or roles.two_sided,
            constants=constants,
            dialect=dialect,
            encoding=reading.encoding,
            needs_weights=plan.weights == "yes",
        )
        parts.append(edge_list.with_dictionaries(part, dictionaries, reading, plan) if dictionaries else part)
    return parts, nodes


def _headed(preamble: Preamble, firsts: list[Sequence[str]], repeated: bool, reading: Reading) -> bool | None:
    """`--header` speaks of the first part and those that start as it does. The others may go on from it."""
    if reading.header is None and len(preamble.table.rows) == 1 and len(firsts) > 1:
        others = [row for row in firsts if row != preamble.table.rows[0]]
        if "header" in Path(preamble.table.place).name.lower() or (
            others and judge_header(preamble.table.rows[0], others)[0]
        ):
            return True
    if reading.header is None:
        return True if repeated and not preamble.settled else None
    return None if reading.header and preamble.table.rows[:1] != firsts[:1] else reading.header


def _under_one_header(layouts: dict[File, Layout]) -> dict[File, Layout]:
    """Parts without a header take that of the others."""
    headers = {tuple(layout.sample.names) for layout in layouts.values() if layout.sample.names}
    bare = [file for file, layout in layouts.items() if layout.sample.names is None]
    if not headers or not bare:
        return layouts
    if len(headers) > 1:
        raise bare[0].error("has no header, and the other parts have different ones. Put each kind in its own folder.")
    names = headers.pop()
    for file in bare:
        dialect, sample, _ = layouts[file]
        if not len(names) - 1 <= sample.width <= len(names):
            raise sample.refusal(
                f"it has no header, and its rows do not fit that of the other parts, {', '.join(names)}."
            )
        layouts[file] = Layout(replace(dialect, width=len(names)), replace(sample, names=names))
    return layouts


def roles_of_files(
    folder: str, samples: dict[File, Sample], reading: Reading, plan: ReadPlan
) -> dict[File, tuple[ColumnRoles, dict[int, str]]]:
    """For each file: its columns, and the values of those in its path. Files headed alike are judged as one."""
    keys = {file: _partitions(folder, file, sample) for file, sample in samples.items()}
    alike: dict[tuple[tuple[str, ...], ...], list[File]] = defaultdict(list)
    for file, sample in samples.items():
        alike[tuple(sample.names or ()), tuple(keys[file])].append(file)
    chosen: dict[File, tuple[ColumnRoles, dict[int, str]]] = {}
    ends = []
    for (names, partitions), files in alike.items():
        width = max(samples[file].width for file in files) if partitions else 0
        each = max(SAMPLE_ROWS // len(files), 1)
        rows = [
            [*row, *[""] * (width - len(row)), *keys[file].values()]
            for file in files
            for row in samples[file].rows[:each]
        ]
        first = samples[files[0]]
        sample = Sample(
            [*names, *[""] * (width - len(names)), *partitions] or None,
            rows or ([] if names else [["", ""]]),
            place=folder if len(alike) == 1 else first.place,
            index=(*first.index, *range(width, width + len(partitions))),
        )
        roles = subject_roles.choose(sample, reading, plan, files[0].monitor.notes.add)
        chosen |= {file: (roles, dict(enumerate(keys[file].values(), width))) for file in files}
        ends.append((sample, roles))
    _refuse_unlike_parts(ends, reading)
    return chosen


def _partitions(folder: str, file: File, sample: Sample) -> dict[str, str]:
    """The columns that Spark and Arrow move from a table into the names of its folders."""
    inner = Path(file.name).relative_to(folder).parts[:-1] if os.path.isdir(folder) else ()
    if any("=" in name and re.search("[\ud800-\udfff]", name) for name in inner):
        raise file.error("has a column in its path that is not valid UTF-8. Rename its folder.")
    found = (re.fullmatch(r"([^=]+)=(.*)", name) for name in inner)
    keys = {unquote(match[1]): unquote(match[2]).replace(_NO_PARTITION, "") for match in found if match}
    if sample.names is not None:
        return {key: value for key, value in keys.items() if key not in sample.names}
    if key := next(filter(headings.reads_like_a_heading, keys), None):
        raise file.error(f"has the column {key!r} in its path, and no header to name the others. Write one.")
    return {}


def _refuse_unlike_parts(kinds: list[tuple[Sample, ColumnRoles]], reading: Reading) -> None:
    """Parts with different headings go together only if each plainly has the ends of the same edges."""

    def ends(sample: Sample, roles: ColumnRoles) -> list[str]:
        return [sample.columns[column].name for column in roles.ids[:2]]

    first, lead = kinds[0]
    for sample, roles in kinds[1:]:
        same = list(map(headings.plain, ends(sample, roles))) == list(map(headings.plain, ends(first, lead)))
        plain = bool(headings.pairs(ends(sample, roles)) and headings.pairs(ends(first, lead)))
        given = None not in (reading.source_column, reading.target_column)
        spaces = (roles.id_spaces, roles.dataset_stem) == (lead.id_spaces, lead.dataset_stem)
        if not (spaces and (same or plain or given)):
            raise sample.refusal(f"its columns are not those of {first.place}. Name one file, or move the others away.")
