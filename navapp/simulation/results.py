"""A drive's frames summed up per car."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean, median

from navapp.simulation.frames import CarFrame, Frame, Status, TripResult


def summarise(frames: Iterable[Frame]) -> dict[str, TripResult]:
    last: dict[str, CarFrame] = {}
    compute_ms: dict[str, list[float]] = defaultdict(list)
    roads_read: dict[str, list[int]] = defaultdict(list)
    for frame in frames:
        last.update(frame.cars)
        for router, car in frame.cars.items():
            if car.compute_ms is not None:
                compute_ms[router].append(car.compute_ms)
                roads_read[router].append(car.roads_read)
    return {
        router: TripResult(
            arrived=car.status == Status.ARRIVED,
            status=car.status,
            reason=car.reason,
            travel_time_s=car.travel_time_s,
            distance_m=car.distance_m,
            reroutes=car.reroutes,
            route_changes=car.route_changes,
            roads_read=fmean(roads_read[router] or [0]),
            reroute_ms_median=median(compute_ms[router] or [0.0]),
            setup_ms=car.setup_ms,
            messages=car.messages,
        )
        for router, car in last.items()
    }
