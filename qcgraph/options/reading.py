"""The options that say how a source is read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from qcgraph.errors import InputError
from qcgraph.options.cypher_values import KEYS, PARAMETERS, Key
from qcgraph.options.kind_values import FILE_OR_TEXT, KINDS, LIMITS, with_multiplier
from qcgraph.options.time_values import MOMENT, SPAN, Moment, iso, span_seconds
from qcgraph.problems.declaration import Declared, SourceKind, Strategy, option
from qcgraph.problems.values import COLUMN, NUMBER, PATH, SWITCH, TEXT, AnyPath, one_of, several
from qcgraph.wording.spelling import flag

_file = partial(option, panel="Files", sources=SourceKind.FILE)
_table = partial(option, panel="Files", sources=SourceKind.FILE | SourceKind.FRAME)
_edges = partial(option, panel="Edges")
_shared = partial(option, panel="Shared nodes")
_time = partial(option, panel="Time")
_neo4j = partial(option, panel="Neo4j", sources=SourceKind.NEO4J)
_WITH_KINDS = SourceKind.NEO4J | SourceKind.FILE | SourceKind.FRAME
COLUMN_OPTIONS = ("source_column", "target_column", "weight", "time")


@dataclass(frozen=True)
class Connection(Declared):
    """How to reach a database."""

    database: str | None = _neo4j(TEXT, "NAME", "Default: NEO4J_DATABASE, or the user's home database.")
    env_file: AnyPath | None = _neo4j(
        PATH, "FILE", "Read NEO4J_USERNAME, NEO4J_PASSWORD and the other NEO4J_ settings from this file."
    )
    ca_file: AnyPath | None = _neo4j(
        PATH, "FILE", "Trust this certificate authority, for an address with +s. Default: NEO4J_CA_FILE."
    )


@dataclass(frozen=True)
class Reading(Connection):
    format: str | None = _file(
        TEXT,
        "NAME",
        "edges, matrix, adjacency-list, parquet, xlsx, json, graphml, gexf, gml, pajek, sif, lgl, konect, dimacs, "
        "dimacs-binary, metis, matrix-market, tgf, phylip or cytoscape. Default: detected.",
    )
    source_column: str | int | None = _table(COLUMN, "COLUMN", "By heading, or by number from 1.")
    target_column: str | int | None = _table(COLUMN, "COLUMN", "By heading, or by number from 1.")
    weight: str | int | None = option(
        COLUMN,
        "NAME",
        "The column, or in Neo4j the property of the relationship or event, with the weights. Default: detected.",
        panel="Edges",
    )
    min_weight: float | None = _edges(
        NUMBER, "W", "Keep an edge only if its weights add up to W or more. A row without a weight weighs 1."
    )
    max_weight: float | None = _edges(NUMBER, "W", "Keep an edge only if it weighs at most W.")
    distance: bool = _edges(SWITCH, None, "The weights are distances, e-values or p-values: smaller is closer.", False)
    mutual: bool = _edges(SWITCH, None, "Keep an edge only if it is there in both directions.", False)
    delimiter: str | None = _file(TEXT, "CHAR", "One character, or tab or space. Default: detected.")
    header: bool | None = _file(
        SWITCH, None, "Whether the first row names the columns. Default: detected.", flags=("--header/--no-header",)
    )
    encoding: str | None = _file(TEXT, "NAME", "Such as utf-8, utf-16 or cp1252. Default: detected.")
    decimal: str | None = _table(
        one_of(".", ","), "MARK", "The decimal mark of the weights, a point or a comma. Default: detected."
    )
    na_values: tuple[str, ...] = _table(
        several(TEXT), "TEXT", "A text that means no value. Repeatable. Default: NA, NULL, - and the like, unless ids."
    )
    sheet: str | None = _file(TEXT, "NAME", "The sheet of a workbook.")
    nodes: AnyPath | None = _file(
        PATH, "FILE", "A table with a row for each node. It adds isolated nodes, names and properties."
    )
    stream: bool | None = option(
        SWITCH,
        None,
        "Load only the nodes with neighbours enough for --min-size. Default: on large graphs.",
        panel="Files",
        flags=("--stream/--no-stream",),
        strategies=Strategy.SELECTION,
    )
    label: tuple[str, ...] = _neo4j(
        several(TEXT), "LABEL", "Read the nodes with this label. Repeatable, meaning any of them."
    )
    type: tuple[str, ...] = _neo4j(
        several(TEXT),
        "TYPE",
        "Read the relationships of this type, or a path such as SENT/TO. Repeatable, meaning any.",
    )
    key: tuple[Key, ...] = _neo4j(
        KEYS,
        "PROPERTY",
        "The unique property that identifies a node. Repeat it as LABEL.PROPERTY where labels differ in that. "
        "Default: the element id. In a table with --via, the column of ids.",
        sources=_WITH_KINDS,
    )
    query: str | None = _neo4j(
        TEXT, "CYPHER", "Read the rows of a query that returns source, target and perhaps weight."
    )
    left: tuple[str, ...] = _neo4j(
        several(TEXT), "LABEL", "A label of one side of a two-sided network. Repeatable, meaning any of them."
    )
    right: tuple[str, ...] = _neo4j(
        several(TEXT), "LABEL", "A label of the other side. Repeatable, meaning any of them."
    )
    where: tuple[str, ...] = _neo4j(
        several(TEXT), "CYPHER", "Read only what meets this predicate on node, rel, via or event. Repeatable."
    )
    cypher_param: Mapping[str, object] | None = _neo4j(
        PARAMETERS, "NAME=VALUE", "A parameter for --where and --query: JSON, or else text. Repeatable."
    )
    allow_empty: bool = option(
        SWITCH, None, "Take a read with no edges as a normal run, which replaces the last result.", False, panel="Edges"
    )
    via: tuple[str, ...] = _shared(
        KINDS,
        "KIND[=W]",
        "Link two nodes that share a value in this column, or that relationships of this type join to the same node, "
        "such as a phone. A path such as MADE/AT is a kind too. W multiplies what the kind counts. Repeatable.",
        sources=_WITH_KINDS,
    )
    kind_column: str | int | None = _shared(
        COLUMN,
        "COLUMN",
        "In a table of subject, kind and value: the column of kinds. Subjects that share a value are linked.",
        sources=SourceKind.FILE | SourceKind.FRAME,
    )
    subjects: AnyPath | None = _shared(
        FILE_OR_TEXT, "FILE|PROPERTY", "Group only these nodes. Any other neighbour is a node that they may share."
    )
    project: str | None = _shared(
        one_of("left", "right"), "left|right", "Link the nodes of this side if they share a node of the other."
    )
    max_shared: tuple[str, ...] = _shared(
        LIMITS,
        "[KIND=]N",
        "Pass over a node that more than N others share. Repeatable. Default: 100, and 1,000 for rings.",
    )
    ignore: tuple[AnyPath, ...] = _shared(
        several(FILE_OR_TEXT), "FILE|VALUE", "A shared value that links nobody, or a file of them. Repeatable."
    )
    time: str | int | None = _time(
        COLUMN,
        "NAME",
        "The column, or in Neo4j the property of the relationship or event, that says when. With no zone it is UTC.",
    )
    time_format: str | None = _time(
        one_of("day-first", "month-first", "year-first", "seconds", "milliseconds", "spreadsheet"),
        "FORMAT",
        "day-first, month-first or year-first for dates such as 03/04/05, and seconds, milliseconds or spreadsheet "
        "for numbers. Default: detected.",
    )
    since: Moment | None = _time(
        MOMENT, "WHEN", "Keep the rows from this date or time on, or from a span back from now, such as 30d."
    )
    until: Moment | None = _time(MOMENT, "WHEN", "Keep the rows before this date, time or span back from now.")
    within: str | None = _time(
        SPAN, "SPAN", "Two subjects share a node only if they used it at most this far apart: 90s, 5m, 2h or 7d."
    )

    @property
    def period(self) -> tuple[float, float]:
        """In Unix seconds: the first time that is kept, and the first that no longer is."""
        return self.since.seconds if self.since else -math.inf, self.until.seconds if self.until else math.inf

    def times_meant(self) -> dict[str, str]:
        """`--since` and `--until` as times. A span back from now means another time tomorrow."""
        ends = {"since": self.since, "until": self.until}
        return {name: iso(end.seconds) for name, end in ends.items() if end is not None}

    def within_seconds(self) -> float | None:
        return None if self.within is None else span_seconds(self.within)

    @property
    def has_kinds(self) -> bool:
        return bool(self.via) or self.kind_column is not None

    @property
    def projects(self) -> bool:
        return self.has_kinds or self.project is not None or self.subjects is not None

    def multipliers(self, kinds: Sequence[str]) -> tuple[float, ...]:
        """What a shared node of each of these kinds counts."""
        given = [with_multiplier(text, kinds) for text in self.via]
        multipliers = {kind: multiplier for kind, multiplier in given if multiplier is not None}
        return tuple(multipliers.get(kind, 1.0) for kind in kinds)

    @property
    def limits_weights(self) -> bool:
        return self.min_weight is not None or self.max_weight is not None

    @property
    def says_edges(self) -> bool:
        """Whether these options already make a table a list of edges or of subjects, and no matrix."""
        if self.has_kinds or self.key:
            return True
        return str(self.format).lower() == "edges" or any(getattr(self, name) is not None for name in COLUMN_OPTIONS)

    def __post_init__(self) -> None:
        super().__post_init__()
        if bool(self.left) != bool(self.right):
            raise InputError("--left and --right go together: give the label of each side.")
        if self.left and (self.label or set(self.left) & set(self.right)):
            raise InputError("--left and --right take different labels, and replace --label.")
        if self.query is not None:
            self.refuse(("type", "via", "where"), "--query, which chooses the relationships itself")
        elif self.cypher_param and not self.where:
            raise InputError("--cypher-param needs a --where or a --query that uses it.")
        if self.via:
            self.refuse(("project", "left"), "--via, whose groups have one side")
        if self.kind_column is not None:
            self.refuse(("project",), "--kind-column, whose groups are of the subjects in --source-column")
        if self.project or (self.has_kinds and not self.type):
            self.refuse(("mutual",), "links through shared nodes, whose weight is how many are shared")
        if self.projects:
            self.refuse(("distance",), "links through shared nodes, whose weight is how many are shared")
        if self.min_weight is not None and self.max_weight is not None and self.min_weight > self.max_weight:
            raise InputError("--min-weight is above --max-weight, so no edge would be kept.")
        for name in ("since", "until", "within", "time_format"):
            if self.time is None and getattr(self, name) is not None:
                raise InputError(f"{flag(name)} needs --time, to name the column or property that says when.")
        if self.period[0] >= self.period[1]:
            raise InputError("--since is not before --until, so no row would be kept.")

    def recorded(self) -> dict[str, Any]:
        """What would read the same graph again, as JSON values. How to log in is no part of that."""
        given = self.as_json(lambda declared: True)
        return {name: value for name, value in given.items() if name not in ("env_file", "ca_file")}

    def refuse(self, names: tuple[str, ...], source: str) -> None:
        """Options that do not apply are an error, since to pass over one would be a silent misread."""
        for name in self.changed(lambda declared: True):
            if name in names:
                raise InputError(f"{flag(name)} does not apply to {source}.")

    def refuse_unless_for(self, kind: SourceKind | None, source: str) -> None:
        """Refuse the options that were declared for other kinds of source. With None, that is all of them."""
        self.refuse(tuple(self.changed(lambda declared: kind is None or kind not in declared.sources)), source)
