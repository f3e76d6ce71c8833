"""DGA's ε-greedy walks (section 3.1)."""

from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Ints, Longs
from navapp.core.compiled import inlined, kernel
from navapp.routing.dice import SIDES, Dice, below, halves, roll_many, scaled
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


class Walkers(NamedTuple):
    """Those under way fill the first places."""

    walk: Ints  # its number
    start: Ints  # in the walks' arcs
    vertex: Ints
    arc: Ints  # of this step
    roll: Longs


@kernel
def first_walks(
    signposts: Ints, open_head: Ints, brief: Brief, current: Ints, dice: Dice, room: Ints
) -> Walks:
    """Subroutine 2, after the route being driven, unless that is empty, and the policy's, if wanted."""
    count = brief.size
    walks = Walks(room, np.empty(count, np.int32), np.empty(count, np.int32))
    for index in range(count):
        walks.start[index] = index * (len(room) // count)
    walks.end[0] = copy_arcs(current, room)
    places = np.empty((4, count), np.int32)
    walkers = Walkers(places[0], places[1], places[2], places[3], np.empty(count, np.int64))
    given = as_int(len(current) > 0)
    known = given + brief.with_policy_route
    walk(signposts, open_head, brief, 1.0, dice, walks, walkers, given, known)
    walk(signposts, open_head, brief, brief.epsilon, dice, walks, walkers, known, count)
    return walks


@lean_kernel
def walk(
    signposts: Ints,
    open_head: Ints,
    brief: Brief,
    epsilon: float,
    dice: Dice,
    walks: Walks,
    walkers: Walkers,
    first: int,
    end: int,
) -> None:
    """Take these walks to the goal. All choose, then all move, so that their waits for memory overlap."""
    under_way, step = end - first, 0
    for place in range(under_way):
        walkers.walk[place], walkers.start[place] = first + place, walks.start[first + place]
        walkers.vertex[place] = brief.source
    while under_way:
        follow_below = as_int(epsilon * SIDES) if step < brief.step_cap else SIDES
        roll_many(dice, walkers.roll, under_way)
        _choose(signposts, open_head, follow_below, walkers, under_way)
        arrivals = _move(signposts, open_head, brief.goal, dice, walkers, under_way, walks.arcs[step:])
        step += 1
        if arrivals:
            under_way = _retire(brief.goal, step, walkers, under_way, walks.end)


@inlined
def _choose(signposts: Ints, open_head: Ints, follow_below: int, walkers: Walkers, count: int) -> None:
    """Eq. 3, without a branch."""
    for place in range(count):
        vertex = unsigned(walkers.vertex[place])
        zeta, roll = halves(walkers.roll[place])
        greedy = signposts[vertex, POLICY_ARC]
        random = signposts[vertex, FIRST_ARC] + scaled(roll, signposts[vertex, DEGREE])
        walkers.arc[place] = arc = random ^ ((random ^ greedy) & -as_int(zeta < follow_below))
        prefetch(open_head, arc)


@inlined
def _move(
    signposts: Ints, open_head: Ints, goal: int, dice: Dice, walkers: Walkers, count: int, this_step: Ints
) -> int:
    """A walker that has drawn a closed arc draws again. Returns how many arrive."""
    arrivals = 0
    for place in range(count):
        arc = as_int(walkers.arc[place])
        reached = open_head[unsigned(arc)]
        while reached == NONE:
            vertex = walkers.vertex[place]
            arc = signposts[vertex, FIRST_ARC] + below(dice, signposts[vertex, DEGREE])
            reached = open_head[unsigned(arc)]
        prefetch(signposts, SIGNPOST_SIZE * reached)
        this_step[unsigned(walkers.start[place])], walkers.vertex[place] = arc, reached
        arrivals += reached == goal
    return arrivals


@inlined
def _retire(goal: int, steps: int, walkers: Walkers, count: int, walk_end: Ints) -> int:
    """End the walks that have arrived. Returns how many go on."""
    kept = 0
    for place in range(count):
        walk_end[walkers.walk[place]] = walkers.start[place] + steps
        walkers.walk[kept], walkers.start[kept] = walkers.walk[place], walkers.start[place]
        walkers.vertex[kept] = vertex = walkers.vertex[place]
        kept += vertex != goal
    return kept
