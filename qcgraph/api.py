"""One function for each problem. Each reads its source, solves, verifies, and writes if asked to.

A source is a path, a Neo4j address or driver, a `Graph` from `read`, an igraph or NetworkX graph, a
pandas frame, a SciPy sparse matrix, or a sequence of pairs (or of triples, with weights).
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from qcgraph.connectors.read_plan import everything
from qcgraph.connectors.sources import source_for
from qcgraph.graph.graph import Graph
from qcgraph.monitor import Monitor
from qcgraph.options.alerting import Alerting
from qcgraph.options.analysis import EVERY_OPTION, declared_in, refuse_unknown
from qcgraph.options.explaining import Explaining
from qcgraph.options.keywords import ListingOptions, Options, ReadOptions
from qcgraph.options.reading import Reading
from qcgraph.pipeline.iteration import Listing, Members, listing
from qcgraph.pipeline.session import analyse
from qcgraph.problems.values import AnyPath, Share
from qcgraph.results.over_time.changes import Changes
from qcgraph.results.over_time.dismissals import Dismissal
from qcgraph.results.result import Result
from qcgraph.results.ties import Ties
from qcgraph.wording.spelling import Spelling

__all__ = [
    "biclique",
    "blocks",
    "changes",
    "clique",
    "cluster",
    "communities",
    "dismiss",
    "lookup",
    "maximal_bicliques",
    "maximal_cliques",
    "modules",
    "partition",
    "plex",
    "quasi_clique",
    "read",
    "rings",
]
_KEYWORDS = Spelling(EVERY_OPTION)


def _analyse(command: str, source: object, given: Options, **parameters: object) -> Result:
    options = {name: value for name, value in given.items() if name != "progress"}
    with _KEYWORDS.in_errors():
        return analyse(command, source, options | parameters, given.get("progress"), _KEYWORDS)


def _listing(command: str, source: object, given: ListingOptions) -> Listing[Any]:
    options = {name: value for name, value in given.items() if name != "progress"}
    with _KEYWORDS.in_errors():
        return listing(command, source, options, given.get("progress"), _KEYWORDS)


def read(
    source: object, *, two_sided: bool = False, show: str | Iterable[str] = (), **options: Unpack[ReadOptions]
) -> Graph:
    """Read a source once, to analyse it many times. Weights are kept if every edge has one.

    With `two_sided`, an edge list's columns are two sides, as they are when `biclique` reads it.
    `show` names the node properties to read from Neo4j, for later use in `show`, `rank_by` or `node_weights`.
    """
    given: dict[str, Any] = dict(options)
    monitor = Monitor(given.pop("progress", None))
    with _KEYWORDS.in_errors(), monitor.listening():
        reading = Reading.take(given)
        refuse_unknown(given, declared_in(Reading), _KEYWORDS)
        properties = Explaining.take({"show": show}).show
        plan = replace(everything(reading, two_sided), node_properties=properties, outlives_connection=True)
        with (opened := source_for(source, reading)).opened([], monitor):
            graph = opened.read(plan, monitor)
    return replace(graph, notes=tuple(map(_KEYWORDS, monitor.notes)))


def changes(
    source: object,
    name: AnyPath | None = None,
    *,
    database: str | None = None,
    env_file: AnyPath | None = None,
    ca_file: AnyPath | None = None,
    top: int | None = None,
    min_score: float | None = None,
    output: AnyPath | Iterable[AnyPath] = (),
) -> Changes:
    """What changed, by rank, between the last two complete runs that wrote `name` to the Neo4j at `source`.

    It also takes the paths of two saved results, the older first, or of one that was made with `previous`.
    """
    from qcgraph.pipeline.follow_up import alerts

    with _KEYWORDS.in_errors():
        alerting = Alerting.take({"top": top, "min_score": min_score, "output": output})
        return alerts.changes(source, name, Reading(database, env_file, ca_file), alerting)


def dismiss(
    source: object,
    *which: str | int,
    reason: str | None = None,
    undo: bool = False,
    database: str | None = None,
    env_file: AnyPath | None = None,
    ca_file: AnyPath | None = None,
) -> Dismissal:
    """Clear a group, as in `dismiss(uri, "ring", 7)` or `dismiss("rings.json", 7)`, until it has something new."""
    from qcgraph.pipeline.follow_up import dismissing

    with _KEYWORDS.in_errors():
        return dismissing.dismiss(source, which, reason, undo, Reading(database, env_file, ca_file))


def lookup(source: object, name: str, node: Hashable, **options: Unpack[ReadOptions]) -> Ties:
    """The groups stored as `name` in the Neo4j at `source` that `node` is in, or is tied to now.

    Only its surroundings are read, as the run recorded. An option for reading replaces the recorded one.
    """
    from qcgraph.pipeline.follow_up.lookup import lookup

    with _KEYWORDS.in_errors():
        known = declared_in(Reading)
        refuse_unknown([option for option in options if option not in known], known, _KEYWORDS)
        ties = lookup(source, name, node, options, Monitor())
    ties["notes"] = list(map(_KEYWORDS, ties["notes"]))
    return ties


def communities(source: object, gamma: Share = 0.8, *, cohesion: Share = 0.5, **options: Unpack[Options]) -> Result:
    """All the dense groups, largest first: `quasi_clique` with `top="all"` and `min_size=4`.

    Each group has at least `gamma` of its possible edges, and each member is adjacent to at least
    `cohesion` of the others.
    """
    return _analyse("communities", source, options, gamma=gamma, cohesion=cohesion)


def rings(source: object, *, known: AnyPath | Iterable[Hashable] | None = None, **options: Unpack[Options]) -> Result:
    """The groups of subjects that are tied by what honest ones seldom share, best `score` first.

    `known` is a file, a property or the ids of the subjects that are known to be bad. Rings near them rank higher.
    The result has `kinds` and `ignored`, and each ring its `evidence`, `reason` and `core`.
    """
    return _analyse("rings", source, options, known=known)


def quasi_clique(source: object, gamma: Share, *, cohesion: Share | None = None, **options: Unpack[Options]) -> Result:
    """The largest set with at least `gamma` of its possible edges.

    With `cohesion`, each member must also be adjacent to that share of the others.
    """
    return _analyse("quasi-clique", source, options, gamma=gamma, cohesion=cohesion)


def clique(
    source: object,
    *,
    node_weights: AnyPath | Mapping[Any, float] | Sequence[float] | None = None,
    maximal: bool = False,
    percolate: int | None = None,
    count: bool = False,
    max_groups: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """The largest set in which all are adjacent or, with `node_weights`, the heaviest.

    `node_weights` is a file with the columns `node,weight`, the name of a node property, or a mapping.

    With `maximal` it lists every maximal clique, and with `percolate` the communities of K-clique percolation.
    `count` gives only their `counts`. A list of more than `max_groups` is refused: `maximal_cliques` has no limit.
    """
    every = {"maximal": maximal, "percolate": percolate, "count": count, "max_groups": max_groups}
    return _analyse("clique", source, options, node_weights=node_weights, **every)


def maximal_cliques(source: object, **options: Unpack[ListingOptions]) -> Listing[Members]:
    """An iterator over every maximal clique, as a tuple of ids. It holds only a few at a time."""
    return _listing("clique", source, options)


def plex(source: object, s: int, **options: Unpack[Options]) -> Result:
    """The largest set in which each member is adjacent to at least size - `s` members."""
    return _analyse("plex", source, options, s=s)


def biclique(
    source: object,
    *,
    extend: bool = False,
    gamma: Share = 1,
    maximal: bool = False,
    count: bool = False,
    max_groups: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """The largest complete bipartite subgraph with equal sides. Its `value` is the size of one side.

    With `gamma`, it needs only that share of its possible edges.
    With `extend`, each answer then grows on one side until it is maximal.

    With `maximal` it lists every maximal biclique, whose sides may differ. `count` and `max_groups` are as in `clique`.
    """
    every = {"maximal": maximal, "count": count, "max_groups": max_groups}
    return _analyse("biclique", source, options, extend=extend, gamma=gamma, **every)


def maximal_bicliques(source: object, **options: Unpack[ListingOptions]) -> Listing[tuple[Members, Members]]:
    """An iterator over every maximal biclique, as its left and right ids. It holds only a few at a time."""
    return _listing("biclique", source, options)


def blocks(source: object, *, gamma: Share | None = None, **options: Unpack[Options]) -> Result:
    """The blocks of a two-sided network with far more edges than their degrees explain, most suspicious first.

    Each has a `score` and an `expected_density`. With `gamma`, each has at least that density.
    """
    return _analyse("blocks", source, options, gamma=gamma)


def modules(source: object, *, gamma: Share | None = None, **options: Unpack[Options]) -> Result:
    """The groups that are dense inside and stand apart, by edge weights if there are any, best `score` first.

    They may overlap. With `gamma`, each has at least that share of its possible edges.
    """
    return _analyse("modules", source, options, gamma=gamma)


def partition(
    source: object, gamma: Share, *, cohesion: Share | None = None, connected: bool = False, **options: Unpack[Options]
) -> Result:
    """The fewest quasi-cliques that hold every node once. With `connected`, each must be connected."""
    return _analyse("partition", source, options, gamma=gamma, cohesion=cohesion, connected=connected)


def cluster(
    source: object,
    *,
    missing: float | None = None,
    threshold: float | str | None = None,
    max_size: int | None = None,
    one_per: AnyPath | Mapping[Any, Hashable] | None = None,
    fixed: AnyPath | Mapping[Any, Hashable] | None = None,
    uncertain_first: bool = False,
    to_review: AnyPath | None = None,
    reviewed: AnyPath | Iterable[AnyPath] = (),
    **options: Unpack[Options],
) -> Result:
    """The grouping with the greatest sum of signed weights inside groups.

    `threshold` is subtracted from the weight in every row. A pair with no edge weighs `missing`, or 0.
    `threshold="auto"` chooses both from the scores.

    No group has more than `max_size` nodes, or two with the same source in `one_per`. Nodes with the same label in
    `fixed` stay together, and those with different labels apart. Each is a file, a node property or a mapping.

    `to_review` is a CSV file to write, with pairs for someone to judge. Given back as `reviewed`, the answers are
    rules, guide `threshold="auto"`, and give the result its `accuracy`.
    """
    rules = {"max_size": max_size, "one_per": one_per, "fixed": fixed, "to_review": to_review, "reviewed": reviewed}
    return _analyse(
        "cluster", source, options, missing=missing, threshold=threshold, uncertain_first=uncertain_first, **rules
    )
