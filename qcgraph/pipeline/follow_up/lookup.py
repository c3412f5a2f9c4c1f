"""Finds the stored groups that one node is in or is tied to now, by the rules of the run that stored them."""

import json
import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from qcgraph.connectors import passing_over
from qcgraph.connectors.edge_columns import default_weight
from qcgraph.connectors.neo4j.client import identity, schema
from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.one_transaction import in_one_transaction
from qcgraph.connectors.neo4j.read.surroundings import Link, Member, Surroundings, Value
from qcgraph.connectors.neo4j.write import names
from qcgraph.connectors.neo4j.write.member_ids import group_ids
from qcgraph.connectors.nodes.lists import choices_of
from qcgraph.connectors.times.parser import Times
from qcgraph.connectors.times.period import are_outside
from qcgraph.errors import InputError
from qcgraph.graph.filters import are_within
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.kind_values import limits
from qcgraph.options.reading import Reading
from qcgraph.pipeline.placeholders import is_placeholder, text_of
from qcgraph.problems.table import PROBLEMS
from qcgraph.problems.values import real
from qcgraph.results.community import json_id
from qcgraph.results.evidence import Evidence, SharedNode
from qcgraph.results.ties import TiedGroup, Ties


class _Tie(NamedTuple):
    member: Member
    through: SharedNode
    kind: str
    weight: float


def lookup(source: object, name: str, node: object, given: Mapping[str, Any], monitor: Monitor) -> Ties:
    """An option for reading that is `given` replaces the one that the run recorded."""
    given = {option: value for option, value in given.items() if value is not None}
    login = Reading(given.get("database"), given.get("env_file"), given.get("ca_file"))
    with connect(source, login) as database:
        run = _last_run(database, name, monitor)
        asked = _selection(database, run, given, monitor)
        if given.keys() - {"database", "env_file", "ca_file", "cypher_param"}:
            schema.check_names(database, identity.resolved(database, asked, monitor), ())
        read = partial(_read, run, asked, node, monitor)
        # The check of a --where needs transactions of its own, and must not wait for a second connection.
        centre, ties = read(database) if asked.where else in_one_transaction(database, read)
    groups, finished = _groups(group_ids(centre.groups), ties), names.utc(run["finished"])
    return Ties(name=name, node=json_id(centre.node), finished=finished, groups=groups, notes=list(monitor.notes))


def _read(
    run: names.Run, asked: Reading, node: object, monitor: Monitor, database: Database
) -> tuple[Member, list[_Tie]]:
    reading, keeps_shared = identity.resolved(database, asked, monitor), PROBLEMS[run["problem"]].keeps_shared
    around = Surroundings(database, reading, (run["label"], run["name"]), node, keeps_shared, monitor)
    if reading.query is not None:
        monitor.notes.add(
            "The run read a --query, which cannot be kept to one node, so only the node's own groups are listed. "
            "To see its ties, give --type or --via."
        )
        return around.centre, []
    if not around.is_selected():
        monitor.notes.add("The run's selection leaves this node out, so it is tied to no group.")
        return around.centre, []
    direct = _direct(_links_in_time(list(around.links()), reading, monitor), reading, keeps_shared)
    shared = list(_shared(around, asked, keeps_shared, monitor))
    if keeps_shared:
        return around.centre, _heavy_enough(direct, reading) + shared
    return around.centre, _heavy_enough(direct + shared, reading)


def _last_run(database: Database, name: str, monitor: Monitor) -> names.Run:
    runs = names.runs_of(database, name) or names.require_result(names.runs_of(database), name)
    if (run := names.last_complete(runs)) is None:
        raise InputError(f"The result {name!r} has no complete run. Write it again, and then ask.")
    if any(later.get("partial") for later in runs[: runs.index(run)]):
        monitor.notes.add("A later run has written only a part of its groups, so old and new ones may be mixed.")
    return run


def _selection(database: Database, run: names.Run, given: Mapping[str, Any], monitor: Monitor) -> Reading:
    recorded = json.loads(run["selection"]) if "selection" in run else _guessed(database, run, given, monitor)
    if given.keys() & {"type", "via"}:
        recorded.pop("query", None)
    options = recorded | dict(given)
    if "cypher_param" in options:
        options["cypher_param"] = {**recorded.get("cypher_param", {}), **options["cypher_param"]}
        if not (options.get("where") or options.get("query") or "cypher_param" in given):
            del options["cypher_param"]
    return Reading.take(options)


def _guessed(database: Database, run: names.Run, given: Mapping[str, Any], monitor: Monitor) -> dict[str, Any]:
    """Release 0.1 recorded no selection. It could write by a key only if that had an index."""
    guessed: dict[str, Any] = {}
    if not given.keys() & {"label", "left"}:
        results = {other["label"] for other in names.runs_of(database)}
        guessed["label"] = [label for label in schema.labels_beside(database, run["label"]) if label not in results]
    labels = Reading.take(guessed | dict(given))
    keys = [set(schema.indexed_keys(database).get(label, ())) for label in schema.labels_of(labels)]
    if keys and len(common := set.intersection(*keys)) == 1:
        guessed["key"] = common.pop()
    if not given.keys() & {"type", "via"}:
        monitor.notes.add(
            "qcgraph 0.1 stored this result, and did not record what it read, so every type of relationship counts. "
            "--type, --label and --key change that."
        )
    return guessed


def _direct(links: list[Link], reading: Reading, keeps_shared: bool) -> list[_Tie]:
    name = None if reading.weight is None else str(reading.weight)
    if name is None and not (reading.projects or keeps_shared):
        held = {key: value for link in links for key, value in link.weights.items()}
        name = default_weight(held, lambda key: type(held[key]) in (int, float))
    if reading.mutual:
        ways = {(link.member.internal, link.leaves) for link in links}
        links = [link for link in links if link.leaves is None or (link.member.internal, not link.leaves) in ways]
    weights = (real(link.weights.get(name or "", 1)) for link in links)
    ties = [
        _Tie(link.member, SharedNode(link.kind, None, {}), link.kind, 1 if math.isnan(weight) else weight)
        for link, weight in zip(links, weights, strict=True)
    ]
    if reading.projects and name is None:
        # Beside shared nodes, a pair's direct links count once in all.
        last = {tie.member.internal: tie for tie in ties}
        ties = [tie if tie is last[tie.member.internal] else tie._replace(weight=0) for tie in ties]
    return ties


def _shared(around: Surroundings, asked: Reading, keeps_shared: bool, monitor: Monitor) -> Iterator[_Tie]:
    if not (values := around.values()):
        return
    kinds = tuple(dict.fromkeys([*around.reading.via, *(value.kind for value in values)]))
    multipliers = dict(zip(kinds, asked.multipliers(kinds), strict=True))
    default = passing_over.MOST_KEPT if keeps_shared else passing_over.MOST_PROJECTED
    most_of = limits(asked.max_shared)
    ignored = set[str]().union(*choices_of(asked, monitor).ignored.values())
    by_limit = defaultdict(list)
    for value in values:
        if not ignored.isdisjoint(passing_over.spellings_of(value.node)):
            monitor.notes.add(f"Passed over {value.node.title()}: it was given to --ignore.")
        elif keeps_shared and _is_placeholder(around, value):
            monitor.notes.add(f"Passed over {value.node.title()}: it is a placeholder.")
        elif multipliers[value.kind]:
            by_limit[most_of.get(value.kind, most_of.get(None, default))].append(value)
    for most, own in by_limit.items():
        holders = around.holders(own, most) if asked.time is None else _holders_in_time(around, own, most, monitor)
        for value in own:
            if value.internal not in holders:
                monitor.notes.add(f"Passed over {value.node.title()}: it has more than {most:,} links.")
            for member in holders.get(value.internal, ()):
                yield _Tie(member, value.node, value.kind, multipliers[value.kind])


def _in_period(stored: list[Any], reading: Reading, monitor: Monitor) -> tuple[Array, Array]:
    """The times of some links of one kind, and which of the links count. A kind with no times is kept whole."""
    times = Times(reading, ",", monitor.notes.add)(stored)
    gaps = np.isnan(times)
    return times, gaps if gaps.all() else ~(gaps | are_outside(times, reading))


def _links_in_time(links: list[Link], reading: Reading, monitor: Monitor) -> list[Link]:
    if reading.time is None:
        return links
    kept: list[Link] = []
    for kind in sorted({link.kind for link in links}):
        own = [link for link in links if link.kind == kind]
        kept += compress(own, _in_period([link.time for link in own], reading, monitor)[1])
    return kept


def _holders_in_time(around: Surroundings, values: list[Value], most: int, monitor: Monitor) -> dict[int, list[Member]]:
    """As `Surroundings.holders`, but of the uses in the period, and near in time to one of the centre's."""
    found, span = {}, around.reading.within_seconds()
    for internal, uses in around.uses(values).items():
        times, kept = _in_period([time for _, time in uses], around.reading, monitor)
        subjects = np.array([member.internal for member, _ in uses])
        is_own = subjects == around.centre.internal
        windows = [kept] if (kept & is_own).any() else []
        if span is not None and not np.isnan(times).all():
            starts = [start for time in np.unique(times[kept & is_own]) for start in (time - span, time)]
            windows = [kept & (times >= start) & (times <= start + span) for start in starts]
        quiet = [window for window in windows if len(np.unique(subjects[window])) <= most]
        if quiet or not windows:
            is_near = np.any([np.zeros_like(kept), *quiet], axis=0) & ~is_own
            near = {member.internal: member for member, _ in compress(uses, is_near)}
            found[internal] = [member for member in near.values() if member.groups is not None]
    return found


def _is_placeholder(around: Surroundings, value: Value) -> bool:
    """Other values of its kind are read only if their length decides."""
    text = text_of(value.node)
    if (among_short := is_placeholder(text, 0)) == is_placeholder(text, math.inf):
        return among_short
    return is_placeholder(text, statistics.median(len(text_of(other)) for other in around.others_like(value)))


def _heavy_enough(ties: list[_Tie], reading: Reading) -> list[_Tie]:
    if not reading.limits_weights:
        return ties
    weights = defaultdict(list)
    for tie in ties:
        weights[tie.member.internal].append(tie.weight)
    merged = np.array([min(own) if reading.distance else sum(own) for own in weights.values()])
    rows = np.array([*map(len, weights.values())])
    kept = dict(zip(weights, are_within(len(rows), merged, rows, reading.min_weight, reading.max_weight), strict=True))
    return [tie for tie in ties if kept[tie.member.internal]]


def _groups(own: list[int], ties: list[_Tie]) -> list[TiedGroup]:
    found: dict[int, dict[tuple[Any, ...], Evidence]] = {number: {} for number in own}
    reached = defaultdict(set)
    distinct = {(tie.member.internal, tie.kind, *tie.through[:2]): tie for tie in ties}
    for tie in sorted(distinct.values(), key=lambda tie: (type(tie.member.node).__name__, tie.member.node)):
        node, label, properties = tie.through
        for number in group_ids(tie.member.groups):
            entry = Evidence(node=node, label=label, properties=properties, members=[], kind=tie.kind)
            entry = found.setdefault(number, {}).setdefault((tie.kind, label, node), entry)
            entry["members"].append(json_id(tie.member.node))
            reached[number].add(tie.member.internal)
    return [
        TiedGroup(id=number, member=number in own, evidence=sorted(found[number].values(), key=_widest_first))
        for number in sorted(found, key=lambda number: (number not in own, -len(reached[number]), number))
    ]


def _widest_first(entry: Evidence) -> tuple[int, str, str]:
    return -len(entry["members"]), entry["kind"], str(entry["node"])
