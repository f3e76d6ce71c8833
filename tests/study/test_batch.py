import csv
from dataclasses import replace

import pytest
from scipy import stats

from navapp.core.errors import Cancelled
from navapp.simulation.frames import Status, TripResult
from navapp.simulation.scenario import Scenario
from navapp.study.batch import BatchTrip, paired_difference, run_batch, run_trip, write_batch_csv

TWO_CARS = Scenario(routers=("dga", "dijkstra"), seed=4)


def trips_of(first_s, second_s):
    def result(time_s):
        return TripResult(time_s is not None, Status.ARRIVED, "", time_s or 1.0, 0, 0, 0, 0, 0, 0, 0)

    return [
        BatchTrip(Scenario(), {"a": result(a), "b": result(b)}, 1)
        for a, b in zip(first_s, second_s, strict=True)
    ]


def test_the_interval_is_that_of_the_paired_t_test():
    first_s, second_s = [100, 210, 330, 395, 520], [110, 230, 335, 410, 545]
    found = paired_difference(trips_of([*first_s, None], [*second_s, 50]), "a", "b")
    assert (found.low_s, found.high_s) == pytest.approx(
        stats.ttest_rel(first_s, second_s).confidence_interval()
    )
    assert (found.mean_s, found.pairs, found.winner) == (-15, 5, "a")
    assert paired_difference(trips_of(first_s, second_s), "b", "a").winner == "a"


@pytest.mark.parametrize(
    ("first_s", "second_s"), [([100, 200, 300], [130, 195, 320]), ([5, 6], [5, 6]), ([1], [9]), ([], [])]
)
def test_no_winner_where_the_interval_spans_zero(first_s, second_s):
    assert paired_difference(trips_of(first_s, second_s), "a", "b").winner is None


def test_a_batch_trip_replays_from_its_scenario(monaco):
    trips = list(run_batch(monaco, TWO_CARS, 3))
    assert [trip.scenario.seed for trip in trips] == [4, 5, 6]
    assert run_trip(monaco, trips[2].scenario).cars["dga"][:8] == trips[2].cars["dga"][:8]


def test_a_batch_can_be_cancelled_within_a_trip(monaco):
    def cancel(stage, done):
        if done > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        next(run_batch(monaco, TWO_CARS, 3, progress=cancel))


def test_the_csv_keeps_names_as_plain_text(monaco, tmp_path):
    (trip,) = run_batch(monaco, TWO_CARS, 1)
    stops = replace(trip.scenario.stops[0], name='=SUM(1,"2")'), trip.scenario.stops[1]
    write_batch_csv(tmp_path / "out.csv", [trip._replace(scenario=replace(trip.scenario, stops=stops))])
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8").splitlines()))
    assert [row["algorithm"] for row in rows] == ["dga", "dijkstra"]
    assert rows[0]["from_name"] == '\'=SUM(1,"2")'
    assert float(rows[1]["travel_time_s"]) == pytest.approx(trip.cars["dijkstra"].travel_time_s, abs=1e-3)
