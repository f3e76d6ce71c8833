from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings

from navapp.core.errors import NavappError
from navapp.formats.speeds import read_speeds, speeds_for
from navapp.simulation.drive import Drive
from navapp.simulation.scenario import Scenario
from navapp.simulation.world import World
from tests.ascii_map import AsciiMap
from tests.formats.saved_forms import TABLE_FORMS, damaged
from tests.simulation.towns import streets, trip, two_ways

# A node's id is its letter's code: a is 97.
OSRM = "97,98,12.5\n99,100,0\n5,6,30\n"
UBER = (
    "hour_of_day,osm_start_node_id,osm_end_node_id,speed_mph_stddev,speed_mph_p85,speed_mph_mean\n"
    "8,97,100,1,50,10.0\n8,97,100,1,50,20.0\n9,97,100,1,50,5.5\n"
)


@cache
def town():
    return AsciiMap("a-b-c-d\n    |\n    e", {"abcd": {}, "ce": "oneway=yes"})


def road(start, end):
    network = town().network
    ends = (network.points.osm_id[network.links.first_point[network.roads.link + k] - k] for k in (0, 1))
    first, last = ends
    tail, head = np.where(network.roads.along, (first, last), (last, first))
    return int(np.flatnonzero((tail == ord(start)) & (head == ord(end)))[0])


def read(tmp_path, content):
    (tmp_path / "speeds.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_speeds(town().network, tmp_path / "speeds.csv")


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_osrm_rows_set_one_direction_of_one_segment(tmp_path, form):
    table, typical_kmh = read(tmp_path, TABLE_FORMS[form](OSRM)), town().network.roads.typical_kmh
    expected = typical_kmh.copy()
    expected[road("a", "c")] = 2 / (1 / 12.5 + 1 / expected[road("a", "c")])
    assert table.speed_kmh.tolist() == [pytest.approx(expected, rel=1e-3)]
    assert np.flatnonzero(table.closed).tolist() == [road("c", "d")]
    assert table.report.startswith("1 of 3 rows of speeds.csv matches no road")


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_uber_rows_span_links_and_hold_for_their_hour(tmp_path, form):
    table, typical_kmh = read(tmp_path, TABLE_FORMS[form](UBER)), town().network.roads.typical_kmh
    for each in (road("a", "c"), road("c", "d")):
        assert table.speed_kmh[7:10, each] == pytest.approx([typical_kmh[each], 24.14, 8.85], abs=0.01)
    assert (table.speed_kmh[:, road("c", "a")] == typical_kmh[road("c", "a")]).all()
    assert not table.report


def test_the_hour_moves_on_from_the_departure_time(tmp_path):
    scenario = Scenario(departure_s=9 * 3600 - 15)
    world = World(town().network, scenario, read(tmp_path, UBER.replace("mph", "kph")))
    assert [world.at(tick).speed_kmh[road("a", "c")] for tick in (0, 1, 2)] == [15, 15, 5.5]


def test_a_car_keeps_off_a_road_that_the_file_closes(tmp_path):
    (tmp_path / "speeds.csv").write_text("98,99,0\n")
    town = two_ways()
    scenario = trip(town, traffic=str(tmp_path / "speeds.csv"))
    frame = Drive(town.network, scenario, speeds_for(town.network, scenario)).step()
    assert "bypass" in streets(town, frame.cars["dga"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("101,99,30\n", "None of the 1 rows"),  # against the one-way
        ("97,98,-3\n", "line 1: km/h is '-3'; it must be from 0 to 400"),
        ("1.23E+09,98,30\n97,98,30\n", "line 1: from_osm_id is '1.23E\\+09'"),
        ("#N/A,98,30\n97,98,30\n", "line 1: from_osm_id is '#N/A'"),
        (",98,30\n97,98,30\n", "line 1: from_osm_id is empty"),
        ("97,98,30\n97,98\n", "line 2: km/h is empty"),
        (UBER + "24,97,98,1,1,1\n", "line 5: hour_of_day is '24'"),
        ("name,speed\nx,3\n", "either OSRM's rows"),
    ],
)
def test_a_bad_file_is_refused_by_its_cause(tmp_path, content, message):
    with pytest.raises(NavappError, match=message):
        read(tmp_path, content)


def test_traffic_that_is_neither_a_model_nor_a_file():
    with pytest.raises(NavappError, match="'rush' is neither a file nor one of none, city"):
        speeds_for(town().network, Scenario(traffic="rush"))


@settings(max_examples=200)
@given(damaged(OSRM.encode()) | damaged(UBER.encode()))
def test_a_damaged_file_gives_speeds_or_a_clear_error(tmp_path, content):
    with suppress(NavappError):
        speed_kmh = read(tmp_path, content).speed_kmh
        assert ((speed_kmh > 0) & (speed_kmh <= 400)).all()
