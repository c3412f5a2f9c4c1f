"""The ways from node to node that `--type` and `--via` name: one relationship, or a path such as MADE/AT."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from qcgraph.connectors.neo4j.client import cypher
from qcgraph.connectors.neo4j.client.database import Database


class Route(NamedTuple):
    """In its patterns the relationships are `r`, `r1` and so on, and the node after `r`, its event, is `e`."""

    names: tuple[str, ...]
    """One path, or any of these types, or with none any type."""
    steps: tuple[str, ...] = ()
    """The types along a path."""

    @property
    def types(self) -> tuple[str, ...]:
        return self.steps or self.names

    @property
    def relationships(self) -> list[str]:
        return ["r", *(f"r{place}" for place in range(1, len(self.steps)))]

    @property
    def holders(self) -> list[str]:
        """The variables that may have a property of the link, the likeliest first."""
        return ["e", *self.relationships] if self.steps else ["r"]

    @property
    def is_symmetric(self) -> bool:
        return self.steps == self.steps[::-1]

    def pattern(self, backwards: bool = False) -> str:
        """What stands between the two ends. It has no arrows, since the order of a path's types gives its direction."""
        if not self.steps:
            return f"-[r{cypher.any_of(self.names)}]-"
        first, *rest = (
            f"-[{r}:{cypher.quoted(step)}]-" for r, step in zip(self.relationships, self.steps, strict=True)
        )
        return f"{'()'.join(rest[::-1])}(e){first}" if backwards else f"{first}(e){'()'.join(rest)}"

    def one_by_one(self) -> list["Route"]:
        return [Route((name,), self.steps) for name in self.names] or [self]

    def either_way(self) -> list[str]:
        return [self.pattern()] if self.is_symmetric else [self.pattern(), self.pattern(backwards=True)]


def known_types(database: Database) -> list[str]:
    known = database.value("CALL db.relationshipTypes() YIELD relationshipType AS type RETURN collect(type)")
    return [name for name in known if name != cypher.LINK]


def named(database: Database, names: Sequence[str]) -> list[Route]:
    """All the single types are one route, which comes first."""
    known = known_types(database) if any("/" in name for name in names) else []
    steps = {name: _steps(name, known) for name in names}
    paths = [Route((name,), own) for name, own in steps.items() if len(own) > 1]
    singles = tuple(name for name, own in steps.items() if len(own) == 1)
    return [Route(singles), *paths] if singles or not paths else paths


def _steps(name: str, known: Collection[str]) -> tuple[str, ...]:
    """A type whose own name has a slash stays whole, in a path too."""
    if name in known or "/" not in name.strip("/"):
        return (name,)
    first = max((own for own in known if name.startswith(f"{own}/")), key=len, default=name.partition("/")[0])
    return (first, *_steps(name.removeprefix(f"{first}/"), known))


def reaches(database: Database, names: Sequence[str], test: str) -> str:
    """A predicate: that one of these routes joins `n` to a node `w` that passes the test."""
    patterns = (pattern for route in named(database, names) for pattern in route.either_way())
    return " OR ".join(f"EXISTS {{ (n){pattern}(w) WHERE {test} }}" for pattern in patterns)
