"""Decides what each column of an edge list is for. Files, folders, workbooks and frames all come here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from qcgraph.connectors.edge_columns import WEIGHTS, named_columns, warn_of_distances
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import datasets, headings, layouts, margin, signals, weights
from qcgraph.connectors.sniffing.ends import Candidates, Pair
from qcgraph.connectors.sniffing.layouts import KnownLayout
from qcgraph.connectors.sniffing.missing import DEFAULTS, missing_texts
from qcgraph.connectors.sniffing.sample import Column, ColumnKind, Ends, Sample
from qcgraph.connectors.sniffing.weights import Weight
from qcgraph.errors import InputError
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import both, either
from qcgraph.wording.spelling import flag

Note = Callable[[str], None]

_HINT = "Name the ends with --source-column and --target-column."
_CHANGE = "--source-column and --target-column change that."
_MOST_OFFERED = 4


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


def choose(sample: Sample, reading: Reading, plan: ReadPlan, note: Note) -> ColumnRoles:
    def say(text: str) -> None:
        note(sample.about(text))

    layout, sample = layouts.recognised(sample)
    asked = {"source_column": reading.source_column, "target_column": reading.target_column, **named_columns(reading)}
    columns = {option: sample.column_named(option, wanted) for option, wanted in asked.items() if wanted is not None}
    given = list(columns.values())
    if len(set(given)) < len(given):
        raise InputError(f"{both(list(map(flag, columns)))} must name different columns.")
    source, target = columns.pop("source_column", None), columns.pop("target_column", None)
    if source is None or target is None:
        found = _ends(sample, layout, source or target, list(columns.values()), say)
        source, target = found[::-1] if source is found[1] or target is found[0] else found
    ends = source, target
    absent = missing_texts(source.distinct, reading.na_values) & missing_texts(target.distinct, reading.na_values)
    if not reading.na_values and (kept := (DEFAULTS - absent) & (source.distinct | target.distinct)):
        say(f"{min(kept)!r} was read as a node, since other ids are like it. --na-values changes that.")
    within = datasets.beside(sample, ends)
    if within is None and (warning := datasets.warning(sample, ends)):
        say(warning)
    dataset_columns = within.columns if within else ()
    names = list(sample.names or ())
    mixed = "_id" in names and {end.name for end in ends} == {"_start", "_end"}
    others = [column for column in _others(sample, ends, mixed) if column not in (*given, *dataset_columns)]
    weight = columns.pop("weight", None) or _weight(others, layout, reading.distance, plan, say)
    if weight is not None and plan.weights != "no":
        columns["weight"] = weight
        if weights.holds_distances(weight, ends):
            warn_of_distances(str(weight), reading, plan, say, sample.refusal)
    unused = weight if weight and plan.weights == "no" and weight.numeric and len(weight.distinct) > 1 else None
    named = unused and (reading.weight or unused.meaning in WEIGHTS or headings.names_a_score(unused.name))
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
        unused_weight=unused.name if unused and named else None,
        end_names=(ends[0].name or None, ends[1].name or None),
        missing=absent,
    )


def other_end(sample: Sample, given: Column, taken: list[Column], note: Note) -> Column:
    found = _ends(sample, layouts.UNKNOWN, given, taken, lambda text: note(sample.about(text)))
    return found[0] if found[1] is given else found[1]


def _ends(sample: Sample, layout: KnownLayout, given: Column | None, taken: list[Column], say: Note) -> Ends:
    def note(best: Pair | None) -> None:
        say(f"other columns than {_both((best or table.leading).ends)} could be the ends. {_CHANGE}")

    def refusal(ranked: list[Pair]) -> InputError:
        (a, b), (c, d) = (pair.ends for pair in sorted(ranked[:2], key=table.pairs.index))
        return sample.refusal(f"the ends could be {a} and {b}, or {c} and {d}. {_HINT}")

    free = [column for column in sample.columns if column is given or column not in taken]
    doubts = {column: 0 if column is given else margin.score(column, signals.COLUMN) for column in free}
    if len(doubts) < 2:
        hint = " If they were split wrongly, give --delimiter." if sample.place else ""
        raise sample.refusal(f"an edge list needs two columns.{hint}")
    table = Candidates(sample, doubts, layout.ends_in(sample), given)
    guessed = sample.rows and not (given or table.pairs[0].rank)
    nodes = layouts.lists_nodes(sample) and table.likely[1].may_hold_ids and not table.leading.overlap
    if guessed and (layout.refusal or nodes):
        raise sample.refusal(f"{layout.refusal or 'it looks like a table of nodes, which goes in --nodes.'} {_HINT}")
    best = margin.decide(table.pairs, signals.ENDS, note, refusal) if sample.rows else None
    pair = best or table.pairs[0]
    for end in pair.ends if guessed else ():
        if end.kind is ColumnKind.FRACTION and not pair.overlap:
            raise sample.refusal(f"{end} holds fractions, so there are no two columns of ids. {_HINT}")
        if end.kind in (ColumnKind.DATE, ColumnKind.TRUTH) and sum(not c.is_row_label for c in doubts if c.filled) > 2:
            raise sample.refusal(f"it has no two columns that look like ids. {_HINT}")
        if end.kind is ColumnKind.DATE:
            say("dates were read as nodes, since there is no other column.")
    return pair.ends


def _weight(others: list[Column], layout: KnownLayout, distance: bool, plan: ReadPlan, say: Note) -> Column | None:
    def offered(ranked: list[Weight]) -> str:
        return either([str(reading.column) for reading in ranked[:_MOST_OFFERED]])

    def note(best: Weight | None) -> None:
        if plan.weights != "no" and best is not None:
            say(f"of several columns of numbers, {best.column} has the weights. --weight changes that.")
        elif plan.weights != "no":
            say(f"no column is plainly the weight, so none was read. --weight can name {offered(readings)}.")

    def refusal(ranked: list[Weight]) -> InputError:
        return others[0].table.refusal(f"the weights could be {offered(ranked)}. Name them with --weight.")

    others = [column for column in others if not (column.table.names and headings.names_an_index(column.name))]
    quantities, alone = list(filter(weights.is_quantity, others)), sum(bool(column.filled) for column in others) == 1
    readings = [Weight(column, quantities, alone, layout.weight, distance) for column in quantities]
    if not readings and plan.weights == "yes" and any(column.numeric for column in others):
        say("its further numbers look like times or ids, so they are no weights. --weight changes that.")
    best = margin.decide([None, *readings], signals.WEIGHT, note, refusal if plan.weights == "yes" else None)
    return best.column if best else None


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
