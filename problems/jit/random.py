"""Random numbers for kernels (SplitMix64), kept in an array so that each search has its own."""

import numpy as np

from slotopt.problems.jit.compiled import Array, inline


def new_stream(rng: np.random.Generator) -> Array:
    """Return a stream seeded from ``rng``: an array of one number, which each draw changes."""
    return rng.integers(0, 1 << 63, 1).astype(np.uint64)


@inline
def uniform(stream: Array) -> float:
    """Return the next number of ``stream``: at least 0, and less than 1."""
    # The constants and shifts are SplitMix64's own.
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = bits ^ (bits >> np.uint64(31))
    top_bits = np.int64(bits >> np.uint64(11))  # 53 of them, as many as a float holds
    return float(top_bits) * 2.0**-53


@inline
def below(stream: Array, limit: int) -> int:
    """Return a random whole number from ``stream``: at least 0, and less than ``limit``."""
    return int(uniform(stream) * limit)
