"""Reads the times of relationships and events, and leaves on the server those that it can tell are out of period."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from qcgraph.connectors.edge_columns import with_gaps_allowed
from qcgraph.connectors.neo4j.client import cypher, fetch, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.routes import Route
from qcgraph.connectors.neo4j.read import nodes
from qcgraph.connectors.times import counted
from qcgraph.connectors.times.parser import Times
from qcgraph.connectors.times.period import are_outside
from qcgraph.errors import InputError, near_names
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading

_ISO_DAY = r"\d{4}-\d\d-\d\d.*"
_FAR = 5e10
"""The server is not told of a limit that is further from 1970, in seconds."""


def sent(time: str) -> str:
    """Cypher for a time as it is sent. The driver decodes text many times faster than the temporal types."""
    is_number = f"{time} IS :: INTEGER OR {time} IS :: FLOAT"
    return f"CASE WHEN {is_number} THEN {time} ELSE coalesce(toStringOrNull({time}), {time}) END"


def received(raw: list[Any]) -> Array:
    types = set(map(type, raw))
    if types <= {int, float}:
        return np.array(raw)
    if types == {str} and "".join(raw).isascii() and max(map(len, raw)) < 100:
        return np.array(raw, "S")
    return nodes.with_gaps(raw)


def near_period(time: str, reading: Reading) -> fetch.Filter:
    """It keeps a little more than the period, and any time that only the client can read.

    Values of different types compare as null, so each test speaks only of its own type.
    """
    tests, parameters = [], dict[str, object]()
    for name, limit, sign, beyond in (("since", reading.period[0], -1, "<"), ("until", reading.period[1], 1, ">")):
        if abs(limit) > _FAR:
            continue
        moment, own = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=limit + sign), f"qcgraph_{name}"
        # In text a zone can move the day by one, and a day sorts before its own times.
        day = (moment + timedelta(days=2 * sign)).date().isoformat()
        parameters |= {own: moment, f"{own}_local": moment.replace(tzinfo=None), f"{own}_date": moment.date()}
        parameters |= {f"{own}_text": day, "qcgraph_iso": _ISO_DAY}
        tests += [f"{time} {beyond} ${own}{form}" for form in ("", "_local", "_date")]
        tests.append(f"({time} {beyond} ${own}_text AND toStringOrNull({time}) =~ $qcgraph_iso)")
        low, high = counted.RECENT
        low, high = (low, min(high, limit - 1)) if sign < 0 else (max(low, limit + 1), high)
        for unit, scale in counted.PER_SECOND.items():
            if reading.time_format in (None, unit):
                tests.append(f"({time} >= {low * scale:.1f} AND {time} < {high * scale:.1f})")
    if not tests:
        return fetch.EVERYTHING
    return fetch.Filter(f" WITH * WHERE NOT coalesce({' OR '.join(tests)}, false)", parameters)


class Timing:
    """Without `--time`, it changes nothing."""

    def __init__(self, database: Database, reading: Reading, routes: Iterable[Route], monitor: Monitor) -> None:
        """The routes must name their types."""
        self._database, self._reading, self._monitor = database, reading, monitor
        self.untimed: tuple[str, ...] = ()
        """The types and paths that occur, and never with a time."""
        if reading.time is None:
            return
        singles = [single for route in routes for single in route.one_by_one() if single.names]
        start = f"MATCH (a{cypher.any_of(schema.labels_of(reading))})"
        lacking = [
            route
            for route in singles
            if not database.rows(f"{start}{route.pattern()}() WHERE {self._time(route)} IS NOT NULL RETURN 1 LIMIT 1")
        ]
        self.untimed = tuple(
            route.names[0] for route in lacking if database.rows(f"{start}{route.pattern()}() RETURN 1 LIMIT 1")
        )
        is_idle = reading.allow_empty and len(self.untimed) < len(singles)
        if self.untimed and len(lacking) == len(singles) and not is_idle:
            hint = near_names(str(reading.time), schema.relationship_keys(database, reading))
            raise InputError(f"No relationship or event has the property {reading.time!r}. {hint}")

    def _time(self, route: Route) -> str:
        return (
            f"coalesce({', '.join(f'{holder}.{cypher.quoted(str(self._reading.time))}' for holder in route.holders)})"
        )

    def filter(self, route: Route, keep: fetch.Filter) -> fetch.Filter:
        if self._reading.time is None:
            return keep
        near = near_period(self._time(route), self._reading)
        return fetch.Filter(near.clauses + keep.clauses, {**keep.parameters, **near.parameters})

    def links(
        self,
        ids: Array,
        route: Route,
        pattern: str,
        report: Callable[[int], None],
        keep: fetch.Filter,
        *,
        types: Sequence[str],
        weight: str | None = None,
        at_most: int | None = None,
    ) -> Iterator[tuple[fetch.Links, dict[str, Array]]]:
        """`fetch.links` of the period, each batch with its column of times, which has NaN for a gap."""
        reading = self._reading
        batches = fetch.links(
            self._database,
            ids,
            pattern,
            weight,
            report,
            keep=self.filter(route, keep),
            at_most=at_most,
            types=types,
            holders=route.holders,
            time=None if reading.time is None else sent(self._time(route)),
        )
        if reading.time is None:
            yield from ((links, {}) for links in batches)
            return

        def refusal(kinds: Array, row: int, cause: str) -> InputError:
            kind = types[kinds[row]] if kinds[row] < len(types) else "a relationship"
            return InputError(f"Property {reading.time!r} of {kind}: {cause}")

        parser = Times(reading, ",", self._monitor.notes.add)
        for links, given in parser.held_back(((own, received(own.times or [])) for own in batches), itemgetter(1)):
            times = with_gaps_allowed("time", parser(given), given, partial(refusal, links.types), reading)
            kept = np.flatnonzero(~are_outside(times, reading))
            weights = None if links.weights is None else [links.weights[row] for row in kept.tolist()]
            yield fetch.Links(links.starts[kept], links.ends[kept], weights, links.types[kept]), {"time": times[kept]}
