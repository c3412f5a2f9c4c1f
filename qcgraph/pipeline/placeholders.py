"""Finds the shared values that only stand for a missing one, such as 000-00-0000 or none@none.com."""

import re
import statistics
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.shared import PassedOver, SharedNodes
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.results.evidence import Describe, SharedNode, described, is_element_id
from qcgraph.wording.phrases import both, counted

_WHY = "it is a placeholder"
_NAMED = 5
_INSPECTED = 200
"""Of each kind, only so many of the most shared values are read. A placeholder that few have does little harm."""
_COUNTRY_CODE = 3
_LONG = 6
"""A shorter run of one digit, such as 777, may be an id like any other."""
_WORDS = re.compile(
    r"(n/?a|nan|nil|null|none|no|not|unknown|undefined|missing|empty|blank|default|dummy|placeholder|test|tbd|tba"
    r"|redacted|refused|declined|withheld|anonymous|nobody|noone|invalid|unavailable|unspecified|x{3,}|asdf"
    r"|(no|not|donot|unknown)(reply|e?mail|phone|number|address|device|ssn|id|name|value|data|fixedabode"
    r"|given|provided|available|applicable|known|set|specified|supplied))"
)
_STOCK = ("127.0.0.1", "::1", "255.255.255.255", "localhost", "1900-01-01", "1970-01-01", "0001-01-01", "9999-12-31")
_COUNTING = ("01234567890", "9876543210")


def is_placeholder(text: str, usual_length: float) -> bool:
    """`usual_length` is that of other values of its kind."""
    text = text.strip().casefold()
    name, at, _ = text.partition("@")
    bare = re.sub(r"[\W_]", "", name if at else text)
    if text in _STOCK or _WORDS.fullmatch(bare) or not (bare or at):
        return True
    if at:
        return False
    if text.startswith("+"):
        bare = bare[_COUNTRY_CODE:]
    if len(bare) < _LONG:
        return text == "0.0.0.0" or (bare.isdecimal() and len(set(bare)) == 1 and 2 * len(text) < usual_length)
    is_address = text.count(".") == 3
    return not is_address and (len(set(bare)) == 1 or (len(bare) >= 8 and any(bare in run for run in _COUNTING)))


def without_placeholders(graph: Graph, describe: Describe | None, monitor: Monitor) -> Graph:
    """They join what was passed over. A kind's links to them count as blanks do: not at all."""
    shared = graph.shared
    assert shared is not None and shared.kinds is not None
    sizes = np.bincount(shared.indices, minlength=len(shared.ids))
    found = dict(_placeholders(shared, sizes, describe))
    if not found:
        return graph
    passed = [
        PassedOver(node.node, node.title(), shared.kind_names[shared.kinds[value]], int(sizes[value]), _WHY)
        for value, node in found.items()
    ]
    passed.sort(key=lambda own: (-own.count, own.title))
    named = both([f"{own.title} ({own.count:,})" for own in passed[:_NAMED]])
    most = ", most of all" if len(passed) > _NAMED else ":"
    monitor.notes.add(f"Passed over {counted(len(passed), 'placeholder')}{most} {named}.")
    is_kept = np.ones(len(sizes), bool)
    is_kept[list(found)] = False
    passed = sorted([*shared.passed_over, *passed], key=lambda own: -own.count)
    return replace(graph, shared=replace(shared.only(is_kept), passed_over=tuple(passed)))


def _placeholders(shared: SharedNodes, sizes: Array, describe: Describe | None) -> Iterator[tuple[int, SharedNode]]:
    for kind in range(len(shared.kind_names)):
        values = np.flatnonzero(shared.kinds == kind)
        if len(values) > _INSPECTED:
            # Values that are shared equally are all read or all left, whatever order the source has them in.
            values = values[sizes[values] > np.sort(sizes[values])[-_INSPECTED - 1]]
        nodes = described(shared, values, describe)
        texts = list(map(text_of, nodes))
        usual = statistics.median(map(len, texts)) if texts else 0
        for value, node, text in zip(values.tolist(), nodes, texts, strict=True):
            if is_placeholder(text, usual):
                yield value, node


def text_of(value: SharedNode) -> str:
    """A node that has no key and one property is named by that."""
    name = value.name()
    if is_element_id(name) and len(value.properties) == 1:
        (name,) = value.properties.values()
    return str(name)
