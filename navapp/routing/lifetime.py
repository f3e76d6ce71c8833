"""How Foresight learns how long readings last: it watches a few arcs, and compares old with new."""

import math
from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Doubles, Floats, Ints
from navapp.routing.machine import lean_kernel

WATCHED_PAIRS = 12
LONGEST_LIFETIME_S = 1800.0
FIRST_GUESS_S = 900.0  # before any arc has been read twice, if neighbouring arcs agree
NEIGHBOURS_AGREE = 0.5  # as a correlation
RENEW_AFTER = 0.25  # of the lifetime: long gaps show slow change that short ones hide


class Evidence(NamedTuple):
    """Sums over pairs of readings. A deviation is a speed against the typical speed, less 1."""

    pairs: float = 0.0
    gap_s: float = 0.0
    change: float = 0.0  # of the squared differences between the two deviations
    spread: float = 0.0  # of their squares

    def correlation(self) -> float:
        return 1 - self.change / self.spread if self.spread > 0 else 1.0


class Watch(NamedTuple):
    """Foresight's memory of one trip."""

    arcs: Ints  # in pairs that follow each other
    deviation: Doubles  # per arc, of the reading that the next is compared with
    read_at_s: Doubles  # of that reading; minus infinity without one
    evidence: Evidence
    lifetime_s: float  # a reading's weight falls to 1/e in this time
    readings: float = 0.0
    slowdown: float = 0.0  # the sum of their logarithms of cost over typical cost

    def level(self) -> float:
        """What an arc usually costs, against its typical cost."""
        return math.exp(self.slowdown / (self.readings + WATCHED_PAIRS))


def new_watch(route: Ints) -> Watch:
    """Watch pairs of arcs spread along this route."""
    starts = np.arange(0, len(route) - 1, 2)
    starts = starts[:: max(math.ceil(len(starts) / WATCHED_PAIRS), 1)]
    arcs = route[np.add.outer(starts, (0, 1)).ravel()]
    return Watch(arcs, np.zeros(len(arcs)), np.full(len(arcs), -np.inf), Evidence(), 0.0)


def learn(watch: Watch, cost: Floats, typical_cost: Floats, age_s: Floats, time_s: float) -> Watch:
    """The watch after one more look at its arcs. An empty `age_s` says that all readings are fresh."""
    deviation, read_at_s = watch.deviation.copy(), watch.read_at_s.copy()
    *sums, readings, slowdown = _compare(
        watch.arcs, deviation, read_at_s, cost, typical_cost, age_s, time_s, RENEW_AFTER * watch.lifetime_s
    )
    evidence = Evidence(*(old + new for old, new in zip(watch.evidence, sums, strict=True)))
    lifetime_s = _lifetime_s(evidence) if evidence.pairs else _first_guess_s(deviation, read_at_s)
    return Watch(
        watch.arcs, deviation, read_at_s, evidence, lifetime_s,
        watch.readings + readings, watch.slowdown + slowdown,
    )  # fmt: skip


def _lifetime_s(evidence: Evidence) -> float:
    """Fit an exponential decay to the lower end of the correlation's 95% interval."""
    seen = evidence.correlation()
    sure = seen - 2 * (1 - seen**2) / math.sqrt(evidence.pairs)
    if seen <= 0 or sure <= 0:
        return 0.0
    return 1 / max(-math.log(sure) * evidence.pairs / evidence.gap_s, 1 / LONGEST_LIFETIME_S)


def _first_guess_s(deviation: Doubles, read_at_s: Doubles) -> float:
    """A jam spans several roads, and noise does not."""
    pairs = deviation.reshape(-1, 2)[np.isfinite(read_at_s).reshape(-1, 2).all(axis=1)]
    neighbours = Evidence(change=float((np.diff(pairs) ** 2).sum()), spread=float((pairs**2).sum()))
    return FIRST_GUESS_S if neighbours.correlation() > NEIGHBOURS_AGREE else 0.0


@lean_kernel
def _compare(
    arcs: Ints,
    old_deviation: Doubles,
    old_read_at_s: Doubles,
    cost: Floats,
    typical_cost: Floats,
    age_s: Floats,
    time_s: float,
    renew_after_s: float,
) -> tuple[float, float, float, float, float, float]:
    """The sums to add to an `Evidence`, then to a `Watch`. Replaces the old readings that are due."""
    pairs = gaps_s = change = spread = readings = slowdown = 0.0
    for at in range(len(arcs)):
        arc = arcs[at]
        read_at_s = time_s - (age_s[arc] if len(age_s) else 0.0)
        if read_at_s <= old_read_at_s[at] + 1e-3 or not 0 < typical_cost[arc] < np.inf or not cost[arc] > 0:
            continue
        flow = np.float64(typical_cost[arc]) / cost[arc]
        deviation, gap_s = flow - 1, read_at_s - old_read_at_s[at]
        readings += 1
        slowdown -= math.log(flow)
        if gap_s < np.inf:
            pairs += 1
            gaps_s += gap_s
            change += (deviation - old_deviation[at]) ** 2
            spread += deviation**2 + old_deviation[at] ** 2
        if gap_s >= renew_after_s:
            old_deviation[at], old_read_at_s[at] = deviation, read_at_s
    return pairs, gaps_s, change, spread, readings, slowdown
