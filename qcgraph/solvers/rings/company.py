"""Finds who shares a value in company, as a household does that has one address as well as one tablet."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, kernel
from qcgraph.jit.team import Team
from qcgraph.solvers.rings.ties import Ties

_LEAST_TIES, _MOST_TIES = 1000, 50_000


class _Holdings(NamedTuple):
    starts: Array
    holders: Array
    subject_starts: Array
    subject_ties: Array
    kind_weights: Array
    """For each tie."""
    busiest: int


def company_of(ties: Ties, kind_weights: Array, busiest: int, team: Team) -> Array:
    """For each tie, the most of its holders that one tie of a commoner kind has too. At least 1."""
    holdings = _Holdings(ties.starts, ties.holders, *ties.by_subject, kind_weights[ties.kinds], busiest)
    company = np.ones(len(ties.sizes), np.int64)
    tallies = [np.zeros(len(company), np.int64) for _ in range(team.threads)]

    def count(thread: int, begin: int, end: int) -> None:
        _count(holdings, begin, end, tallies[thread], company)

    team.share(count, len(company), _LEAST_TIES, _MOST_TIES)
    return company


@kernel
def _count(holdings: _Holdings, begin: int, end: int, tally: Array, company: Array) -> None:
    """A tally counts on from where its tie's holdings start, so it needs no clearing while the ties ascend."""
    starts, holders, subject_starts, subject_ties, kind_weights, busiest = holdings
    for tie in range(begin, end):
        for v in holders[starts[tie] : starts[tie + 1]]:
            if subject_starts[v + 1] - subject_starts[v] > busiest:
                continue
            for other in subject_ties[subject_starts[v] : subject_starts[v + 1]]:
                if kind_weights[other] < kind_weights[tie]:
                    tally[other] = max(tally[other], starts[tie]) + 1
                    company[tie] = max(company[tie], tally[other] - starts[tie])
