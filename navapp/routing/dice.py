"""Random numbers for kernels: SplitMix64, pasted into the loops that draw from it."""

import numpy as np
from numpy.typing import NDArray

from navapp.core.arrays import Ints
from navapp.core.compiled import inlined

Dice = NDArray[np.uint64]
SIDES = 2**32  # of one half of a roll


def new_dice(seed: int) -> Dice:
    return np.array([seed], np.uint64)


@inlined
def roll_two(dice: Dice) -> tuple[int, int]:
    """Two independent numbers below `SIDES`."""
    bits = dice[0] + np.uint64(0x9E3779B97F4A7C15)
    dice[0] = bits
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return np.int64(bits >> np.uint64(32)), np.int64(np.uint32(bits))  # type: ignore[return-value]


@inlined
def scaled(roll: int, count: int) -> int:
    """A roll as a number below `count`, without a division."""
    return (roll * count) >> 32


@inlined
def below(dice: Dice, count: int) -> int:
    return scaled(roll_two(dice)[0], count)


@inlined
def happens(dice: Dice, probability: float) -> bool:
    return roll_two(dice)[0] < probability * SIDES


@inlined
def shuffle(dice: Dice, values: Ints) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = below(dice, last + 1)
        values[last], values[other] = values[other], values[last]
