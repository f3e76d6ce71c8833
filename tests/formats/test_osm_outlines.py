import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from navapp.formats.scenery.outlines import Shores, mended_rings

# A town of 2 km by 2 km, north of the x axis.
TOWN = np.array([(x, y) for x in range(-1000, 1001, 100) for y in range(100, 2101, 100)], float)


def lines(*chains):
    return [np.array(chain, float) for chain in chains]


def filled(rings, *points):
    """By the even-odd rule, for each point."""
    polygons = [shapely.Polygon(ring) for ring in rings]
    return [sum(shapely.contains_xy(polygon, *point) for polygon in polygons) % 2 == 1 for point in points]


def box(west, south, east, north):
    """Anticlockwise, as the coast of an island runs."""
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


@pytest.mark.parametrize(
    "coast",
    [
        [[(-1200, 0), (1200, 0)]],
        [[(0, 0), (1200, 0)], [(-1200, 0), (0, 0)]],
        [[(-1200, 0), (-300, 0)], [(-100, 0), (-50, 0)], [(300, 0), (1200, 0)]],
        [[(-1200, 0), (600, 0)], [(1200, 0), (600, 0)]],
        [[(-1200, 0), (1200, 0)], [(-1200, 0), (1200, 0)]],
    ],
    ids=["whole", "out of order", "with gaps", "partly reversed", "twice"],
)
def test_the_sea_lies_right_of_an_open_coast_and_reaches_far(coast):
    sea = Shores(TOWN).sea_rings(lines(*coast))
    assert all(filled(sea, (1, -10), (-200, -10), (900, -10), (0, -90_000)))
    assert not any(filled(sea, *TOWN, (0, 90_000)))


def test_islands_are_holes_in_a_sea_all_around():
    sea = Shores(TOWN).sea_rings(lines(box(-1100, 0, 1100, 2200), box(3000, 0, 3100, 100)))
    assert all(filled(sea, (2000, 50), (0, 90_000), (-90_000, 0)))
    assert not any(filled(sea, (0, 500), (3050, 50)))


def test_an_island_off_a_missing_coast_does_not_flood_the_town():
    assert Shores(TOWN).sea_rings(lines(box(3000, 0, 3100, 100))) == []


def test_a_coast_that_ends_inside_the_map_is_not_continued_through_the_town():
    town = np.concatenate([TOWN, [(x, y) for x in range(500, 1001, 50) for y in range(-900, 0, 50)]])
    sea = Shores(town).sea_rings(lines([(-1200, 0), (400, 0)]))
    assert filled(sea, (-500, -300)) == [True]
    assert not any(filled(sea, *town))


def test_a_clipped_cape_is_closed_and_not_drawn_out_to_the_horizon():
    coast = lines([(-1200, 0), (-100, 0), (-100, -500)], [(100, -500), (100, 0), (1200, 0)])
    assert filled(Shores(TOWN).sea_rings(coast), (0, -400), (0, -600)) == [False, True]


def test_the_coast_is_not_closed_across_a_town_in_the_maps_corner():
    corner = np.array([(x, y) for x in range(3700, 4001, 30) for y in range(3700, 4001, 30)], float)
    coast = lines(
        box(-1100, 0, 1100, 2200), [(3650, 4000), (3650, 3650), (3300, 3300), (3700, 3600), (4000, 3650)]
    )
    sea = Shores(np.concatenate([TOWN, corner])).sea_rings(coast)
    assert filled(sea, (3000, 3000), (3950, 3950)) == [True, False]


def test_a_strait_runs_between_two_shores():
    town = np.concatenate([TOWN, TOWN * (1, -1) - (0, 300)])
    sea = Shores(town).sea_rings(lines([(-1200, 0), (1200, 0)], [(1200, -300), (-1200, -300)]))
    assert filled(sea, (0, -150), (0, 150), (0, -450)) == [True, False, False]


def test_a_scrap_of_coast_makes_no_sea():
    assert Shores(TOWN).sea_rings(lines([(900, 0), (1000, 0)])) == []


@pytest.mark.parametrize("direction", [1, -1])
def test_a_large_lake_lies_on_the_side_without_roads(direction):
    lake = Shores(TOWN).lake_rings(lines([(-1200, 0), (1200, 0)][::direction], box(0, -300, 100, -200)))
    assert filled(lake, (0, -1000), (50, -250), (0, 500)) == [True, False, False]


def test_an_area_is_closed_across_a_missing_side():
    rings = mended_rings(lines([(0, 0), (90, 0), (90, 90)], [(0, 90), (90, 90)]))
    assert [shapely.Polygon(ring).area for ring in rings] == [8100]


def test_one_side_of_an_area_is_left_out():
    assert mended_rings(lines([(0, 0), (50, 10), (100, 0)])) == []


POINTS = st.tuples(*[st.integers(-4, 4).map(lambda step: step * 400)] * 2)


@given(st.lists(st.lists(POINTS, min_size=2, max_size=6), min_size=1, max_size=6))
def test_any_tangle_gives_closed_rings_and_leaves_most_of_the_town_dry(chains):
    shores, pieces = Shores(TOWN), lines(*chains)
    sea = shores.sea_rings(pieces)
    for ring in sea + shores.lake_rings(pieces) + mended_rings(pieces):
        assert len(ring) >= 4
        assert np.isfinite(ring).all()
        assert (ring[0] == ring[-1]).all()
    assert np.mean(filled(sea, *(TOWN[::7] + 0.5))) < 0.5
