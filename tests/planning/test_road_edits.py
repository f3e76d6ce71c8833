import pytest

from navapp.planning.road_edits import road_edit
from navapp.traffic.closures import Closures
from navapp.traffic.edits import EditKind
from tests.ascii_map import AsciiMap

TOWN = AsciiMap(
    """
    a-----b-----c
    d-----e-----f
    g-----h-----i
    """,
    {
        "cb": "oneway=yes name=Avenue", "ba": "oneway=yes name=Avenue", "de": "oneway=yes name=Avenue",
        "fe": "oneway=-1 name=Avenue", "gh": "name=Lane", "hi": "name=Lane", "adg": "", "beh": "", "cfi": "",
    },
    grid_m=20,
)  # fmt: skip


@pytest.mark.parametrize(
    ("kind", "way", "affected"),
    [
        (EditKind.CLOSE, "gh", {"gh"}),
        (EditKind.CLOSE, "de", {"de", "ba"}),
        (EditKind.CLOSE, "cb", {"cb", "fe"}),
        (EditKind.JAM, "gh", {"gh", "hi"}),
    ],
)
def test_a_closure_takes_both_sides_of_a_street_and_a_jam_a_stretch_of_it(kind, way, affected):
    network = TOWN.network
    edit = road_edit(network, kind, network.roads.link[TOWN.roads(way)[0]])
    assert set(network.links.osm_way[Closures(network, [edit]).links_of(edit)]) == set(
        map(TOWN.way_id, affected)
    )
