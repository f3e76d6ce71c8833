from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from navapp.simulation.drive import Drive
from navapp.simulation.results import summarise
from navapp.simulation.scenario import TRAFFIC_MODELS, Feed, FeedKind, Scenario
from navapp.simulation.trips import random_trip
from navapp.traffic.edits import Edit, EditKind
from tests.simulation.towns import closing, frames_of, jamming, streets, trip, two_ways


@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    traffic=st.sampled_from(TRAFFIC_MODELS),
    tick_s=st.sampled_from([7.5, 30, 120]),
    kind=st.sampled_from(FeedKind),
    with_via=st.booleans(),
    edit=st.sampled_from([EditKind.CLOSE, EditKind.JAM]),
)
def test_no_car_ever_beats_hindsight(monaco, seed, traffic, tick_s, kind, with_via, edit):
    stops = random_trip(monaco, seed) + random_trip(monaco, seed + 1)[:with_via]
    routers = ("dga", "dijkstra", "ahn", "foresight", "static")
    scenario = Scenario(
        stops=stops, routers=routers, traffic=traffic, seed=seed, tick_s=tick_s, feed=Feed(kind)
    )
    line = Drive(monaco, scenario).hindsight().path.polyline(monaco)
    midway = tuple(monaco.projection.to_lat_lon(line.position(line.along_m[-1] / 2)))
    drive = Drive(monaco, replace(scenario, edits=(Edit(edit, (midway,), 30, 400),)))

    ghost, results = drive.hindsight(), summarise(drive.frames())
    assert results["dijkstra"].arrived
    assert all(ghost.travel_time_s <= result.travel_time_s for result in results.values() if result.arrived)
    assert ghost.odometer.at(ghost.travel_time_s) == pytest.approx(ghost.path.length_m(monaco))


@pytest.mark.parametrize("seed", range(8))
def test_it_is_the_better_of_the_only_two_routes_driven_for_real(seed):
    town = two_ways()
    scenario = trip(town, routers=("static",), traffic="paper-high", seed=seed, tick_s=45)
    forced = (replace(scenario, edits=(closing(town, mark),)) for mark in "34")
    times_s = [frames_of(town, each)[-1].cars["static"].travel_time_s for each in forced]
    assert Drive(town.network, scenario).hindsight().travel_time_s == min(times_s)


def test_it_avoids_a_jam_that_no_car_could_see_coming():
    town = two_ways()
    on_it_s = next(f.end_s for f in frames_of(town, trip(town)) if f.cars["dga"].distance_m > 620)
    drive = Drive(town.network, trip(town, edits=(jamming(town, "3", from_s=on_it_s),)))
    assert "bypass" in streets(town, drive.hindsight())
    assert "high street" in streets(town, list(drive.frames())[-1].cars["dijkstra"])


def test_it_waits_in_front_of_a_road_that_will_reopen():
    town = two_ways()
    ghost = Drive(town.network, trip(town, edits=(closing(town, "5", until_s=1000),))).hindsight()
    assert ghost.odometer.at(500) == ghost.odometer.at(1000) < ghost.odometer.at(1001)
    assert 1000 < ghost.travel_time_s < 1100
