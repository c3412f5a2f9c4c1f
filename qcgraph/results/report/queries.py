"""Cypher that an analyst can paste into Neo4j Browser, to see a stored group there."""

from qcgraph.options.kind_values import with_multiplier
from qcgraph.results.result import Result

_ID = "\0"
"""Stands for the group's id. No name in Neo4j can hold it."""


def for_a_group(result: Result) -> list[tuple[str, list[str]]]:
    """Each query's purpose, and its text in pieces, between which the group's id goes."""
    if not result.written or result.written["dry_run"]:
        return []
    label, name = _name(result.written["label"]), _name(result.written["name"])
    options = result.reading["options"] if result.reading else {}

    as_lists = result.is_enumeration or result.parameters.get("overlap")

    def is_member(node: str) -> str:
        return f"{_ID} IN {node}.{name}" if as_lists else f"{node}.{name} = {_ID}"

    def by(types: list[str]) -> dict[str, str]:
        """The patterns that join two nodes, by what their purpose adds. A slash may be a path, or part of a name."""
        patterns = {"": f"-[:{'|'.join(map(_name, types))}]-" if types else "--"}
        for path in (own for own in types if "/" in own):
            patterns[f", through {path}"] = "()".join(f"-[:{_name(step)}]-" for step in path.split("/"))
        return patterns

    members, queries = f"MATCH (a:{label}) WHERE {is_member('a')}\n", {}
    is_projected = "via" in options or "project" in options
    if is_projected:
        via = [with_multiplier(text, ())[0] for text in options.get("via", [])]
        for way, pattern in by(via or options.get("type", [])).items():
            queries[f"The members and what they share{way}"] = (
                f"{members}MATCH path = (a){pattern}(shared)\n"
                "WITH shared, collect(path) AS paths, count(DISTINCT a) AS members\nWHERE members > 1\nRETURN paths"
            )
    if not is_projected or ("via" in options and "type" in options):
        for way, pattern in by(options.get("type", [])).items():
            queries[f"The members and the relationships among them{way}"] = (
                f"{members}OPTIONAL MATCH path = (a){pattern}(b:{label}) WHERE {is_member('b')}\nRETURN a, path"
            )
    queries["The members' properties"] = f"{members}RETURN properties(a) AS member"
    return [(purpose, query.split(_ID)) for purpose, query in queries.items()]


def _name(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else f"`{name.replace('`', '``')}`"
