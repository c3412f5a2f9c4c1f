"""Finds the columns of a table of subjects: wide, with a column for each kind, or long, with a row for each value."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import column_roles, headings
from qcgraph.connectors.sniffing.column_roles import ColumnRoles, other_end
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.errors import InputError, near_names
from qcgraph.options.kind_values import with_multiplier
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import both
from qcgraph.wording.spelling import flag

_KIND_HEADINGS = ("kind", "type", "attribute", "field")


@dataclass(frozen=True, kw_only=True)
class SubjectRoles(ColumnRoles):
    """The `source` has the subjects, and the `columns` describe each use of a value."""

    values: Mapping[str, Column]
    """By kind, unless there is a `kind` column."""
    kind: int | None
    attributes: Mapping[str, int]
    """Those that are not among the `ids` are in `columns` too."""

    @property
    def ids(self) -> list[int]:
        numbers = [self.source, *(column.number for column in self.values.values())]
        return numbers if self.kind is None else [*numbers, self.kind]


def is_header(reading: Reading, fields: Sequence[str]) -> bool:
    """Whether a row names a column that the options ask for, or has the usual headings of a long table."""
    names = set(map(str.casefold, fields))
    asked = (str(name).casefold() for name in (*reading.key, reading.kind_column) if name is not None)
    if any(name in names for name in asked if not name.isdecimal()):
        return True
    return ("value" in names and not names.isdisjoint(_KIND_HEADINGS)) or bool(headings.known_ends(fields))


def choose(sample: Sample, reading: Reading, plan: ReadPlan, note: Callable[[str], None]) -> ColumnRoles:
    """A list of edges has the roles that `column_roles` gives it."""
    if not plan.reads_subjects(reading):
        reading.refuse(("key",), "a table without --via or --kind-column")
        return column_roles.choose(sample, reading, plan, note)
    if len(reading.key) > 1 or (reading.key and reading.source_column is not None):
        raise InputError("A table has one column of subjects. Give one --key.")
    uses = {name: sample.column_named(name, given) for name, given in plan.use_columns(reading).items()}
    subjects = None
    if reading.key:
        subjects = sample.column_named("key", str(reading.key[0]))
    elif reading.source_column is not None:
        subjects = sample.column_named("source_column", reading.source_column)
    if reading.via and reading.kind_column is None:
        if subjects is None:
            raise sample.refusal("--via needs --key, to name the column with the ids of those who are grouped.")
        reading.refuse(("target_column",), "a table whose columns of values --via names")
        names = (with_multiplier(text, sample.names or ())[0] for text in reading.via)
        kind, values = None, {name: sample.column_named("via", name) for name in names}
    else:
        subjects, kind, value = _long_table(sample, subjects, list(uses.values()), reading, note)
        values = {value.name or "value": value}
    used = [subjects, *values.values(), *filter(None, [kind])]
    if twice := next((column for column in used if used.count(column) > 1), None):
        raise InputError(
            f"The subjects, the kinds and each kind's values need columns of their own, but {twice} has two uses."
        )
    for name, column in uses.items():
        if [*used, *uses.values()].count(column) > 1:
            raise InputError(f"{flag(name)} needs a column of its own, but {column} has two uses.")
    attributes = _attributes(sample, reading, plan)
    # A subject's attribute may be called weight or time too.
    others = {f"attribute {name}": own for name, own in attributes.items() if own not in (*used, *uses.values())}
    phrase = f"subjects from {subjects}, values from {both([*map(str, values.values())])}"
    if "weight" in uses:
        phrase += f", weights from {uses['weight']}"
    return SubjectRoles(
        source=subjects.number,
        target=used[1].number,
        values=values,
        kind=None if kind is None else kind.number,
        attributes={name: column.number for name, column in attributes.items()},
        columns={name: column.number for name, column in (uses | others).items()},
        datasets=(),
        dataset_stem="",
        id_spaces=(),
        node_key=None,
        id_names=tuple(column.title for column in used),
        ends_phrase=phrase if kind is None else f"{phrase}, kinds from {kind}",
        weight_name="",
        unused_weight=None,
        end_names=(subjects.name or None, used[1].name or None),
    )


def _long_table(
    sample: Sample, subjects: Column | None, others: list[Column], reading: Reading, note: Callable[[str], None]
) -> tuple[Column, Column | None, Column]:
    """The subjects, the kinds if it has any, and the values."""
    kind = None if reading.kind_column is None else sample.column_named("kind_column", reading.kind_column)
    value = None if reading.target_column is None else sample.column_named("target_column", reading.target_column)

    def free() -> list[Column]:
        return [column for column in sample.columns if column not in (subjects, kind, value, *others)]

    def headed(*names: str) -> Column | None:
        return next((column for column in free() if headings.plain(column.name) in names), None)

    # Beside a merchant or a device, a `type` is more likely to describe the row.
    if kind is None and (named := value or headed("value")) and headings.plain(named.name) == "value":
        kind = headed(*_KIND_HEADINGS)
    if kind is not None:
        value = value or headed("value")
    if subjects is None:
        candidates = [column for column in free() if not _numbers_rows(sample, column)] or free()
        if not candidates:
            raise sample.refusal("it needs a column of subjects and a column of values.")
        subjects = candidates[0]
    if value is None:
        taken = [column for column in sample.columns if column is kind or _numbers_rows(sample, column)]
        value = other_end(sample, subjects, taken + others, note)
        if reading.key and kind is None and len(free()) > 1:
            raise sample.refusal("name each column whose values may be shared, with --via.")
    return subjects, kind, value


def _numbers_rows(sample: Sample, column: Column) -> bool:
    return sample.width > 2 and sample.headed and (not column.name or headings.names_an_index(column.name))


def _attributes(sample: Sample, reading: Reading, plan: ReadPlan) -> dict[str, Column]:
    """Those that the table lacks may still come from --nodes."""
    found = {}
    for name in plan.node_properties:
        alike = [column for column in sample.columns if column.name.casefold() == name.casefold()]
        if alike:
            found[name] = next((column for column in alike if column.name == name), alike[0])
        elif reading.nodes is None:
            hint = near_names(name, sample.names) if sample.names else "The table has no header."
            raise InputError(sample.about(f"there is no column {name!r}, and no file of that name. {hint}"))
    return found
