"""Reads graphs from Neo4j, and stores results in it. The driver is imported only when it is needed."""

import re


def is_neo4j(source: object) -> bool:
    """Whether a source is a driver or an address. Any address counts, so that it gets its own message."""
    if isinstance(source, str):
        return bool(re.match(r"neo4j:$|(jdbc:)?[a-z][a-z\d+.-]+://", source, re.IGNORECASE))
    return type(source).__module__.startswith("neo4j.")
