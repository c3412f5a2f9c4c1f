"""The ids of nodes that are unique only within a dataset, a bank or a family."""

from collections.abc import Sequence

import numpy as np

from qcgraph.connectors.sniffing.datasets import names_an_issuer, qualified
from qcgraph.errors import InputError
from qcgraph.graph.ids import TEXT, text_id_array
from qcgraph.jit import Array


def node_ids(datasets: Sequence[str], ids: Sequence[str], stem: str) -> tuple[Array, dict[str, Array]]:
    """The ids of distinct nodes, and the attribute with their datasets.

    Ids stay as they are with one dataset, and with several banks or families if no id is in two of them.
    """
    attributes, nodes = {stem: np.array(datasets, object)}, set(zip(datasets, ids, strict=True))
    if len(set(datasets)) <= 1 or (names_an_issuer(stem) and len(set(ids)) == len(nodes)):
        return text_id_array(ids), attributes
    joined = list(map(qualified, datasets, ids))
    if len(set(joined)) < len(nodes):
        raise InputError("Two nodes would get one id, as dataset:id. Take the colons out of the datasets' names.")
    return np.array(joined, TEXT), attributes
