"""What Foresight expects an arc to cost by the time the car gets there."""

import math
from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Floats, Ints
from navapp.routing.machine import as_int, lean_kernel
from navapp.routing.omega import Omega, note_arc

LEAST_WEIGHT = 0.05  # a reading that would count for less is not read
JAMMED_BELOW = 0.75  # of the typical speed
TREND_S = 150.0  # a jam goes on building or clearing for at most this long at its present rate
WORST_TREND = 0.6  # of the present speed


class Belief(NamedTuple):
    cost: Floats
    typical_cost: Floats
    age_s: Floats  # empty when all readings are fresh
    earlier_cost: Floats  # as read in the last re-route; 0 where it was not
    since_s: float  # the last re-route
    lead_s: float
    lifetime_s: float
    level: float  # what an arc usually costs, against its typical cost


@lean_kernel
def weight_after(wait_s: float, lifetime_s: float) -> float:
    """How much of a reading is left after this time."""
    return math.exp(-wait_s / lifetime_s) if wait_s > 0 else 1.0


@lean_kernel
def expected_cost(arc: int, wait_s: float, belief: Belief, read: Omega) -> float:
    """For a car that enters the arc in `wait_s`: the reading, faded towards the usual cost."""
    typical = np.float64(belief.typical_cost[arc])
    usual = belief.level * typical
    weight = weight_after(wait_s + (belief.age_s[arc] if len(belief.age_s) else 0.0), belief.lifetime_s)
    if weight < LEAST_WEIGHT:
        return usual
    note_arc(arc, read)
    cost, earlier = np.float64(belief.cost[arc]), belief.earlier_cost[arc]
    if earlier > 0 and typical < JAMMED_BELOW * cost:
        halfway_s = wait_s + typical / 2
        ahead_s = TREND_S * halfway_s / (TREND_S + halfway_s)
        speed = 1 / cost + (1 / cost - 1 / earlier) * ahead_s / belief.since_s
        cost = 1 / min(max(speed, WORST_TREND / cost), 1 / typical)
    return usual + weight * (cost - usual)


@lean_kernel
def expected_time_s(route: Ints, belief: Belief, read: Omega) -> float:
    time_s = 0.0
    for arc in route:
        time_s += expected_cost(as_int(arc), belief.lead_s + time_s, belief, read)
    return time_s
