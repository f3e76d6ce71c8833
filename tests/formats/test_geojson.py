import json
from datetime import UTC, datetime

import numpy as np

from navapp.formats.geojson import write_geojson
from navapp.formats.itinerary import Itinerary, planned_route
from navapp.guidance.steps import steps_along
from navapp.network.stops import Stop
from tests.ascii_map import AsciiMap


def features(tmp_path, itinerary):
    write_geojson(tmp_path / "out.geojson", itinerary)
    return json.loads((tmp_path / "out.geojson").read_text("utf-8"))["features"]


def test_a_route_has_its_line_stops_and_steps(tmp_path):
    town = AsciiMap("a---b\n\n    c", {"abc": {"name": '<b>"Rue"</b>'}})
    path, stops = town.route("a", "c").path, (Stop(*town.places["a"], "Här"), town.stop("c"))
    route = planned_route(
        town.network, path, name="Trip", stops=stops, steps=steps_along(town.network, path), duration_s=20
    )
    line, *points = features(tmp_path, route)
    assert line["geometry"] == {
        "type": "LineString",
        "coordinates": [list(town.places[mark][::-1]) for mark in "abc"],
    }
    assert line["properties"] == {"role": "route", "name": "Trip", "distance_m": 150.0, "duration_s": 20}
    assert [point["properties"]["role"] for point in points] == ["start", "goal", "step", "step"]
    assert (points[0]["properties"]["name"], points[2]["properties"]["street"]) == ("Här", '<b>"Rue"</b>')


def test_a_track_is_cut_at_the_antimeridian(tmp_path):
    times = [datetime(2030, 1, 1, 8, minute, tzinfo=UTC) for minute in (0, 1)]
    (line,) = features(
        tmp_path, Itinerary("", np.array([[-16.0, 179.9], [-17.0, -179.9]]), 1, 60, times=times)
    )
    assert line["geometry"]["coordinates"] == [[[179.9, -16], [180, -16.5]], [[-180, -16.5], [-179.9, -17]]]
    assert [len(part) for part in line["properties"]["coordTimes"]] == [2, 2]
