"""Dismisses a group of a stored or saved result, or undoes that."""

import os
from dataclasses import replace
from pathlib import Path

from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.errors import InputError
from qcgraph.options.reading import Reading
from qcgraph.pipeline.follow_up import saved
from qcgraph.results.history import History
from qcgraph.results.over_time import dismissals
from qcgraph.results.over_time.dismissals import Dismissal


def dismiss(source: object, which: tuple[object, ...], reason: str | None, undo: bool, reading: Reading) -> Dismissal:
    """`which` is a name and an id for Neo4j, and an id for a file."""
    if len(which) != (2 if is_neo4j(source) else 1) or not str(which[-1]).isdecimal():
        raise InputError("Give an address of Neo4j, a name and a group's id, or a JSON file and a group's id.")
    if undo and reason is not None:
        raise InputError("--undo takes no --reason.")
    if not isinstance(reason, str | None):
        raise InputError(f"--reason must be text, not {reason!r}.")
    number = int(str(which[-1]))
    if is_neo4j(source):
        from qcgraph.connectors.neo4j.write.dismissing import dismiss_stored

        return dismiss_stored(source, str(which[0]), number, reading, reason=reason, undo=undo)
    if not isinstance(source, str | os.PathLike):
        raise InputError("The source must be an address of Neo4j, or the path of a result that was saved as JSON.")
    return _dismiss_saved(Path(source), number, reason, undo)


def _dismiss_saved(path: Path, number: int, reason: str | None, undo: bool) -> Dismissal:
    result = saved.load(path)
    before = History.of(result)
    known = before.decided(number, before.groups.keys(), reason=reason, undo=undo)
    communities = [
        replace(group, search_rank=group.search_rank or rank, **dismissals.fields_of(known, group.id))
        for rank, group in enumerate(result.communities, 1)
    ]
    by_total = "rank_by" in result.parameters
    communities.sort(key=lambda own: (bool(own.dismissed), -(own.total or 0) if by_total else 0, own.search_rank))
    saved.save(result.changed(communities=communities, dismissals=list(known.values())), path)
    return known[number]
