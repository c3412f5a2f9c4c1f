"""What an edge can carry beside its ends, and how a source's values become that."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from qcgraph.connectors.cells import MISSING, text_of
from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.edge_table import EdgeValues
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.times.parser import Times
from qcgraph.errors import InputError, near_names
from qcgraph.graph.ids import plain
from qcgraph.jit import Array
from qcgraph.options.reading import Reading

Values: TypeAlias = Array | Sequence[object]
"""As the source has them: an array of numbers, or of a file's bytes, or any objects with None for a gap."""
Refusal: TypeAlias = Callable[[int, str], InputError]
"""Makes the error for a row and a cause, with the row's place in its source."""


class EdgeColumn(NamedTuple):
    merges: Mapping[str, np.ufunc]
    """The Graph's columns that it gives, each with how the values of a pair's rows become one."""
    parser: Callable[[Reading, str, Callable[[str], None]], Callable[[Values], Array]]
    """Takes the options, the source's delimiter and a way to leave notes. The parser gives NaN for a bad value."""
    expected: str


def _numbers(reading: Reading, delimiter: str, note: Callable[[str], None]) -> Callable[[Values], Array]:
    return Decimals(reading.decimal, delimiter, note)


COLUMNS = {
    "weight": EdgeColumn({"weight": np.add}, _numbers, "a number"),
    "time": EdgeColumn(
        {"first": np.fmin, "last": np.fmax}, Times, "a date or a time, or is not written as the others are"
    ),
}
"""By the option that names each in a source."""
MERGES = {name: merge for column in COLUMNS.values() for name, merge in column.merges.items()}
SURE_WEIGHTS = ("weight", "weights", "score", "similarity")
WEIGHTS = (*SURE_WEIGHTS, "value", "strength", "rating", "sign", "w")
"""The names that make a weight without --weight, the likeliest first. The later ones do only if they hold numbers."""


def merges(reading: Reading) -> dict[str, np.ufunc]:
    """Distances do not add up: a pair is as close as its closest row."""
    return MERGES | {"weight": np.minimum} if reading.distance else MERGES


def graph_columns(columns: Mapping[str, Array]) -> dict[str, Array]:
    """A batch's columns, under the names that a Graph has for them."""
    return {merged: values for name, values in columns.items() for merged in COLUMNS[name].merges}


def named_columns(reading: Reading) -> dict[str, str | int]:
    """What the user says that the source calls each column."""
    return {name: given for name in COLUMNS if (given := getattr(reading, name)) is not None}


def default_weight(names: Collection[str], holds_numbers: Callable[[str], bool]) -> str | None:
    likely = [name for usual in WEIGHTS for name in sorted(names, reverse=True) if name.casefold() == usual]
    sure = [name for name in likely if name.casefold() in SURE_WEIGHTS]
    return next(filter(holds_numbers, likely), sure[0] if sure else None)


class ColumnReader:
    """Reads the columns of one source, batch after batch. A bad value is an error, unless weights are optional."""

    def __init__(self, reading: Reading, plan: ReadPlan, note: Callable[[str], None], delimiter: str = ",") -> None:
        self._parsers = {name: column.parser(reading, delimiter, note) for name, column in COLUMNS.items()}
        self._reading, self._plan = reading, plan
        self.weights_lost: InputError | None = None
        """Why optional weights were left out, if they were."""

    def ahead(self, given: Mapping[str, Values]) -> dict[str, Values]:
        """Parses what cannot depend on the batches before it, on any thread. `read` takes the rest."""
        return {
            name: parser.ahead(values) if isinstance(parser := self._parsers[name], Decimals) else values
            for name, values in given.items()
        }

    def read(self, given: Mapping[str, Values], refusal: Refusal) -> dict[str, Array]:
        columns = {}
        for name, values in given.items():
            if name == "weight" and (self._plan.weights == "no" or self.weights_lost):
                continue
            parsed = self._parsers[name](values)
            if name == "time":
                columns[name] = with_gaps_allowed(name, parsed, values, refusal, self._reading)
                continue
            if self._plan.keeps_shared:  # A phone has no amount, though a payment has.
                columns[name] = np.nan_to_num(with_gaps_allowed(name, parsed, values, refusal, self._reading), neginf=0)
                continue
            if not (bad := np.isnan(parsed)).any():
                columns[name] = parsed
                continue
            error = refusal(int(bad.argmax()), _cause(name, plain(values[int(bad.argmax())])))
            if self._plan.weights == "yes":
                raise error
            self.weights_lost = error
        return columns


def with_gaps_allowed(name: str, parsed: Array, values: Values, refusal: Refusal, reading: Reading) -> Array:
    """Returns `parsed`, if it has NaN only where `values` has none."""
    rows = np.flatnonzero(np.isnan(parsed))
    if isinstance(values, np.ndarray) and values.dtype.kind in "SM":
        rows = rows[values[rows] != b""] if values.dtype.kind == "S" else rows[:0]
    gaps = {*MISSING, "nat", *map(str.casefold, reading.na_values)}
    for row in rows.tolist():
        value = plain(values[row])
        text = value.decode(errors="replace") if isinstance(value, bytes) else text_of(value)
        if text.strip().casefold() not in gaps:
            raise refusal(row, _cause(name, value))
    return parsed


def _cause(name: str, value: object) -> str:
    value = value.decode(errors="replace") if isinstance(value, bytes) else value
    if (
        value is None
        or (isinstance(value, str) and not value.strip())
        or (isinstance(value, float) and math.isnan(value))
    ):
        return f"the {name} is missing."
    return f"the {name} {value!r:.80} is not {COLUMNS[name].expected}."


def from_attributes(
    known: Collection[str],
    values_of: Callable[[str], Sequence[object]],
    refusal: Refusal,
    reading: Reading,
    plan: ReadPlan,
    note: Callable[[str], None],
) -> EdgeValues:
    """For edges that carry their values by name, as in GraphML, igraph and NetworkX."""

    def holds_numbers(name: str) -> bool:
        first = next((value for value in values_of(name) if value is not None), None)
        return not np.isnan(Decimals(reading.decimal, " ", lambda _: None).numbers([first])[0])

    names = {column: str(name) for column, name in named_columns(reading).items()}
    for name in names.values():
        if name not in known and len(values_of(name)):
            raise InputError(f"The edges have no attribute {name!r}. {near_names(name, known)}")
    if "weight" not in names and (usual := default_weight(known, holds_numbers)):
        names["weight"] = usual
    given, reader = {column: values_of(name) for column, name in names.items()}, ColumnReader(reading, plan, note, " ")
    columns = reader.read(given, refusal)
    if reader.weights_lost:
        note(f"No weights were read from {names['weight']!r}. {reader.weights_lost}")
    if "weight" in columns:
        return EdgeValues(columns, f"weights from {names['weight']!r}")
    if "weight" not in names or reader.weights_lost:
        return EdgeValues(columns)
    differ = any(value != given["weight"][0] for value in given["weight"])
    return EdgeValues(columns, "weights not used", names["weight"] if differ else None)


def own_weights(
    weights: Array | None, plan: ReadPlan, name: str = "weight", phrase: str = "with weights"
) -> EdgeValues:
    """For a format that has one place for a weight, and has checked the numbers there."""
    if weights is None:
        return EdgeValues()
    if plan.weights != "no":
        return EdgeValues({"weight": np.asarray(weights, np.float64)}, phrase)
    return EdgeValues({}, "weights not used", name if (weights != weights[:1]).any() else None)


def warn_of_distances(
    name: str, reading: Reading, plan: ReadPlan, note: Callable[[str], None], refusal: Callable[[str], Exception]
) -> None:
    """For weights that seem to be distances. It is an error where the answer would rest on a guess."""
    cause = f"{name} seems to hold distances, e-values or p-values. If smaller is closer, say --distance."
    if reading.distance or reading.max_weight is not None:
        return
    if plan.weights == "yes" and reading.weight is None and reading.min_weight is None:
        raise refusal(f"{cause} If larger is closer, give --weight or --min-weight.")
    note(cause)
