"""A run's hold on a name, kept on its own QcgraphRun node so that no constraint or index is needed.

A run first commits its node, and then looks for contenders: of two that overlap, at least one sees
the other. A contender whose lease has run out is marked failed under that node's write lock. Every write
takes the same lock and checks the state before it commits, so a run that has lost its hold writes nothing.
That check comes last: while a write waits for somebody's lock, the run's node stays free for its heartbeat.

A complete run frees the name at once, but stays `held` until its whole job has ended well. While it does, its changes
count as unreported, and the next run reports them with its own.
"""

import contextlib
import os
import random
import socket
import threading
import time
import uuid
from collections.abc import Iterable

from neo4j import Record

from qcgraph.connectors.neo4j.client.database import Database, Transaction
from qcgraph.connectors.neo4j.client.retirement import RUN
from qcgraph.connectors.neo4j.write.names import FORMAT, Run, utc
from qcgraph.errors import BusyError, Error, LostHoldError

LEASE_SECONDS = 40.0
_LAST_RENEWAL_SECONDS = 1.0
"""A renewal takes milliseconds. One that takes longer has lost the server, and is not waited for."""
_LEASE = "datetime.realtime('Z') + duration({milliseconds: $lease})"
# Setting a property takes the node's write lock, and what is read after it is current.
_LOCK = "SET r.locked = true REMOVE r.locked WITH r"


class Lease:
    def __init__(self, database: Database, name: str) -> None:
        self.database, self.name, self.token = database, name, uuid.uuid4().hex
        self.lost = False
        self._released = threading.Event()
        self._renewing = threading.Lock()

    def _run(self, transaction: Transaction, query: str, **parameters: object) -> list[Record]:
        lease = int(1000 * LEASE_SECONDS)
        return list(transaction.run(query, parameters, name=self.name, token=self.token, lease=lease))

    def _write(self, query: str, **parameters: object) -> list[Record]:
        return self.database.transact(lambda transaction: self._run(transaction, query, **parameters), write=True)

    def take(self, **described: object) -> None:
        holder = f"process {os.getpid()} on {socket.gethostname()}"
        for attempt in range(8):
            self._write(
                "MERGE (r:QcgraphRun {name: $name, token: $token}) SET r += $described, r.state = 'running', "
                f"r.started = datetime.realtime('Z'), r.expires = {_LEASE}",
                described={**described, "format": FORMAT, "holder": holder},
            )
            contenders = self._contenders()
            if not contenders:
                self.database.transact(lambda transaction: self.renew(transaction, held=True), write=True)
                threading.Thread(target=self._keep_alive, daemon=True).start()
                return
            self.forget()
            # Two that started together both step back, and chance decides between them.
            if any(contender.get("held") for contender in contenders):
                break
            time.sleep(random.uniform(0, 0.1 * (attempt + 1)))
        started = utc(contenders[0]["started"])[:19]
        raise BusyError(
            f"The name {self.name!r} is held by {contenders[0].get('holder')}, since {started} UTC. "
            f"If that job is dead, its hold expires within {LEASE_SECONDS:.0f} seconds."
        )

    def _contenders(self) -> list[Run]:
        match = "MATCH (r:QcgraphRun {name: $name, state: 'running'}) WHERE r.token <> $token"
        self._write(
            f"{match} AND r.expires < datetime.realtime('Z') {_LOCK} "
            "WHERE r.state = 'running' AND r.expires < datetime.realtime('Z') "
            "SET r.state = 'failed', r.finished = r.expires, r.error = 'Its hold expired.'"
        )
        return [contender for (contender,) in self._write(f"{match} RETURN properties(r) ORDER BY r.started")]

    def renew(self, transaction: Transaction, **changes: object) -> None:
        """Prove, for the rest of this transaction, that the hold stands. Store `changes` on the run."""
        query = f"MATCH (r:QcgraphRun {{token: $token}}) {_LOCK} WHERE r.state = 'running' "
        query += f"SET r += $changes, r.expires = {_LEASE} RETURN 1"
        if not self._run(transaction, query, changes=changes):
            self.lost = True
            raise LostHoldError(f"This run lost its hold on the name {self.name!r}, so it wrote nothing more.")

    def end(self, transaction: Transaction, state: str, **changes: object) -> None:
        self.renew(transaction, **changes)
        self._run(
            transaction,
            "MATCH (r:QcgraphRun {token: $token}) SET r.state = $state, r.finished = datetime.realtime('Z') "
            "REMOVE r.expires",
            state=state,
        )

    def _keep_alive(self) -> None:
        while not self._released.wait(LEASE_SECONDS / 5) and not self.lost:
            try:
                with self._renewing, contextlib.suppress(Error):
                    if not self._released.is_set():
                        self.database.once(self.renew, write=True)
            except Exception:
                if not self._released.is_set():
                    raise

    def release(self) -> None:
        """A renewal that is under way gets a moment to end, since the driver may be closed next."""
        self._released.set()
        if self._renewing.acquire(timeout=_LAST_RENEWAL_SECONDS):
            self._renewing.release()

    def fail(self, reason: str) -> None:
        """One attempt: if the server is away, the lease runs out by itself."""
        self.release()
        with contextlib.suppress(Error):
            self.database.once(lambda transaction: self.end(transaction, "failed", error=reason, held=None), write=True)

    def forget(self) -> None:
        """End the hold, and leave no record of the run."""
        self._write(f"MATCH (r:QcgraphRun {{token: $token}}) {RUN.removal('r')}")


def mark_reported(database: Database, leases: Iterable[Lease]) -> None:
    """All or none, and without an error: a job that failed now would be retried, and find nothing changed."""
    query = "MATCH (r:QcgraphRun {state: 'complete'}) WHERE r.token IN $tokens REMOVE r.held"
    if tokens := [lease.token for lease in leases]:
        with contextlib.suppress(Error):
            database.transact(lambda transaction: transaction.run(query, tokens=tokens).consume(), write=True)
