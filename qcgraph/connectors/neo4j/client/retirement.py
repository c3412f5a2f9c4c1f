"""Removes qcgraph's own nodes, but keeps those to which a user has added something."""

from collections.abc import Iterable
from typing import NamedTuple


class OwnNode(NamedTuple):
    label: str
    retired_label: str
    properties: str
    """What any run may store on such a node, separated by spaces."""
    seldom: tuple[str, ...] = ()
    """What only some runs store."""

    def removal(self, node: str, figures: Iterable[str] = ()) -> str:
        """The clauses that end a query by deleting or retiring the matched `node`. Its `figures` are qcgraph's too.

        Taking its label away locks the node, so nothing can be added between the test and the delete.
        """
        own = [*self.properties.split(), *self.seldom, *figures]
        return (
            f"REMOVE {node}:{self.label} WITH {node}, labels({node}) = [] AND NOT EXISTS {{ ({node})--() }} "
            f"AND all(key IN keys({node}) WHERE key IN {own}) AS untouched "
            f"FOREACH (_ IN CASE WHEN untouched THEN [] ELSE [1] END | "
            f"SET {node}:{self.retired_label}, {node}.qcgraph_ended = datetime.realtime('Z')) "
            f"FOREACH (_ IN CASE WHEN untouched THEN [1] ELSE [] END | DELETE {node})"
        )


COMMUNITY = OwnNode("QcgraphCommunity", "QcgraphRetiredCommunity", "name id rank size edges density")
RUN = OwnNode(
    "QcgraphRun",
    "QcgraphRetiredRun",
    "name format state label problem parameters value optimal complete members started finished error partial "
    "token holder held expires labels properties next_id roster command selection membership joined left",
    ("figures", "dismissals"),
)
