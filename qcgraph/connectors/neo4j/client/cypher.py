"""Puts users' names into Cypher as names, and nothing else."""

import logging
import unicodedata
from collections.abc import Iterable

from qcgraph.connectors.neo4j.client.retirement import COMMUNITY, RUN
from qcgraph.errors import InputError

OWN_LABELS = (RUN.label, COMMUNITY.label, RUN.retired_label, COMMUNITY.retired_label)
LINK = "QCGRAPH_MEMBER_OF"
OWN_QUERY = "// checked by qcgraph"
"""Marks a query whose warnings qcgraph reads itself."""

# The driver logs every notification, and Python prints that unless the program has set up logging.
logging.getLogger("neo4j.notifications").addFilter(lambda record: OWN_QUERY not in record.getMessage())


def quoted(name: str) -> str:
    """Cypher decodes \\u0060 even between backticks, so no backslash can be made safe."""
    if not name or "\\" in name or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise InputError(f"{name!r} cannot be a name in Neo4j: it is empty, or has a backslash or control character.")
    return "`" + name.replace("`", "``") + "`"


def any_of(names: Iterable[str]) -> str:
    """A label or type expression for a pattern: empty if there are no names."""
    expression = "|".join(map(quoted, names))
    return f":{expression}" if expression else ""


def among(node: str, labels: Iterable[str]) -> str:
    """A predicate for the user's nodes with any of these labels, or for all of the user's nodes."""
    expression = any_of(labels)
    return f"{node}{expression}" if expression else f"NOT {node}{any_of(OWN_LABELS)}"
