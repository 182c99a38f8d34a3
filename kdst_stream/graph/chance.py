"""Hashing and random numbers for kernels. All state is passed in, so a seed repeats a run."""

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.compiler.jit import step, wide

Dice = NDArray[np.int64]  # one cell

_GOLDEN, _FIRST_MIX, _SECOND_MIX = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)
_1, _11, _27, _30 = map(np.uint64, (1, 11, 27, 30))  # beside a signed number, bits become a float


def dice(seed: int) -> Dice:
    return np.random.default_rng(abs(seed)).integers(1 << 62, size=1)


@step
def scramble(value: int) -> int:
    """53 well-mixed bits, by the finaliser of SplitMix64."""
    bits = np.uint64(value) * _GOLDEN + _1
    bits = (bits ^ (bits >> _30)) * _FIRST_MIX
    bits = (bits ^ (bits >> _27)) * _SECOND_MIX
    return wide(bits >> _11)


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
