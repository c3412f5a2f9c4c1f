"""Generated graphs, the same on every run."""

from pathlib import Path

import igraph
import numpy as np

from qcgraph.jit import Array


def uniform(nodes: int, density: float) -> Array:
    return np.argwhere(np.triu(np.random.default_rng(nodes).random((nodes, nodes)) < density, 1))


def two_sided(nodes: int, density: float) -> Array:
    return np.argwhere(np.random.default_rng(nodes).random((nodes, nodes)) < density)


def signed(nodes: int) -> Array:
    """Every pair, with a weight from -100 to 100."""
    pairs = uniform(nodes, 1)
    return np.column_stack([pairs, np.random.default_rng(0).integers(-100, 101, len(pairs))])


def signed_lattice(side: int) -> Array:
    """A square torus in which nodes up to two steps apart are linked, with a weight from -5 to 5."""
    pairs = igraph.Graph.Lattice([side, side], nei=2).get_edgelist()
    return np.column_stack([pairs, np.random.default_rng(0).integers(-5, 6, len(pairs))])


def with_rings(edges: int) -> tuple[Array, list[Array]]:
    """A heavy-tailed network of mean degree 10, with a ring of 8 to 30 nodes for every 5,000 edges.

    A ring is complete but for the pairs that are close on a circle, so its density is at least 0.8.
    """
    random, nodes = np.random.default_rng(edges), edges // 5
    names = random.permutation(nodes).astype(np.int32)
    parts = [names[(nodes * random.power(1 / 3, (edges, 2))).astype(np.int32)]]
    sizes = random.integers(8, 31, edges // 5000)
    rings = np.split(random.permutation(nodes)[: sizes.sum()].astype(np.int32), np.cumsum(sizes)[:-1])
    for ring in rings:
        low, high = np.triu_indices(len(ring), 1)
        apart = np.minimum(high - low, len(ring) - high + low) > (len(ring) - 1) // 10
        parts.append(np.column_stack([ring[low[apart]], ring[high[apart]]]))
    pairs = np.concatenate(parts)
    return pairs[random.permutation(len(pairs))], rings


def rings_found(rings: list[Array], groups: list[list[int]]) -> int:
    """A ring is found if a group has 80% of their union in common with it."""
    homes = {node: members for members in map(frozenset, groups) for node in members}
    near = [(set(ring.tolist()), {homes[node] for node in ring.tolist() if node in homes}) for ring in rings]
    return sum(any(len(ring & group) >= 0.8 * len(ring | group) for group in some) for ring, some in near)


def save(pairs: Array, path: Path, prefix: str = "") -> Path:
    with path.open("w") as file:
        for start in range(0, len(pairs), 10**6):
            file.write("".join(f"{prefix}{u} {prefix}{v}\n" for u, v in pairs[start : start + 10**6].tolist()))
    return path
