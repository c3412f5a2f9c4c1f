"""The one rule for every guess: add up the signals of each reading, and go by the lead of the best."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")

SURE, LIKELY = 5, 2
"""A lead of SURE is taken in silence, one of LIKELY with a note, and a smaller one is refused."""


class Signal(NamedTuple, Generic[T]):
    weight: int
    name: str
    holds: Callable[[T], object]
    """If it gives a whole number, the weight counts that many times."""


def score(reading: T, signals: Iterable[Signal[T]]) -> int:
    found = ((signal.weight, signal.holds(reading)) for signal in signals)
    return sum(weight * (times if type(times) is int else bool(times)) for weight, times in found)


def decide(
    readings: Sequence[T],
    signals: Sequence[Signal[T]],
    note: Callable[[T, T], None],
    refusal: Callable[[T, T], Exception] | None = None,
) -> T:
    """`note` and `refusal` get the best reading and its rival.

    A guess that has a harmless default gives no `refusal`, and lists that reading first. It is then taken with a note.
    """
    (points, best), *others = sorted(((score(it, signals), it) for it in readings), key=lambda scored: -scored[0])
    if not others or points - others[0][0] >= SURE:
        return best
    rival = others[0][1]
    if points - others[0][0] < LIKELY:
        if refusal is not None:
            raise refusal(best, rival)
        if best is not readings[0]:
            best, rival = readings[0], best
    note(best, rival)
    return best


def whether(reading: T, signals: Sequence[Signal[T]]) -> tuple[bool, bool]:
    """The same rule for a question of yes or no, whose default is no: the answer, and whether it needs no note."""
    lead = score(reading, signals)
    return lead >= LIKELY, abs(lead) >= SURE
