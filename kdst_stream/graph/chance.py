"""Hashing and random numbers for kernels. All state is passed in, so a seed repeats a run."""

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.compiler.jit import step, wide

Dice = NDArray[np.int64]  # one cell


def dice(seed: int) -> Dice:
    return np.random.default_rng(abs(seed)).integers(1 << 62, size=1)


@step
def scramble(value: int) -> int:
    """53 well-mixed bits, by the finaliser of SplitMix64."""
    bits = np.uint64(value) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return wide(bits >> np.uint64(11))


@step
def fraction(value: int) -> float:
    """A number in [0, 1) that depends on `value` alone."""
    return scramble(value) / 2.0**53


@step
def uniform(dice: Dice) -> float:
    dice[0] += 1
    return fraction(dice[0])


@step
def below(dice: Dice, limit: int) -> int:
    return int(uniform(dice) * limit)
