"""Tabu search over additions, swaps and drops, with restarts: the scheme of Wu, Hao and Glover (2012)."""

from collections.abc import Callable

from qcgraph.jit import Counters, counters, kernel
from qcgraph.solvers import chance
from qcgraph.solvers.clique import moves
from qcgraph.solvers.lane import Lane, running, tick


def prepare(clique: moves.Clique, lane: Lane) -> Callable[[], bool]:
    run = counters("idle depth best tenure")
    return lambda: _advance(clique, run, lane.meter)


@kernel
def _advance(clique: moves.Clique, run: Counters, meter: Counters) -> bool:
    while running(meter) and not moves.wins(clique):
        tick(meter, 0)
        run.idle += 1
        if clique.now.weight > run.best:
            run.best, run.idle = clique.now.weight, 0
        if run.idle <= run.depth:
            moves.tabu_move(clique, run.tenure, meter)
            continue
        # Kinds of graph differ in the depth and tenure that suit them, so each restart draws its own.
        run.idle = run.best = 0
        run.depth = 4000 if chance.below(clique.random, 8) == 0 else 100 + chance.below(clique.random, 400)
        run.tenure = 2 + chance.below(clique.random, 7)
        v = chance.below(clique.random, clique.region.now.size)
        if chance.below(clique.random, 2) or clique.missing[v] < 0:
            moves.restart(clique, meter)
        else:
            moves.push(clique, v, run.tenure)
    return moves.wins(clique)
