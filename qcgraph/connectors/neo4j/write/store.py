"""Stores a result under a name, from taking the name to releasing it."""

import contextlib
import json
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from qcgraph.connectors.neo4j.client import cypher, identity, schema
from qcgraph.connectors.neo4j.client.database import Database, Transaction
from qcgraph.connectors.neo4j.client.faults import TooMuch
from qcgraph.connectors.neo4j.client.retirement import COMMUNITY, RUN
from qcgraph.connectors.neo4j.write import history, member_ids, names, write_plan
from qcgraph.connectors.neo4j.write.batches import execute, in_batches, rehearse, try_out
from qcgraph.connectors.neo4j.write.lease import Lease
from qcgraph.connectors.neo4j.write.write_plan import WritePlan
from qcgraph.connectors.source import ResultStore
from qcgraph.errors import Error, InputError
from qcgraph.graph.graph import Graph
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress
from qcgraph.results.bulk import in_bulk
from qcgraph.results.history import History, is_tracked, members_in, succession
from qcgraph.results.over_time import dismissals
from qcgraph.results.over_time.changes import Membership
from qcgraph.results.result import Result
from qcgraph.wording.phrases import counted

ONE_TRANSACTION = 150_000
"""The most changes, to members and groups' nodes together, that are made all at once."""
KEPT_RUNS = 20
_WHY = ("reason", "total")
"""Stored where the groups have them, unless the user has a property of that name on these nodes."""


class Store(ResultStore):
    """One name, held for one analysis. A dry run holds nothing and writes nothing."""

    def __init__(
        self, database: Database, reading: Reading, analysis: Analysis, figures: Sequence[str], monitor: Monitor
    ) -> None:
        self.database, self.analysis, self.monitor = database, analysis, monitor
        self.reading, self.selection = identity.resolved(database, reading, monitor), reading.recorded()
        self.wanted = names.marks_for(analysis, self.reading, figures)
        self.name, self.dry = self.wanted.properties[0], analysis.writing.dry_run
        self.lease = Lease(database, self.name)
        self._open = False
        self._history: History | None = None

    @contextlib.contextmanager
    def holding(self) -> Iterator["Store"]:
        """Everything that can refuse a write is tried here, before the read and the search."""
        schema.check_names(self.database, self.reading, self.analysis.explaining.properties)
        identity.require_indexes(self.database, self._members_reading(has_sides=True))
        if not self.dry:
            parameters = json.dumps(self.analysis.parameters())
            asked = {"problem": self.analysis.problem.name, "command": self.analysis.command, "parameters": parameters}
            figures = self._figures(self.wanted)
            self.lease.take(label=self.wanted.labels[0], selection=json.dumps(self.selection), **asked, **figures)
            self._open = True
        try:
            self._claim()
            yield self
        except BaseException as error:
            self.abandon(error)
            raise
        finally:
            self.abandon(KeyboardInterrupt())

    def abandon(self, cause: BaseException) -> None:
        if self._open:
            self._open = False
            known = str(cause) if isinstance(cause, Error) else f"It ended with {type(cause).__name__}."
            self.lease.fail("It was interrupted." if isinstance(cause, KeyboardInterrupt) else known)

    def _claim(self) -> None:
        runs = names.runs_of(self.database, self.name)
        # Retired groups outlive `clear`, and their ids stay theirs.
        retired = self.database.value(
            f"MATCH (c:{COMMUNITY.retired_label} {{name: $name}}) WHERE c.id >= 0 RETURN max(c.id)", name=self.name
        )
        self.next_id = max([int(retired or 0) + 1, *(run.get("next_id", 1) for run in runs)])
        self.ours, last = names.owned(runs), names.last_complete(runs)
        self.has_complete_list = last is not None and last.get("complete", True)
        self.last = last
        try:
            names.check_free(self.database, self.name, self.wanted, self.ours)
            names.check_properties_free(self.database, self.wanted, self.ours)
        except InputError:
            if self._open:
                self._open = False
                self.lease.release()
                self.lease.forget()
            raise
        if self.dry:
            return
        link = f"-[:{cypher.LINK}]->" if self.analysis.writing.write_links else ", "
        try_out(
            self.database,
            f"CREATE (:{cypher.quoted(self.wanted.labels[0])} $member){link}(:{COMMUNITY.label} $group), "
            f"(:{RUN.label} $run)",
            member=dict.fromkeys(self.wanted.properties, 0),
            group=dict.fromkeys([*COMMUNITY.properties.split(), *self.wanted.figures], 0),
            run=dict.fromkeys(RUN.properties.split(), 0),
        )
        self.database.transact(lambda transaction: self._prune(transaction, runs), write=True)

    def _prune(self, transaction: Transaction, runs: list[names.Run]) -> None:
        """This run takes over what the old ones remember."""
        remembered = {"labels": list(self.ours.labels), "properties": list(self.ours.properties)}
        needed = names.needed(runs)
        old = [run.get("token") for run in runs[KEPT_RUNS:] if run not in needed and run["state"] != "running"]
        transaction.run(f"MATCH (r:QcgraphRun) WHERE r.token IN $old {RUN.removal('r')}", old=old).consume()
        self.lease.renew(transaction, next_id=self.next_id, **remembered)

    def earlier(self, graph: Graph, previous: History | None) -> History | None:
        if self.last is None:
            self._history = previous
        else:
            keys = identity.expression(self._members_reading(graph.sides is not None))
            self._history = history.remembered(self.database, self.last, keys)
        return self._history

    @in_bulk()
    def write(self, result: Result) -> Result:
        graph = result.source
        assert graph is not None
        analysis, reading = self.analysis, self._members_reading(graph.sides is not None)
        if not self.dry:
            self.database.transact(self.lease.renew, write=True)
        # The search may have been long, and the user may have begun to use the name since. To look for the property
        # again would scan every node, and the write itself refuses a member that has it.
        names.check_free(self.database, self.name, self.wanted, self.ours)
        # If the name has had no label, that check has just shown that it has no members.
        stored = write_plan.stored_members(self.database, reading, self.wanted, self.ours) if self.ours.labels else {}
        marked, with_sides = write_plan.marked_groups(stored), bool(reading.left)
        before = self._before(reading, marked)
        if self.last is None and self._history is not None:
            before = before.spelled_as(members_in(result, with_sides), with_sides)
        step = succession(before, result, with_sides, marked)
        result, self.next_id = step.result, step.after.next_id
        notes = [*result.notes, *self._claim_figures(result)]
        labelled = result.with_groups(result.view.groups.taken(np.flatnonzero(is_tracked(result))))
        memberships, numbered = write_plan.Memberships.of(labelled, step.after.groups), labelled.view
        as_lists = bool(analysis.grouping.overlap) or analysis.problem.enumerates()
        comparison = write_plan.Comparison(
            self.database, reading, graph, self.wanted, self.ours, as_lists, analysis.writing.write_links
        )
        planned = comparison.changes(numbered, memberships, stored)
        # Only the end of the write needs this, so it is made while the server marks the members.
        recorder = ThreadPoolExecutor(1)
        record = recorder.submit(history.recorded, identity.expression(reading), step)
        recorder.shutdown(wait=False)
        if self.dry:
            missing = _missing(planned, rehearse(self.database, planned.statements))
        else:
            waiting = [planned]

            def attempt() -> int:
                """After a failure nobody knows what was committed, so the comparison is made again."""
                if not waiting:
                    runs = names.runs_of(self.database, self.name)
                    if any(run.get("token") == self.lease.token and run["state"] == "complete" for run in runs):
                        return 0
                    now = write_plan.stored_members(self.database, reading, self.wanted, self.ours)
                    waiting.append(comparison.changes(numbered, memberships, now))
                return self._apply(waiting.pop(), result, record)

            missing = self.database.retrying(attempt)
            self._open = False
            self.lease.release()
        if before.reported not in (None, before.groups):
            notes.append("The job of the last run did not end well, so its changes are reported again with these.")
        if missing:
            notes.append(
                f"{counted(missing, 'member')} had been deleted or changed since the read, so cannot be labelled."
            )
        written = {
            "name": self.name,
            "label": self.wanted.labels[0],
            "dry_run": self.dry,
            **planned.counts,
            "missing": missing,
        }
        return result.changed(
            notes=notes,
            changes=None if self._history is None else record.result().changes,
            written=written,
            next_id=self.next_id,
            dismissals=list(step.after.dismissals.values()) or None,
        )

    def _claim_figures(self, result: Result) -> list[str]:
        """Adds those that only some results of a problem have. Returns a note for each that is the user's."""
        columns = result.view.groups.columns
        further = [key for key in (*_WHY, *dismissals.FIELDS) if key in columns and key not in self.wanted.figures]
        taken = names.users_figures(self.database, self.name, further, self.ours)
        self.wanted |= names.Marks(figures=tuple(key for key in further if key not in taken))
        return [
            f"The groups' {key!r} was not stored, since their nodes have a property of yours by that name."
            for key in taken
        ]

    def _members_reading(self, has_sides: bool) -> Reading:
        """The options as they describe the nodes that may be marked."""
        reading = self.reading
        if reading.project and reading.left:
            return replace(reading, label=getattr(reading, reading.project), left=(), right=())
        return reading if has_sides else replace(reading, label=schema.labels_of(reading), left=(), right=())

    def _before(self, reading: Reading, marked: Membership) -> History:
        """The last run's own record outlives deleted members, and a reload. Element ids may all change in a restore."""
        before = self._history or History()
        is_current = any(set(own) & set(before.groups.get(number, ())) for number, own in marked.items())
        has_lasting_ids = bool(before.groups and identity.member_keys(reading))
        if marked and not (has_lasting_ids or is_current):
            known = {n: dismissals.with_members(own, marked.get(n, ())) for n, own in before.dismissals.items()}
            before = History(marked, dismissals=known)
        # A dismissal whose members are not known could never be matched.
        known = {number: own for number, own in before.dismissals.items() if dismissals.members_of(own)}
        return replace(before, dismissals=known, next_id=max(self.next_id, before.next_id))

    def _figures(self, marks: names.Marks) -> dict[str, list[str]]:
        return names.figures_to_record(self.analysis.problem.name, marks)

    def _apply(self, planned: WritePlan, result: Result, record: Future[history.Record]) -> int:
        """Returns how many members were not found. `record` is for the run to keep."""

        def finish(transaction: Transaction, marked: list[int]) -> int:
            missing = _missing(planned, marked)
            transaction.run(
                "MATCH (r:QcgraphRun {name: $name}) WHERE r.roster IS NOT NULL REMOVE r.roster, r.membership",
                name=self.name,
            ).consume()
            transaction.run(
                "MATCH (r:QcgraphRun {name: $name}) WHERE r.dismissals IS NOT NULL REMOVE r.dismissals", name=self.name
            ).consume()
            own: dict[str, Any] = {"labels": list(self.wanted.labels), "properties": list(self.wanted.properties)}
            own |= {"roster": member_ids.packed(planned.unchanged + marked), **record.result().properties}
            own |= self._figures(self.wanted)
            summary = {"value": result.value, "optimal": result.optimal, "complete": result.complete}
            own["parameters"] = json.dumps(result.parameters)
            members = planned.members() - missing
            self.lease.end(
                transaction, "complete", **own, **summary, members=members, next_id=self.next_id, partial=None
            )
            return missing

        def all_at_once(transaction: Transaction) -> int:
            return finish(transaction, [n for statement in planned.statements for n in execute(transaction, statement)])

        self.monitor.report(Progress("write", 0, planned.size(), "changes"))
        if planned.size() <= ONE_TRANSACTION:
            with contextlib.suppress(TooMuch):
                return self.database.once(all_at_once, write=True)
        # Batches cannot be taken back, so whatever would refuse the write must do so before the first.
        _missing(planned, rehearse(self.database, planned.statements))
        # Whatever happens next, a later run must know these marks as ours and these ids as used.
        marks = self.wanted | self.ours
        claim = {"labels": list(marks.labels), "properties": list(marks.properties), "next_id": self.next_id}
        claim |= self._figures(marks)
        self.database.once(lambda transaction: self.lease.renew(transaction, **claim), write=True)
        fresh = [statement for statement in planned.statements if statement.rehearsal]
        marked = in_batches(self.lease, fresh, self.monitor, 0, planned.size())
        _missing(planned, marked)
        in_batches(self.lease, planned.statements[len(fresh) :], self.monitor, WritePlan(fresh).size(), planned.size())
        return self.database.once(lambda transaction: finish(transaction, marked), write=True)


def _missing(planned: WritePlan, marked: list[int]) -> int:
    missing = planned.members() - len(planned.unchanged) - len(marked)
    if missing and missing == planned.members():
        raise InputError("None of the members could be found in the database, so nothing was replaced.")
    return missing
