"""Foresight's targets, on seeds 0 to 199. It was developed on seeds from 1000 up. This takes minutes."""

from collections.abc import Iterator

import numpy as np

from navapp.formats.maps import load_map
from navapp.simulation.scenario import Scenario
from navapp.study.batch import paired_difference, run_batch
from tests.benchmarks.figures import Figure

TRIPS = 200
RIVALS = ("dga", "dijkstra", "static")


def mean_of(trips, router, field):
    return float(np.mean([getattr(trip.cars[router], field) for trip in trips]))


def verdicts(traffic, trips):
    assert all(car.arrived for trip in trips for car in trip.cars.values())
    times_s = {router: mean_of(trips, router, "travel_time_s") for router in (*RIVALS, "foresight")}
    best = min(RIVALS, key=times_s.get)
    gap, excess = paired_difference(trips, "foresight", best), times_s["foresight"] / times_s[best] - 1
    target, met = ("below", excess < 0) if traffic == "city" else ("within 0.5%", excess <= 0.005)
    means = ", ".join(f"{router} {time_s:.1f}" for router, time_s in times_s.items())
    yield Figure(
        f"Foresight's travel time against the best other ({best}), {traffic}", f"{excess:+.2%}", target, met,
        f"95% interval {gap.low_s:+.1f} to {gap.high_s:+.1f} s; means in s: {means}",
    )  # fmt: skip
    ours, theirs = (mean_of(trips, router, "roads_read") for router in ("foresight", "dijkstra"))
    yield Figure(
        f"Foresight's roads read against Dijkstra's, {traffic}", f"{ours / theirs:.1%}", "at most 10%",
        ours <= theirs / 10, f"{ours:.0f} against {theirs:.0f} per re-route",
    )  # fmt: skip


def measure(map_name: str) -> Iterator[Figure]:
    network = load_map(map_name)
    for traffic in ("city", "paper-low", "paper-high"):
        scenario = Scenario(map_name, routers=(*RIVALS, "foresight"), traffic=traffic)
        yield from verdicts(traffic, list(run_batch(network, scenario, TRIPS)))
