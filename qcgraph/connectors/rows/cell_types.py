"""Gives the cells of a column of node attributes their type."""

import math
import re
from collections.abc import Sequence

from qcgraph.connectors.cells import MISSING
from qcgraph.connectors.decimals import Decimals
from qcgraph.graph.ids import whole_number


def typed(cells: Sequence[str], delimiter: str) -> Sequence[object]:
    """Numbers or truth values if the whole column is such. `007` is text."""
    filled = set(cells) - {""}
    texts = {text for text in filled if text.casefold() not in MISSING}
    value: dict[str, object] = {text: text for text in filled}
    if texts and all(text.casefold() in ("true", "false") for text in texts):
        value = {text: text.casefold() == "true" for text in texts}
    elif texts and all(whole_number(text) is not None for text in texts):
        value = {text: int(text) for text in texts}
    elif texts and not any(re.match(r"\+|0\d|\d{16,}$", text) for text in texts):
        ordered = sorted(texts)
        numbers = Decimals(None, delimiter, lambda _: None).parse(ordered).tolist()
        value = dict(zip(ordered, numbers, strict=True)) if all(map(math.isfinite, numbers)) else value
    return [value.get(text) for text in cells]
