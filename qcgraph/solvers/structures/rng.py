"""Random numbers for kernels. A generator is one 64-bit word, which each search state carries."""

import numpy as np

from qcgraph.jit import Array, int64, step
from qcgraph.solvers.structures import bits


def generator(source: np.random.Generator) -> Array:
    """The word is padded to keep it off the cache lines that other threads write."""
    return source.integers(0, 2**64, 16, dtype=np.uint64)[8:9]


@step
def _next(random: Array) -> int:
    """32 bits of SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (random[0] ^ (random[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int64(mixed >> np.uint64(32))


@step
def below(random: Array, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return _next(random) * limit >> 32


@step
def one_in(random: Array, odds: int) -> bool:
    """True once in so many times. The k-th of several ties wins with `one_in(k)`, which gives each the same chance."""
    return below(random, odds) == 0


@step
def split(drawn: int, choices: int) -> tuple[int, int]:
    """Take a choice from the low bits of a random number: what is left, and the choice. `choices` is a power of 2."""
    return drawn >> bits.lowest(choices), drawn & (choices - 1)


@step
def scaled(drawn: int, width: int, limit: int) -> int:
    """A whole number below `limit`, from a random number of `width` bits. It takes no division."""
    return drawn * limit >> width


@step
def uniform(random: Array) -> float:
    """A number strictly between 0 and 1."""
    return (_next(random) + 0.5) / 2.0**32


@step
def member(random: Array, words: bits.Words, count: int) -> int:
    """One of the `count` nodes in a set."""
    return bits.nth(words, below(random, count))


@step
def free_member(random: Array, words: Array, count: int, free_at: Array, counters: int) -> int:
    """One that is not tabu at the step `counters`, or -1. The tabu ones that are drawn are taken out of the set."""
    for left in range(count, 0, -1):
        v = member(random, words, left)
        if free_at[v] <= counters:
            return v
        bits.remove(words, v)
    return -1
