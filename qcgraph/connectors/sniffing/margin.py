"""The one rule for every guess: add up the signals of each reading, and go by the lead of the best."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")
SURE, LIKELY = 5, 2
"""A lead of SURE is taken in silence, one of LIKELY with a note, and a smaller one is refused."""


class Signal(NamedTuple, Generic[T]):
    weight: int
    name: str
    holds: Callable[[T], object]
    """If it gives a whole number, the weight counts that many times."""


def score(reading: T | None, signals: Sequence[Signal[T]]) -> int:
    """None stands for no: no header, no matrix, no weights. It scores 0."""
    found = [] if reading is None else [(signal.weight, signal.holds(reading)) for signal in signals]
    return sum(weight * (times if type(times) is int else bool(times)) for weight, times in found)


def decide(
    readings: Sequence[T | None],
    signals: Sequence[Signal[T]],
    note: Callable[[T | None], None],
    refusal: Callable[[list[T]], Exception] | None = None,
) -> T | None:
    """`refusal` gets the readings, the best first. A guess that has none falls back on None, with a note."""
    scores = sorted(((score(reading, signals), reading) for reading in readings), key=lambda scored: -scored[0])
    lead = scores[0][0] - scores[1][0] if len(scores) > 1 else SURE
    if lead < LIKELY and refusal is not None:
        raise refusal([reading for _, reading in scores if reading is not None])
    best = scores[0][1] if lead >= LIKELY else None
    if lead < SURE:
        note(best)
    return best
