"""Reads a source as a problem does that takes the shared nodes themselves."""

from dataclasses import replace

import numpy as np

from qcgraph.connectors.read_plan import ReadPlan, with_filters
from qcgraph.connectors.sources import source_for
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading


def kept(source, plan=None, **options):
    reading, monitor = Reading.take(options), Monitor()
    plan = with_filters(ReadPlan(keeps_shared=True, outlives_connection=True, **plan or {}), reading)
    with (opened := source_for(source, reading)).opened([], monitor):
        return replace(opened.read(plan, monitor), notes=tuple(monitor.notes))


def holders(graph):
    """Who has each kind and value, in the order of their numbers."""
    shared = graph.shared
    members = np.repeat(graph.ids, np.diff(shared.indptr))
    return {
        (shared.kind_names[kind], value): set(members[shared.indices == number].tolist())
        for number, (kind, value) in enumerate(zip(shared.kinds, shared.ids.tolist(), strict=True))
    }
