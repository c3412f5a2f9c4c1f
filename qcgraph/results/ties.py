"""The stored groups that one node is in or is tied to."""

from collections.abc import Hashable
from typing import TypedDict

from qcgraph.results.evidence import Evidence


class TiedGroup(TypedDict):
    id: int
    member: bool
    evidence: list[Evidence]
    """What ties the node to the group's other members. Direct links have their type as `node`, and no `label`."""


class Ties(TypedDict):
    """What `lookup` found."""

    name: str
    node: Hashable
    finished: str
    """When the run that stored the groups ended."""
    groups: list[TiedGroup]
    """The node's own come first, and then those with the most members that it is tied to."""
    notes: list[str]
