"""Invented accounts, their payments and their identifiers, with hidden rings."""

import itertools
import random
from collections.abc import Sequence

_FIRST = (
    "amber birch cedar coral delta ember fern flint hazel iris jade lark maple onyx pearl quartz reed sage slate teal"
)
_SECOND = "bay brook cliff cove dale field ford glen grove hill lake marsh mill park ridge shore stone vale well wood"
_SHOPS = ["grocer", "pharmacy", "petrol", "bookshop", "cinema", "bakery", "telecom", "transit"]
RING_SIZES = (12, 9, 7, 6, 5)
IDENTITY_RING_SIZES = (7, 5, 4)
PLACEHOLDER, PLACEHOLDER_USERS = "00000 000000", 130
_HOUSEHOLDS = 30


def shuffled_names(chance: random.Random) -> list[str]:
    accounts = [f"{first}-{second}" for first, second in itertools.product(_FIRST.split(), _SECOND.split())]
    chance.shuffle(accounts)
    return accounts


def network() -> tuple[list[tuple[str, str, int]], list[list[str]]]:
    """The payments, and the members of each ring."""
    chance = random.Random(7)
    accounts = shuffled_names(chance)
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
        pairs.update(chance.choice(((one, other), (other, one))) for one, other in inside)
    payments = [(payer, payee, chance.randint(5, 900)) for payer, payee in sorted(pairs)]
    chance.shuffle(payments)
    return payments, rings


def identifiers() -> tuple[dict[str, dict[str, str]], list[list[str]]]:
    """Each account's phone, email and device, and the members of each ring that shares some.

    The phone numbers are from the range that the United Kingdom keeps for fiction.
    """
    accounts = shuffled_names(random.Random(11))
    phones = {account: f"07700 900{number:03}" for number, account in enumerate(accounts)}
    emails = {account: f"{account}@example.com" for account in accounts}
    devices = {account: f"device-{number:03}" for number, account in enumerate(accounts)}
    others = iter(accounts)
    large, middle, small = rings = [list(itertools.islice(others, size)) for size in IDENTITY_RING_SIZES]
    # No one identifier gives the second or the third ring away.
    sharing = [(phones, large), (emails, large[:3]), (devices, large[3:])]
    sharing += [(devices, middle[:4]), (emails, middle[1:]), (phones, middle[::4])]
    sharing += [(phones, small[:3]), (devices, small[1:])]
    for _ in range(_HOUSEHOLDS):
        household = [next(others), next(others)]
        sharing += [(phones, household), (devices, household)]
    for kind, sharers in sharing:
        kind.update(dict.fromkeys(sharers, kind[sharers[0]]))
    phones.update(dict.fromkeys(itertools.islice(others, PLACEHOLDER_USERS), PLACEHOLDER))
    return {"phone": phones, "email": emails, "device": devices}, rings


def tables() -> dict[str, Sequence[tuple[object, ...]]]:
    """The rows of each file."""
    owned = {f"{kind}s.csv": [("account", kind), *sorted(own.items())] for kind, own in identifiers()[0].items()}
    return {"payments.csv": [("payer", "payee", "amount"), *network()[0]], **owned}
