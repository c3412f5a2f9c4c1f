"""Seven nights of a small invented firm, whose customers share phones, devices, cards and addresses."""

import random

KINDS = ("phone", "device", "card", "address")
OLD_RING, NEW_RING = [f"old{n}" for n in range(8)], [f"new{n}" for n in range(6)]


def ring(members, name):
    return [(member, kind, f"{kind}-{name}") for member in members for kind in KINDS[:3]]


def households(night, count):
    """Most live alone. The others share an address, and some a device and a card as well."""
    draw, rows = random.Random(night), []
    for home in range(count):
        shared = ["address", "device", "card"][: draw.choice([1, 2, 3])]
        for person in range(draw.choice([1] * 20 + [3, 4])):
            name = f"c{night}-{home}-{person}"
            rows += [(name, kind, f"{kind}-{night}-{home}" if kind in shared else f"{kind}-{name}") for kind in KINDS]
    return rows


def arrivals(night, homes):
    """The rows of a customer, a kind and a value that are added before this night's run."""
    events = {1: ring(OLD_RING, "old"), 3: ring(NEW_RING, "new"), 6: ring(["late"], "old")}
    return households(night, homes if night == 1 else homes // 4) + events.get(night, [])


def live_through(run, changes, dismiss, homes=150):
    """`run` takes a night's new rows and returns its result. The old ring is dismissed on the fourth day."""
    for night in range(1, 8):
        result = run(arrivals(night, homes))
        old = next(group for group in result.communities if "old0" in group.members)
        if night == 1:
            number = old.id
        listed = {change["id"]: change for change in changes()}
        assert old.id == number
        assert bool(old.dismissed) == (night == 5)
        assert (number in listed) == (night in (1, 6))
        ranks = [change["rank"] for change in listed.values() if change["rank"]]
        assert ranks == sorted(ranks)
        if night == 3:
            new = next(change for change in list(listed.values())[:3] if sorted(change["gained"]) == NEW_RING)
            assert (new["state"], new["score"] > 0, "phone-new" in new["reason"]) == ("new", True, True)
        if night == 4:
            dismiss(number, "one family")
        if night == 5:
            assert (result.communities[-1].id, old.dismissed_reason) == (number, "one family")
        if night == 6:
            assert (listed[number]["state"], listed[number]["gained"]) == ("changed", ["late"])
