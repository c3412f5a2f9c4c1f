"""Generates examples/payments.csv: invented accounts that pay shops and friends, and five hidden rings.

python -m dev.example > examples/payments.csv
"""

import csv
import itertools
import random
import sys

_FIRST = (
    "amber birch cedar coral delta ember fern flint hazel iris jade lark maple onyx pearl quartz reed sage slate teal"
)
_SECOND = "bay brook cliff cove dale field ford glen grove hill lake marsh mill park ridge shore stone vale well wood"
_SHOPS = ["grocer", "pharmacy", "petrol", "bookshop", "cinema", "bakery", "telecom", "transit"]
RING_SIZES = (12, 9, 7, 6, 5)


def network() -> tuple[list[tuple[str, str, int]], list[list[str]]]:
    """The payments, and the members of each ring."""
    chance = random.Random(7)
    accounts = [f"{first}-{second}" for first, second in itertools.product(_FIRST.split(), _SECOND.split())]
    chance.shuffle(accounts)
    pairs = set()
    for number, account in enumerate(accounts):
        pairs.add((account, _SHOPS[number % len(_SHOPS)]))
        pairs.add((account, chance.choice([other for other in accounts if other != account])))
    starts = itertools.accumulate(RING_SIZES, initial=0)
    rings = [accounts[start : start + size] for start, size in zip(starts, RING_SIZES, strict=False)]
    for ring in rings:
        # Each member skips at most one other, so no ring is a clique and all are cohesive.
        skipped = list(zip(ring[::2], ring[1::2], strict=False))[: len(ring) // 2 - 1]
        inside = [pair for pair in itertools.combinations(ring, 2) if pair not in skipped]
        pairs.update(pair[:: chance.choice((1, -1))] for pair in inside)
    payments = [(payer, payee, chance.randint(5, 900)) for payer, payee in sorted(pairs)]
    chance.shuffle(payments)
    return payments, rings


if __name__ == "__main__":
    csv.writer(sys.stdout, lineterminator="\n").writerows([("payer", "payee", "amount"), *network()[0]])
