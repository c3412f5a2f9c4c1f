"""A result in a JSON file, as the history of the next run."""

import json
from pathlib import Path

from qcgraph.connectors.files.streams.text import decoded
from qcgraph.errors import InputError
from qcgraph.options.analysis import Analysis
from qcgraph.results import history
from qcgraph.results.history import History
from qcgraph.results.over_time import changes, dismissals
from qcgraph.results.result import Result
from qcgraph.results.writers.outputs import replacing


def load(path: Path) -> Result:
    try:
        result = Result.from_dict(json.loads(decoded(path.read_bytes())))
        for own in result.dismissals or ():
            dismissals.with_members(own, dismissals.members_of(own))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a result that was saved as JSON: {error}") from None
    if result.parameters.get("count") or (result.count or 0) > len(result.view):
        raise InputError(f"{path} does not list its groups, so they cannot be followed.")
    return result


def save(result: Result, path: Path) -> None:
    with replacing(path) as file:
        file.writelines(map(str.encode, result.json_pieces()))


def previous_of(analysis: Analysis) -> Result | None:
    """A file that is also an output is not there before the first run."""
    path = analysis.writing.previous
    if path is None or (not path.exists() and path.resolve() in [own.resolve() for own in analysis.writing.output]):
        return None
    previous = load(path)
    if previous.problem != analysis.problem.name:
        raise InputError(f"{path} is a result of {previous.problem}, so {analysis.command} cannot follow it.")
    return previous


def followed(previous: Result, before: History, result: Result) -> Result:
    """The result with the ids and the dismissals that it takes over, and with what changed."""
    step = history.succession(before.spelled_as(history.members_in(result), with_sides=True), result)
    return step.result.changed(
        changes=step.changes(),
        next_id=step.after.next_id,
        dismissals=list(step.after.dismissals.values()) or None,
        notes=[*result.notes, *doubts(previous, result)],
    )


def doubts(*results: Result) -> list[str]:
    options = [{**result.parameters, **(result.reading["options"] if result.reading else {})} for result in results]
    return changes.doubts([result.complete for result in results], json.loads(json.dumps(options)))
