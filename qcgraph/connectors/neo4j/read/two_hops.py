"""Explains a read that found nothing, where the model keeps each event as a node between those that were asked for."""

from qcgraph.connectors.neo4j.client import cypher, routes, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.options.reading import Reading

_SAMPLE = 1000


def path_between(database: Database, reading: Reading) -> str | None:
    """A sentence with the path to give, if the labels have one and no relationship of their own."""
    near, far = (reading.left, reading.right) if reading.left else (schema.labels_of(reading),) * 2
    if not near or routes.named(database, reading.type)[-1].steps:
        return None
    direct = f"MATCH (a{cypher.any_of(near)})-[{cypher.any_of(reading.type)}]-(b{cypher.any_of(far)}) WHERE a <> b"
    if database.rows(f"{direct} RETURN 1 LIMIT 1"):
        return None
    test = f"b{cypher.any_of(far)}"
    if reading.type:
        test += f" AND (r{cypher.any_of(reading.type)} OR s{cypher.any_of(reading.type)})"
    if not reading.left and len(near) > 1:
        test += " AND labels(a) <> labels(b)"
    if (found := _commonest(database, near, (), test)) is None:
        return None
    first, second, drawn = found
    if first == second and not reading.left:
        return f"No relationship joins these nodes, but they share others, as in {drawn}. Give --via {first}."
    return f"No relationship joins these nodes, but a path does: {drawn}. Give --type {first}/{second}."


def path_beyond(database: Database, reading: Reading) -> str | None:
    """A sentence with the path to give, for a --via whose nodes nobody shares."""
    if (found := _commonest(database, reading.label, reading.via, f"NOT b{cypher.any_of(reading.label)}")) is None:
        return None
    first, second, drawn = found
    return f"Nobody shares a node through {first}, but a path leads on: {drawn}. Try --via {first}/{second}."


def _commonest(
    database: Database, labels: tuple[str, ...], types: tuple[str, ...], test: str
) -> tuple[str, str, str] | None:
    """The two types of the likeliest path `(a)-[r]-(e)-[s]-(b)`, and a picture of it."""
    rows = database.rows(
        f"MATCH (a{cypher.any_of(labels)})-[r{cypher.any_of(types)}]-(e) WHERE {cypher.among('e', ())} "
        f"WITH * LIMIT {_SAMPLE} MATCH (e)-[s]-(b) WHERE b <> a AND {cypher.among('b', ())} AND {test} "
        f"WITH * LIMIT {_SAMPLE} RETURN type(r), type(s), [n IN [a, e, b] | coalesce(labels(n)[0], '')], "
        "startNode(r) = a AS leaves, count(*) AS paths ORDER BY leaves DESC, paths DESC, type(r), type(s) LIMIT 1"
    )
    if not rows:
        return None
    first, second, (start, middle, end), *_ = rows[0]
    return first, second, f"({start})-[{first}]-({middle})-[{second}]-({end})"
