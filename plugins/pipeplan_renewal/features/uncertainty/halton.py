"""Points that fill a cube evenly.

They equal those of `scipy.stats.qmc`, which takes half a second to load. A small run draws too.
"""

import math

import numpy as np

from pipeplan import Floats

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19)
_BITS = 54  # digits beyond these are lost in a float


def halton_points(count: int, dimensions: int, seed: int) -> Floats:
    """Points × dimensions, from 0 to 1: a Halton sequence with each digit's values shuffled."""
    random, points = np.random.default_rng(seed), np.zeros((count, dimensions))
    for dimension in range(dimensions):
        base, rest, worth = _PRIMES[dimension], np.arange(count), 1.0
        for _ in range(math.ceil(_BITS / math.log2(base)) - 1):
            rest, digit = np.divmod(rest, base)
            worth /= base
            points[:, dimension] += random.permutation(base)[digit] * worth
    return points
