"""The relationships from members to their groups' nodes, which `--write-links` stores."""

from qcgraph.connectors.neo4j.client import fetch
from qcgraph.connectors.neo4j.client.cypher import LINK
from qcgraph.connectors.neo4j.client.database import Database


def exist(database: Database) -> bool:
    return bool(database.rows(f"MATCH ()-[:{LINK}]->() RETURN 1 LIMIT 1"))


def stored(database: Database, name: str) -> list[list[int]]:
    """For each link: the internal ids of its member and of its group's node, and the group's id."""
    if not exist(database):
        return []
    match = f"MATCH (n)-[:{LINK}]->(c:QcgraphCommunity) WHERE c.name = $name"
    return [row for part in fetch.collected(database, match, "[id(n), id(c), c.id]", name=name) for row in part]


REMOVAL = f"UNWIND $rows AS row MATCH (n)-[link:{LINK}]->(c) WHERE id(n) = row[0] AND id(c) = row[1] DELETE link"
"""It takes rows of `stored`."""


def creation(find: str) -> str:
    """It takes rows of a member's id, its group's id and the name. `find` finds the member `n` of a `row`.

    Groups' nodes have no index, so they are read once, and meet their members in an aggregation.
    """
    return (
        f"CALL {{ UNWIND $rows AS row {find} RETURN row[1] AS id, n, null AS c UNION ALL "
        "MATCH (c:QcgraphCommunity) WHERE c.name = $rows[0][2] RETURN c.id AS id, null AS n, c } "
        "WITH id, collect(n) AS members, collect(c) AS groups UNWIND groups AS c UNWIND members AS n "
        f"MERGE (n)-[:{LINK}]->(c)"
    )
