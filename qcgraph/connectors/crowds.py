"""Applies `--within`: a shared node is then passed over only at the times when too many use it."""

from dataclasses import replace

import numpy as np

from qcgraph.graph.shared import SharedNodes
from qcgraph.graph.visits import in_crowds
from qcgraph.monitor import Monitor
from qcgraph.results.evidence import Describe, described
from qcgraph.wording.phrases import both, counted

_NAMED = 5


def windowed(shared: SharedNodes, within: float, describe: Describe | None, monitor: Monitor) -> SharedNodes:
    uses, most = shared.uses, np.array(shared.most_shared, np.int64)
    assert uses is not None and uses.times is not None and shared.kinds is not None
    kinds = shared.kinds
    shared = replace(shared, within=within)
    if (undated := np.isnan(uses.times) & shared.are_timed()[uses.shared]).any():
        monitor.notes.add(f"Passed over {counted(int(undated.sum()), 'use')} with no time, which --within needs.")
        uses = uses.only(~undated)
    crowded = in_crowds(uses, within, most[kinds], len(shared.indptr) - 1)
    if crowded.any():
        counts = np.bincount(uses.shared[crowded])
        busiest = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        nodes = zip(described(shared, busiest[:_NAMED], describe), counts[busiest].tolist(), strict=False)
        named = both([f"{node.title()} ({count:,})" for node, count in nodes])
        limits = most[kinds[busiest]]
        limit = f"{limits[0]:,}" if (limits == limits[0]).all() else "their kinds allow"
        monitor.notes.add(
            f"Passed over {counted(int(counts.sum()), 'use')} at times when more than {limit} came within the window"
            f"{', most of all at' if len(busiest) > _NAMED else ':'} {named}. --max-shared changes the limit."
        )
        uses = uses.only(~crowded)
    return replace(shared, uses=uses)
