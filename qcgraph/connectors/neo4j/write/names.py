"""What a result's name stands for in the database, and whether it is ours to write."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC
from typing import Any, TypeAlias

from neo4j.time import DateTime

from qcgraph.connectors.neo4j.client import cypher, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.errors import InputError, near_names
from qcgraph.options.analysis import Analysis
from qcgraph.options.reading import Reading
from qcgraph.results.community import figures_for
from qcgraph.results.entities import PAIR_COLUMNS
from qcgraph.results.figures import Output

FORMAT = 1
Run: TypeAlias = dict[str, Any]
"""The properties of a QcgraphRun node. Which it has depends on its state, and on the release that stored it."""
_FIGURES = {
    "blocks": ("score", "expected_density"),
    "modules": ("score",),
    "cluster": ("entity", "margin", *PAIR_COLUMNS),
}
"""Part of the format: by its `problem`, the further properties on the groups' nodes of a run that lists none."""


@dataclass(frozen=True)
class Marks:
    """The labels and properties that a name puts on its members. The first property holds the id."""

    labels: tuple[str, ...] = ()
    properties: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    """The properties that it puts on its groups' nodes, beyond those that every group has."""

    def __or__(self, other: "Marks") -> "Marks":
        return Marks(
            tuple(dict.fromkeys(self.labels + other.labels)),
            tuple(dict.fromkeys(self.properties + other.properties)),
            tuple(dict.fromkeys(self.figures + other.figures)),
        )

    def members(self) -> str:
        """A MATCH for the nodes that qcgraph marked. It sets the label and the id together, so they have both."""
        return f"MATCH (n{cypher.any_of(self.labels)}) WHERE n.{cypher.quoted(self.properties[0])} IS NOT NULL"

    def removal(self, keep: "Marks | None" = None) -> str:
        keep = keep or Marks()
        items = [f"n:{cypher.quoted(label)}" for label in self.labels if label not in keep.labels]
        items += [f"n.{cypher.quoted(name)}" for name in self.properties if name not in keep.properties]
        return f"REMOVE {', '.join(items)}" if items else ""


def marks_for(analysis: Analysis, reading: Reading, figures: Sequence[str]) -> Marks:
    """`figures` are the columns that the problem's groups have beyond the usual."""
    name, label = analysis.writing.write or "", analysis.writing.write_label
    cypher.quoted(name)
    if label is None:
        label = "".join(word[:1].upper() + word[1:] for word in re.split(r"[\s_-]+", name)) or name
    cypher.quoted(label)
    if label in cypher.OWN_LABELS:
        raise InputError(f"The label {label!r} is qcgraph's own. Choose another name.")
    properties = (name, f"{name}_side") if analysis.problem.two_sided else (name,)
    storable = [*figures_for(Output.NEO4J), *PAIR_COLUMNS]
    marks = Marks((label,), properties, tuple(name for name in figures if name in storable))
    read = [key.name for key in reading.key] + list(analysis.explaining.properties)
    read += [weights] if isinstance(weights := analysis.problem.given_node_weights(), str) else []
    if label in schema.labels_of(reading) or set(read) & set(marks.properties):
        raise InputError(f"--write {name} would change the label or property that is being read. Choose another name.")
    return marks


def figures_to_record(problem: str, marks: Marks) -> dict[str, list[str]]:
    """Nothing where the format implies them, since a role that may not create property keys could not store it."""
    return {} if marks.figures == _FIGURES.get(problem, ()) else {"figures": list(marks.figures)}


def runs_of(database: Database, name: str | None = None) -> list[Run]:
    """The stored runs of one name or of all, newest first."""
    runs = database.rows(
        "MATCH (r:QcgraphRun) WHERE $name IS NULL OR r.name = $name "
        "RETURN r {.*, roster: null, membership: null, dismissals: null, "
        "live: r.state = 'running' AND r.expires > datetime.realtime()} "
        "ORDER BY r.started DESC",
        name=name,
    )
    for (run,) in runs:
        if name is not None and run.get("format", FORMAT) > FORMAT:
            raise InputError(f"The result {name!r} has format {run['format']}. Upgrade qcgraph to change it.")
    return [run for (run,) in runs]


def require_result(runs: list[Run], name: str) -> list[Run]:
    """Those of these runs that have a name which the user typed."""
    if name not in (known := {run["name"] for run in runs}):
        raise InputError(f"There is no result called {name!r}. {near_names(name, known)}")
    return [run for run in runs if run["name"] == name]


def utc(moment: DateTime) -> str:
    """A stored time in ISO form. Release 0.1 stored times in the server's own zone."""
    return moment.to_native().astimezone(UTC).isoformat(timespec="seconds")


def last_complete(runs: list[Run]) -> Run | None:
    return next((run for run in runs if run["state"] == "complete"), None)


def last_reported(runs: list[Run]) -> Run | None:
    """The last complete run whose job ended well."""
    return last_complete([run for run in runs if not run.get("held")])


def _in_force(runs: list[Run]) -> list[Run]:
    """A complete run has removed all marks but its own, so the runs before it do not count."""
    last = last_complete(runs)
    return runs if last is None else runs[: runs.index(last) + 1]


def _has_written(run: Run) -> bool:
    return run["state"] == "complete" or bool(run.get("partial"))


def needed(runs: list[Run]) -> list[Run]:
    """Those of a name's runs that must be kept however old they are."""
    reported = last_reported(runs)
    writers = [run for run in _in_force(runs) if _has_written(run)]
    return writers if reported is None else [*writers, reported]


def owned(runs: list[Run]) -> Marks:
    """The marks that these runs of one name may have left on nodes."""
    marks = Marks()
    for run in _in_force(runs):
        # Release 0.1 recorded no command, and stored no figures.
        implied = _FIGURES.get(run["problem"], ()) if "command" in run else ()
        figures = tuple(run.get("figures", implied)) if _has_written(run) else ()
        marks |= Marks(tuple(run.get("labels", ())), tuple(run.get("properties", ())), figures)
    return marks


def check_free(database: Database, name: str, wanted: Marks, ours: Marks) -> None:
    """Refuse what another result uses, and a label or a figure that the user has put to use."""
    others: dict[str, list[Run]] = {}
    for run in runs_of(database):
        others.setdefault(run["name"], []).append(run)
    for other, runs in others.items():
        theirs = owned(runs)
        clash = set(wanted.labels) & set(theirs.labels) | set(wanted.properties) & set(theirs.properties)
        if other != name and clash:
            raise InputError(f"{clash.pop()!r} belongs to the result {other!r}. Choose another name or --write-label.")
    for label in set(wanted.labels) - set(ours.labels):
        if database.rows(f"MATCH (n:{cypher.quoted(label)}) RETURN 1 LIMIT 1"):
            raise InputError(
                f"The label {label!r} is already on nodes that qcgraph did not put it on. "
                "Choose another name for --write, or give --write-label."
            )
    check_figures_free(database, name, wanted.figures, ours)


def users_figures(database: Database, name: str, keys: Sequence[str], ours: Marks) -> dict[str, int]:
    """Those of these properties that the user has put on groups' nodes, each with the id of such a group."""
    query = "MATCH (c:QcgraphCommunity {name: $name}) WHERE c[$key] IS NOT NULL RETURN c.id LIMIT 1"
    foreign = (key for key in keys if key not in ours.figures)
    return {key: number for key in foreign for (number,) in database.rows(query, name=name, key=key)}


def check_figures_free(database: Database, name: str, keys: Sequence[str], ours: Marks) -> None:
    for key, number in users_figures(database, name, keys, ours).items():
        raise InputError(
            f"The node of group {number} has a property {key!r} that qcgraph did not put there, and this "
            "result would overwrite it. Rename the property, or choose another name for --write."
        )


def check_properties_free(database: Database, wanted: Marks, ours: Marks) -> None:
    """Refuse a property that the user has put to use. One that the database has ever seen costs a whole scan."""
    for key in (set(wanted.properties) - set(ours.properties)) & set(schema.property_keys(database)):
        if database.rows(
            f"MATCH (n) WHERE n.{cypher.quoted(key)} IS NOT NULL AND {cypher.among('n', ())} RETURN 1 LIMIT 1"
        ):
            raise InputError(
                f"The property {key!r} is already on nodes that qcgraph did not put it on. "
                "Choose another name for --write."
            )
