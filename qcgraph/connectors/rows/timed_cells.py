"""The cells of one part after another, with their times read. The parts have one column of times between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter

from qcgraph.connectors.edge_columns import with_gaps_allowed
from qcgraph.connectors.rows.part import Cells, Part
from qcgraph.connectors.times.parser import Times
from qcgraph.errors import InputError
from qcgraph.jit.team import Team
from qcgraph.options.reading import Reading


def cells_by_part(parts: Sequence[Part], reading: Reading, team: Team) -> Iterator[tuple[Part, Iterator[Cells]]]:
    if reading.time is None:
        yield from ((part, replace(part, team=team).cells()) for part in parts)
        return
    if not all("time" in part.roles.columns for part in parts):
        raise InputError("--time needs a column of its own in every file.")
    parser = Times(reading, parts[0].delimiter, parts[0].note)

    def timed(cells: Cells) -> Cells:
        given = cells.values["time"]
        times = with_gaps_allowed("time", parser(given), given, cells.refusal, reading)
        return cells._replace(times=times)

    every = ((place, cells) for place, part in enumerate(parts) for cells in replace(part, team=team).cells())
    for place, own in groupby(parser.held_back(every, lambda item: item[1].values["time"]), itemgetter(0)):
        yield parts[place], (timed(cells) for _, cells in own)
