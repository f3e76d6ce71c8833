"""DGA's ε-greedy walks (section 3.1)."""

from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Ints
from navapp.core.compiled import kernel
from navapp.routing.dice import SIDES, Dice, below, roll_two, scaled
from navapp.routing.machine import as_int, lean_kernel, prefetch, unsigned
from navapp.routing.policy import DEGREE, FIRST_ARC, POLICY_ARC, SIGNPOST_SIZE
from navapp.routing.population import copy_arcs
from navapp.routing.trees import NONE


class Brief(NamedTuple):
    """The walks that are wanted."""

    source: int
    goal: int
    size: int
    epsilon: float  # the chance of following the policy at a step
    step_cap: int  # after which a walk follows the policy
    with_policy_route: bool


class Walks(NamedTuple):
    """Walk `i` is `arcs[start[i]:end[i]]`."""

    arcs: Ints
    start: Ints
    end: Ints


@kernel
def first_walks(
    signposts: Ints, open_head: Ints, brief: Brief, current: Ints, dice: Dice, room: Ints
) -> Walks:
    """Subroutine 2, after the route being driven, unless that is empty, and the policy's, if wanted."""
    count = brief.size
    start, end = np.empty(count, np.int32), np.empty(count, np.int32)
    walker, position = np.empty(count, np.int32), np.empty(count, np.int32)
    for index in range(count):
        start[index] = end[index] = index * (len(room) // count)
        walker[index], position[index] = index, brief.source
    walks = Walks(room, start, end)
    end[0] = copy_arcs(current, room)
    given = as_int(len(current) > 0)
    known = given + brief.with_policy_route
    walk(signposts, open_head, brief, 1.0, dice, walks, walker[given:known], position[given:known])
    walk(signposts, open_head, brief, brief.epsilon, dice, walks, walker[known:], position[known:])
    return walks


@lean_kernel
def walk(
    signposts: Ints,
    open_head: Ints,
    brief: Brief,
    epsilon: float,
    dice: Dice,
    walks: Walks,
    walker: Ints,
    position: Ints,
) -> None:
    """Take these walkers to the goal. They step in turn, so that their waits for memory overlap."""
    under_way, step = len(walker), 0
    while under_way:
        follow_below = as_int(epsilon * SIDES) if step < brief.step_cap else SIDES
        this_step, slot = walks.arcs[step:], under_way
        step += 1
        while slot:
            slot -= 1
            vertex, index = unsigned(position[unsigned(slot)]), unsigned(walker[unsigned(slot)])
            first, degree = signposts[vertex, FIRST_ARC], signposts[vertex, DEGREE]
            zeta, roll = roll_two(dice)
            greedy, random = signposts[vertex, POLICY_ARC], first + scaled(roll, degree)
            arc = random ^ ((random ^ greedy) & -as_int(zeta < follow_below))  # Eq. 3, without a branch
            reached = open_head[unsigned(arc)]
            while reached == NONE:
                arc = first + below(dice, degree)
                reached = open_head[unsigned(arc)]
            prefetch(signposts, SIGNPOST_SIZE * reached)
            this_step[unsigned(walks.start[index])], position[unsigned(slot)] = arc, reached
            if reached == brief.goal:
                walks.end[index] = walks.start[index] + step
                under_way -= 1
                walker[slot], position[slot] = walker[under_way], position[under_way]
