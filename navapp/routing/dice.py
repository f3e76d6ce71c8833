"""Random numbers for kernels: SplitMix64, pasted into the loops that draw from it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from navapp.core.arrays import Ints, Longs
from navapp.core.compiled import inlined

Dice = NDArray[np.uint64]
SIDES = 2**32  # of one half of a roll
_STRIDE = np.uint64(0x9E3779B97F4A7C15)


def new_dice(seed: int) -> Dice:
    return np.array([seed], np.uint64)


@inlined
def _mixed(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))


@inlined
def halves(bits: int) -> tuple[int, int]:
    """Two independent numbers below `SIDES`."""
    return (bits >> 32) & (SIDES - 1), bits & (SIDES - 1)


@inlined
def roll_two(dice: Dice) -> tuple[int, int]:
    dice[0] += _STRIDE
    return halves(_mixed(dice[0]))


@inlined
def roll_many(dice: Dice, into: Longs, count: int) -> None:
    """No roll waits for the one before, so the processor makes several at once."""
    state = dice[0]
    for at in range(count):
        state += _STRIDE
        into[at] = _mixed(state)
    dice[0] = state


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
