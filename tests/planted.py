"""Seeded networks with known groups in them."""

import itertools

import numpy as np


def marketplace(edges, seed=0):
    """Users and products with heavy-tailed degrees, and no other structure."""
    random = np.random.default_rng(seed)
    users, products = (size * random.random(edges) ** skew for size, skew in ((edges / 4, 1.7), (edges / 10, 2.5)))
    return [(f"u{user:.0f}", f"p{product:.0f}") for user, product in zip(users, products, strict=True)]


def random_with_blocks(edges, shapes, seed=0):
    """An array of uniformly random edges with blocks among their nodes, and each block's nodes."""
    random, users, products = np.random.default_rng(seed), edges // 5, edges // 10
    parts = [np.column_stack([random.integers(users, size=edges), users + random.integers(products, size=edges)])]
    free_users, free_products, blocks = random.permutation(users), users + random.permutation(products), []
    for left, right, density in shapes:
        own_users, free_users = np.split(free_users, [left])
        own_products, free_products = np.split(free_products, [right])
        rows, columns = np.nonzero(random.random((left, right)) < density)
        parts.append(np.column_stack([own_users[rows], own_products[columns]]))
        blocks.append({*own_users.tolist(), *own_products.tolist()})
    return np.concatenate(parts), blocks


def with_rings(honest, shapes, camouflage, seed=0):
    """The edges, and each ring's nodes. A shape is the users, the products and the density."""
    random, edges, rings = np.random.default_rng(seed), list(honest), []
    known = [sorted({edge[side] for edge in honest}) for side in (0, 1)]
    accounts = iter(random.permutation(known[0]).tolist())
    covers = {"random": known[1], "popular": [product for _, product in honest]}.get(camouflage)
    for number, (left, right, density) in enumerate(shapes):
        users = [next(accounts) if camouflage == "hijacked" else f"shill{number}-{i}" for i in range(left)]
        products = [f"fake{number}-{i}" for i in range(right)]
        inside = [pair for pair in itertools.product(users, products) if random.random() < density]
        edges += inside + [(user, covers[random.integers(len(covers))]) for user, _ in inside if covers]
        rings.append({*users, *products})
    return edges, rings


def complexes(count, seed=0):
    """Weighted edges, and groups of 5 to 12 nodes. Every other group shares a node with the one before."""
    random, groups, nodes = np.random.default_rng(seed), [], 0
    for number in range(count):
        first, nodes = nodes - number % 2, nodes + int(random.integers(5, 12))
        groups.append(set(range(first, nodes)))
    pairs = [pair for group in groups for pair in itertools.combinations(sorted(group), 2) if random.random() < 0.85]
    weights = {
        (u, v): random.uniform(0.05, 0.4) for u, v in np.sort(random.integers(nodes, size=(2 * nodes, 2))).tolist()
    }
    weights |= {pair: random.uniform(0.6, 1) for pair in pairs}
    return [(u, v, round(weight, 3)) for (u, v), weight in weights.items() if u != v], groups


def matches(known, communities):
    """Each known group's best F1 with one of these."""
    found = [set(community.members) for community in communities]
    return [max((2 * len(own & other) / (len(own) + len(other)) for other in found), default=0) for own in known]
