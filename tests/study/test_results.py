import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from navapp.core.errors import NavappError
from navapp.core.themes import theme_file
from navapp.study.charts import chart_svg
from navapp.study.figure import figure_5
from navapp.study.records import TripRecord
from navapp.study.results import read_results, summarise, write_results


def trips(*times):
    """None is a trip that failed."""
    return [
        TripRecord(20, n, time is not None, time or 9e9, 4, 8.0, 1.0, 100) for n, time in enumerate(times)
    ]


RESULTS = [
    summarise("1", 50, "dga", trips(10, 20, 30, None), trips(20, 40, 60, 80)),
    summarise("=<map>", 99, "ahn", trips(None), None),
]


def test_failures_are_counted_and_kept_out_of_the_travel_time():
    result = RESULTS[0]
    assert (result.trips, result.arrived, result.travel_time) == (4, 3, 20)
    assert result.travel_time_ci95 == pytest.approx(4.303 * 10 / math.sqrt(3), rel=1e-3)
    assert (result.reroute_cpu_ms, result.setup_cpu_ms, result.trip_cpu_ms, result.roads_read) == (
        2,
        1,
        9,
        25,
    )
    assert (result.vs_dijkstra, result.vs_dijkstra_ci95) == (0.5, 0)


def test_a_router_has_its_colour_from_the_window():
    assert f'stroke="{theme_file(dark=False)["routers"]["dga"]}"' in chart_svg(figure_5(RESULTS)[1])


def test_the_charts_show_failures():
    travel = chart_svg(figure_5(RESULTS)[1])
    assert "some trips failed" in travel and "(never arrived)" in travel


@pytest.mark.parametrize(
    "resave",
    [
        str.encode,
        lambda text: text.replace(",", ";").replace(".", ",").encode("utf-16"),
        lambda text: ("My run\n\n" + text.upper().replace("MAP", "map")).encode("utf-8-sig"),
    ],
)
def test_results_read_back_however_they_were_saved(tmp_path, resave):
    path = tmp_path / "results.csv"
    write_results(path, RESULTS)
    assert "\n=" not in path.read_text()
    path.write_bytes(resave(path.read_text()))
    for read, written in zip(read_results(tmp_path), RESULTS, strict=True):
        assert read[:6] == written[:6]
        assert read[6:] == pytest.approx(written[6:], rel=1e-5, nan_ok=True)


@given(st.integers(150, 400), st.sampled_from(["", "-", "x", "0", ",", "e99", "9" * 17, "\n", '"']))
def test_a_damaged_table_gives_charts_or_a_clear_error(tmp_path_factory, at, junk):
    path = tmp_path_factory.mktemp("damaged") / "results.csv"
    write_results(path, RESULTS)
    text = path.read_text()
    path.write_text(text[:at] + junk + text[at + 1 :])
    try:
        charts = [chart_svg(chart) for chart in figure_5(read_results(path))]
    except NavappError as error:
        assert "results.csv" in str(error)
    else:
        assert len(charts) == 4 and not any("nan" in chart for chart in charts)
