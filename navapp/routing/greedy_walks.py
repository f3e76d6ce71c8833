"""DGA's ε-greedy walks (section 3.1)."""

from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Ints
from navapp.routing.dice import SIDES, Dice, below, roll_two, scaled
from navapp.routing.machine import lean_kernel, unsigned
from navapp.routing.policy import DEGREE, FIRST_ARC, POLICY_ARC
from navapp.routing.trees import NONE


class Walks(NamedTuple):
    """Walk `i` is `arcs[start[i]:end[i]]`. The rest of the room up to the next one is spare."""

    arcs: Ints
    start: Ints
    end: Ints


@lean_kernel
def walk_greedily(
    signposts: Ints,
    open_head: Ints,
    source: int,
    goal: int,
    epsilon: float,
    step_cap: int,
    dice: Dice,
    walks: Walks,
    walker: Ints,
    position: Ints,
) -> None:
    """Subroutine 2, for the walks listed in `walker`. They take turns, so their waits for memory overlap."""
    under_way, step = len(walker), 0
    for slot in range(under_way):
        position[slot] = source
    while under_way:
        follow_below = np.int64(epsilon * SIDES) if step < step_cap else SIDES
        this_step, slot = walks.arcs[step:], under_way
        step += 1
        while slot:
            slot -= 1
            vertex, walk = unsigned(position[unsigned(slot)]), unsigned(walker[unsigned(slot)])
            first, degree = signposts[vertex, FIRST_ARC], signposts[vertex, DEGREE]
            zeta, roll = roll_two(dice)
            greedy, random = signposts[vertex, POLICY_ARC], first + scaled(roll, degree)
            arc = random ^ ((random ^ greedy) & -np.int64(zeta < follow_below))  # Eq. 3, without a branch
            reached = open_head[unsigned(arc)]
            while reached == NONE:
                arc = first + below(dice, degree)
                reached = open_head[unsigned(arc)]
            this_step[unsigned(walks.start[walk])], position[unsigned(slot)] = arc, reached
            if reached == goal:
                walks.end[walk] = walks.start[walk] + step
                under_way -= 1
                walker[slot], position[slot] = walker[under_way], position[under_way]
