"""Purchases with one ring in lockstep, among honest customers who often meet."""

import random

import pandas as pd

DAY = 86400
MIDNIGHT = 1_790_035_200
NOON = MIDNIGHT + DAY // 2
RING = [f"ring{i}" for i in range(7)]


def purchases(seed, with_ring=True):
    """The ring's purchases, and no others, are of 500."""
    chance, everyone = random.Random(seed), [f"c{i}" for i in range(2000)]
    rows = [
        (who, f"s{int(30 * chance.random() ** 3)}", MIDNIGHT + chance.randrange(90 * DAY), 20)
        for who in chance.choices(everyone + RING, k=4000)
    ]
    for place, hour in (("canteen", 0), ("cafe", 3)):
        for who, day in ((who, day) for who in everyone[:20] for day in chance.sample(range(90), 30)):
            rows.append((who, place, NOON + day * DAY + hour * 3600 + chance.randrange(1200), 5))
    for service in ("films", "music"):
        for who in chance.sample(everyone, 150):
            day = chance.randrange(10)
            rows += [(who, service, MIDNIGHT + (day + 15 * turn) * DAY + chance.randrange(60), 9) for turn in range(6)]
    for sale in range(3):
        rows += [
            (who, f"s{sale}", NOON + sale * 9 * DAY + chance.randrange(200), 30) for who in chance.sample(everyone, 200)
        ]
    for shop in chance.sample(range(30), 5 if with_ring else 0):
        time = MIDNIGHT + chance.randrange(90 * DAY)
        rows += [(who, f"s{shop}", time + chance.randrange(240), 500) for who in RING]
    return pd.DataFrame(rows, columns=["customer", "shop", "time", "amount"])
