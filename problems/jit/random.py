"""Random numbers for kernels (SplitMix64), kept in an array so that each search has its own."""

import numpy as np

from slotopt.problems.jit.compiled import Array, inline


def new_stream(rng: np.random.Generator) -> Array:
    return rng.integers(0, 1 << 63, 1).astype(np.uint64)


@inline
def uniform(stream: Array) -> float:
    """In [0, 1)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(stream: Array, limit: int) -> int:
    return int(uniform(stream) * limit)
