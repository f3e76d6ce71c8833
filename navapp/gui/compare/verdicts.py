"""A batch of trips boiled down: each car's spread, and a verdict on every pair of routers."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Doubles, Longs
from navapp.core.progress import Progress
from navapp.gui.model.workspace import Plan
from navapp.routing.registry import router_title
from navapp.study.batch import BatchTrip, Difference, paired_difference, run_batch


class Spread(NamedTuple):
    """Over the trips on which the car arrived."""

    trips: Longs  # their places in the batch
    loss_percent: Doubles  # against hindsight


class Verdict(NamedTuple):
    first: str
    second: str
    difference: Difference

    @property
    def pair(self) -> str:
        return f"{router_title(self.first)} − {router_title(self.second)}"

    @property
    def words(self) -> str:
        difference = self.difference
        if difference.pairs < 2:
            return "Too few trips"
        return f"{router_title(difference.winner)} is faster" if difference.winner else "No clear winner"

    @property
    def figures(self) -> str:
        mean_s, low_s, high_s = self.difference[:3]
        if not math.isfinite(low_s):
            return ""
        mean, low, high = (f"{s:+,.0f}" if abs(s) >= 100 else f"{s:+.1f}" for s in (mean_s, low_s, high_s))
        return f"{mean} s ({low} to {high})".replace("-", "−")


class Tally(NamedTuple):
    """A batch so far."""

    trips: tuple[BatchTrip, ...]
    spreads: dict[str, Spread]
    verdicts: list[Verdict]


def tallies(plan: Plan, count: int, progress: Progress) -> Iterator[Tally]:
    trips: tuple[BatchTrip, ...] = ()
    for trip in run_batch(plan.network, plan.scenario, count, plan.speeds, progress):
        trips += (trip,)
        yield tally(plan.scenario.routers, trips)


def tally(routers: Sequence[str], trips: tuple[BatchTrip, ...]) -> Tally:
    verdicts = [Verdict(*pair, paired_difference(trips, *pair)) for pair in combinations(routers, 2)]
    return Tally(trips, {router: _spread(trips, router) for router in routers}, verdicts)


def _spread(trips: Sequence[BatchTrip], router: str) -> Spread:
    ratios = {
        place: trip.cars[router].travel_time_s / trip.hindsight_s
        for place, trip in enumerate(trips)
        if trip.cars[router].arrived and trip.hindsight_s
    }
    return Spread(np.array(list(ratios), np.int64), 100 * (np.array(list(ratios.values())) - 1))
