"""Decides what each column of an edge list is for. Files, folders, workbooks and frames all come here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from qcgraph.connectors.edge_columns import named_columns
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import datasets, headings
from qcgraph.connectors.sniffing.comparing import Ends
from qcgraph.connectors.sniffing.ends import find_ends, other_end
from qcgraph.connectors.sniffing.missing import DEFAULTS, missing_texts
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.connectors.sniffing.weights import named_weight, unnamed_weight
from qcgraph.errors import InputError
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import both
from qcgraph.wording.spelling import flag


@dataclass(frozen=True, kw_only=True)
class ColumnRoles:
    """Columns, by their numbers from 0."""

    source: int
    target: int
    columns: Mapping[str, int]
    """Those that describe an edge, by their names in `edge_columns.COLUMNS`."""
    datasets: tuple[int, ...]
    """The dataset of the source and of the target, if ids are unique only within one."""
    dataset_stem: str
    id_spaces: tuple[str, ...]
    node_key: int | None
    """In a table with rows for nodes too, which have no ends: the column of their ids."""
    id_names: tuple[str, ...]
    """What a message calls each of `ids`."""
    ends_phrase: str
    weight_name: str
    unused_weight: str | None
    end_names: tuple[str | None, str | None]
    """The headings of the two ends, which name the sides if there are two."""
    missing: frozenset[str] = frozenset()
    """The texts that mean "no value" in an end, beside a blank."""

    @property
    def two_sided(self) -> bool:
        return len(set(self.id_spaces)) == 2

    @property
    def ids(self) -> list[int]:
        """The columns that say which nodes a row joins."""
        return [self.source, self.target, *self.datasets]

    @property
    def used(self) -> list[int]:
        return [*self.ids, *self.columns.values()]

    def description(self, weighted: bool) -> str:
        """`weighted` says whether every row turned out to have a number for its weight."""
        if "weight" not in self.columns:
            return f"{self.ends_phrase}, no weights"
        if weighted:
            return f"{self.ends_phrase}, weights from {self.weight_name}"
        return f"{self.ends_phrase}, no weights, since {self.weight_name} is not all numbers"


def choose(sample: Sample, reading: Reading, plan: ReadPlan, note: Callable[[str], None]) -> ColumnRoles:
    asked = {"source_column": reading.source_column, "target_column": reading.target_column, **named_columns(reading)}
    columns = {option: sample.column_named(option, wanted) for option, wanted in asked.items() if wanted is not None}
    given = list(columns.values())
    if len(set(given)) < len(given):
        raise InputError(f"{both(list(map(flag, columns)))} must name different columns.")
    source, target = columns.pop("source_column", None), columns.pop("target_column", None)
    if source is not None:
        ends = source, target or other_end(sample, source, given, note)
    elif target is not None:
        ends = other_end(sample, target, given, note), target
    else:
        ends = find_ends(sample, given, note)
    absent = missing_texts(ends[0].distinct, reading.na_values) & missing_texts(ends[1].distinct, reading.na_values)
    if not reading.na_values and (kept := (DEFAULTS - absent) & (ends[0].distinct | ends[1].distinct)):
        note(sample.about(f"{min(kept)!r} was read as a node, since other ids are like it. --na-values changes that."))

    within = datasets.beside(sample, ends)
    if within is None and (warning := datasets.warning(sample, ends)):
        note(sample.about(warning))
    names = list(sample.names or ())
    mixed = "_id" in names and {end.name for end in ends} == {"_start", "_end"}
    others = [column for column in _others(sample, ends, mixed) if column not in given]
    wanted, required = plan.weights != "no", plan.weights == "yes"
    named = columns.pop("weight", None) or named_weight(sample, others, required)
    if wanted and (weight := named or unnamed_weight(sample, others, required, note)):
        columns["weight"] = weight
    unused = named if not wanted and named is not None and named.numeric and len(named.distinct) > 1 else None
    dataset_columns = within.columns if within else ()
    return ColumnRoles(
        source=ends[0].number,
        target=ends[1].number,
        columns={name: column.number for name, column in columns.items()},
        datasets=tuple(column.number for column in dataset_columns),
        dataset_stem=within.stem if within else "",
        id_spaces=headings.id_spaces(ends[0].name, ends[1].name),
        node_key=names.index("_id") if mixed else None,
        id_names=tuple(column.title for column in (*ends, *dataset_columns)),
        ends_phrase=f"ends from {_both(ends)}" + (f" within {_both(within.columns)}" if within else ""),
        weight_name=str(columns.get("weight", "")),
        unused_weight=unused.name if unused else None,
        end_names=(ends[0].name or None, ends[1].name or None),
        missing=absent,
    )


def _others(sample: Sample, ends: Ends, mixed: bool) -> list[Column]:
    """The columns that may describe an edge. Paired ones describe its nodes, as do APOC's before `_start`."""
    paired = {number for pair in sample.pairs if pair.stem and not mixed for number in pair[:2]} | set(sample.index)
    first = ends[0].number if mixed else 0
    return [column for column in sample.columns[first:] if column not in ends and column.number not in paired]


def _both(columns: Ends) -> str:
    first, second = map(str, columns)
    if first == second or (first.startswith("column") and second.startswith("column")):
        return f"columns {columns[0].number + 1} and {columns[1].number + 1}"
    return f"{first} and {second}"
