"""Finds who shares a value in company, as a household does that has one address as well as one tablet."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, kernel
from qcgraph.solvers.rings.ties import Ties


class _Holdings(NamedTuple):
    starts: Array
    holders: Array
    subject_starts: Array
    subject_ties: Array
    kind_weights: Array
    """For each tie."""
    busiest: int


def company_of(ties: Ties, kind_weights: Array, busiest: int, threads: int) -> Array:
    """For each tie, the most of its holders that one tie of a commoner kind has too. At least 1."""
    holdings = _Holdings(ties.starts, ties.holders, *ties.by_subject, kind_weights[ties.kinds], busiest)
    company = np.ones(len(ties.sizes), np.int64)
    cuts = np.linspace(0, len(company), threads + 1).astype(int).tolist()

    def count(begin: int, end: int) -> None:
        _count(holdings, begin, end, np.zeros(len(company), np.int64), company)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(count, cuts, cuts[1:]))
    return company


@kernel
def _count(holdings: _Holdings, begin: int, end: int, tally: Array, company: Array) -> None:
    """A tally counts on from where its tie's holdings start, so that it never needs clearing."""
    starts, holders, subject_starts, subject_ties, kind_weights, busiest = holdings
    for tie in range(begin, end):
        for v in holders[starts[tie] : starts[tie + 1]]:
            if subject_starts[v + 1] - subject_starts[v] > busiest:
                continue
            for other in subject_ties[subject_starts[v] : subject_starts[v + 1]]:
                if kind_weights[other] < kind_weights[tie]:
                    tally[other] = max(tally[other], starts[tie]) + 1
                    company[tie] = max(company[tie], tally[other] - starts[tie])
