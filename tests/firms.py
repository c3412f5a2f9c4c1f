"""Small invented firms, as rows of subject, kind and value."""

import numpy as np
import pandas as pd

import qcgraph

KINDS = ("address", "device", "ssn")
LONG = {"source_column": "customer", "target_column": "value", "kind_column": "kind"}


def named(prefix, count):
    return [f"{prefix}{number:03}" for number in range(count)]


def sharing(kind, value, customers):
    return [(customer, kind, value) for customer in customers]


def honest(households=600, seed=0):
    """Each has an SSN and a device. A household has one address, and perhaps a tablet. A few SSNs are mistyped."""
    random, rows = np.random.default_rng(seed), []
    for home in range(households):
        people = named(f"h{home:03}-", random.choice([1, 1, 2, 2, 3, 4]))
        rows += sharing("address", f"{home} High Street", people)
        rows += [(one, kind, f"{kind} of {one}") for one in people for kind in ("ssn", "device")]
        if random.random() < 0.3:
            rows += sharing("device", f"tablet {home}", people)
    for typo in range(2):
        rows += sharing("ssn", f"typo {typo}", [f"h{typo:03}-000", f"h{typo + 100:03}-000"])
    return rows


def chain(prefix, length):
    """Each shares one thing with the next."""
    people = named(prefix, length)
    links = (sharing(KINDS[1 + i % 2], f"{prefix} link {i}", people[i : i + 2]) for i in range(length - 1))
    return [row for link in links for row in link]


def with_rings(seed=0):
    """A chain of 8, a trio on one SSN, a farm of 140, a kiosk that strangers use, and a placeholder."""
    rows = honest(seed=seed) + chain("chain", 8) + sharing("ssn", "078-05-1120", named("trio", 3))
    rows += sharing("device", "d41f", named("farm", 140))
    rows += sharing("device", "kiosk", [f"h{home}-000" for home in range(200, 212)])
    return rows + sharing("ssn", "000-00-0000", [f"h{home}-000" for home in range(300, 450)])


def frame_of(rows):
    return pd.DataFrame(rows, columns=["customer", "kind", "value"])


def rings_in(rows, **options):
    return qcgraph.rings(frame_of(rows), **LONG, **options)
