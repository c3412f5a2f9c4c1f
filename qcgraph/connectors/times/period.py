"""Keeps the rows from `--since` up to `--until`."""

from collections.abc import Iterator

import numpy as np

from qcgraph.connectors.edge_table import EdgeBatch, EdgeTable
from qcgraph.errors import InputError
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import both, counted


def are_outside(times: Array, reading: Reading) -> Array:
    """A row without a time is not."""
    since, until = reading.period
    return (times < since) | (times >= until)


def batches_in_period(table: EdgeTable, source: str, reading: Reading, monitor: Monitor) -> Iterator[EdgeBatch]:
    """The table's Sharing is cut down too. Only a kind that has no times at all keeps its rows without one."""
    if reading.time is None:
        yield from table.batches()
        return
    lacking = timed = 0
    for batch in table.batches():
        times = batch.columns.get("time")
        if times is None:
            if len(batch.pairs) and not table.untimed:
                raise InputError(f"--time does not apply to {source}, whose edges have no times.")
            yield batch._replace(columns={**batch.columns, "time": np.full(len(batch.pairs), np.nan)})
            continue
        gaps = np.isnan(times)
        lacking, timed = lacking + int(gaps.sum()), timed + int((~gaps).sum())
        dropped = gaps | are_outside(times, reading)
        yield batch.only(~dropped) if dropped.any() else batch
    if (sharing := table.sharing) is not None:
        times = sharing.columns.get("time", np.zeros(0))
        gaps = np.isnan(times) & ~np.isin(sharing.kind_names, table.untimed)[sharing.kinds]
        lacking, timed = lacking + int(gaps.sum()), timed + len(times)
        dropped = gaps | are_outside(times, reading)
        table.sharing = sharing.only(~dropped) if dropped.any() else sharing
    if lacking and not timed and reading.period == (-np.inf, np.inf):
        raise InputError(f"--time: no row of {source} has a time in {reading.time!r}.")
    if lacking:
        monitor.notes.add(f"Left out {counted(lacking, 'row')} with no time in {reading.time!r}.")


def described(table: EdgeTable, reading: Reading) -> list[str]:
    """Phrases for the summary."""
    if reading.time is None:
        return []
    column = f"column {reading.time}" if str(reading.time).isdecimal() else repr(reading.time)
    limits = [f"{word} {time}" for word, time in reading.times_meant().items()]
    phrases = [", ".join([f"times from {column}", *limits])]
    if table.untimed:
        phrases.append(f"{both(table.untimed)} kept whole, having no times")
    return phrases
