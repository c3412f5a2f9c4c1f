"""Decides what each column of an edge list is for. Files, folders, workbooks and frames all come here."""

from collections.abc import Callable
from dataclasses import dataclass

from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import datasets, headings
from qcgraph.connectors.sniffing.comparing import Ends
from qcgraph.connectors.sniffing.ends import find_ends, other_end
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.connectors.sniffing.weights import named_weight, unnamed_weight
from qcgraph.errors import InputError
from qcgraph.options.reading import Reading
from qcgraph.progress import Watch

_NULLS = frozenset(("null", "NULL", "NaN", "nan", "None", "#N/A", "\\N"))


@dataclass(frozen=True)
class ColumnRoles:
    """Columns, by their numbers from 0."""

    source: int
    target: int
    weight: int | None = None
    datasets: tuple[int, ...] = ()
    """The dataset of the source and of the target, if ids are unique only within one."""
    dataset_stem: str = ""
    id_spaces: tuple[str, ...] = ()
    node_key: int | None = None
    """In a table with rows for nodes too, which have no ends: the column of their ids."""
    ends_phrase: str = ""
    weight_name: str = ""
    unused_weight: str | None = None
    end_names: tuple[str | None, str | None] = (None, None)
    """The headings of the two ends, which name the sides if there are two."""

    @property
    def two_sided(self) -> bool:
        return len(set(self.id_spaces)) == 2

    @property
    def ids(self) -> list[int]:
        """The columns that say which nodes a row joins."""
        return [self.source, self.target, *self.datasets]

    @property
    def used(self) -> list[int]:
        return self.ids if self.weight is None else [*self.ids, self.weight]

    def tell(self, watch: Watch, weighted: bool) -> None:
        """`weighted` says whether every row turned out to have a number for its weight."""
        if self.weight is None:
            watch.understood(f"{self.ends_phrase}, no weights")
        elif weighted:
            watch.understood(f"{self.ends_phrase}, weights from {self.weight_name}")
        else:
            watch.understood(f"{self.ends_phrase}, no weights, since {self.weight_name} is not all numbers")
        if self.unused_weight is not None:
            watch.unused_weights(self.unused_weight)


def choose(sample: Sample, reading: Reading, plan: ReadPlan, note: Callable[[str], None]) -> ColumnRoles:
    source, target, weight = (
        None if (wanted := getattr(reading, option)) is None else sample.column_named(option, wanted)
        for option in ("source_column", "target_column", "weight")
    )
    given = [column for column in (source, target, weight) if column is not None]
    if len(set(given)) < len(given):
        raise InputError("--source-column, --target-column and --weight must name different columns.")
    if source is not None:
        ends = source, target or other_end(sample, source, given, note)
    elif target is not None:
        ends = other_end(sample, target, given, note), target
    else:
        ends = find_ends(sample, given, note)
    for null in sorted(_NULLS & (ends[0].distinct | ends[1].distinct))[:1]:
        note(sample.about(f"{null!r} was read as a node. If it stands for a missing value, remove those rows."))

    within = datasets.beside(sample, ends)
    if within is None and (warning := datasets.warning(sample, ends)):
        note(sample.about(warning))
    names = list(sample.names or ())
    mixed = "_id" in names and {end.name for end in ends} == {"_start", "_end"}
    others = _others(sample, ends, mixed)
    wanted, required = plan.weights != "no", plan.weights == "yes"
    named = weight or named_weight(sample, others, required)
    weight = (named or unnamed_weight(sample, others, required, note)) if wanted else None
    unused = named if not wanted and named is not None and named.numeric and len(named.distinct) > 1 else None
    return ColumnRoles(
        ends[0].number,
        ends[1].number,
        None if weight is None else weight.number,
        tuple(column.number for column in within.columns) if within else (),
        within.stem if within else "",
        headings.id_spaces(ends[0].name, ends[1].name),
        names.index("_id") if mixed else None,
        f"ends from {_both(ends)}" + (f" within {_both(within.columns)}" if within else ""),
        str(weight or ""),
        unused.name if unused else None,
        (ends[0].name or None, ends[1].name or None),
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
