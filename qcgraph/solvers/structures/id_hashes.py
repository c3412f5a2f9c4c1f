"""Random numbers that go by a node's id, so that they stay the same when other nodes come and go."""

import zlib

import numpy as np

from qcgraph.jit import Array


def id_hashes(ids: Array, seed: int) -> Array:
    """64 bits for each id, the same in every process."""
    if ids.dtype.kind not in "iu":
        ids = np.fromiter((zlib.crc32(ascii(name).encode()) for name in ids.tolist()), np.uint64, len(ids))
    return redrawn(ids.astype(np.uint64), seed)


def redrawn(hashes: Array, salt: int) -> Array:
    """Other numbers for each salt, by SplitMix64."""
    mixed = hashes + np.uint64((salt + 1) * 0x9E3779B97F4A7C15 % 2**64)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))
