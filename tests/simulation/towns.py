"""Small maps and short cuts shared by the simulation's tests."""

from functools import cache

from navapp.simulation.drive import Drive
from navapp.simulation.scenario import Scenario
from navapp.traffic.edits import Edit, EditKind
from tests.ascii_map import AsciiMap


@cache
def two_ways():
    """From 1 to 2 the high street is quicker than the bypass. 3 and 4 lie on them, 5 on the last road."""
    return AsciiMap(
        """
        a1--------------b-----3-----c-----5--2d
                        |           |
                        e-----4-----f
        """,
        ways={"ab": {}, "bc": {"name": "high street"}, "cd": {}, "befc": {"name": "bypass"}},
        grid_m=40,
    )


def trip(town, marks="12", **fields):
    return Scenario(**{"stops": tuple(town.stop(mark) for mark in marks), "traffic": "none"} | fields)


def closing(town, mark, **times):
    return Edit(EditKind.CLOSE, (town.places[mark],), **times)


def jamming(town, mark, **times):
    return Edit(EditKind.JAM, (town.places[mark],), **times)


def frames_of(town, scenario):
    return list(Drive(town.network, scenario).frames())


def streets(town, car):
    network = town.network
    return [network.link_name(link) for link in network.roads.link[car.path.roads]]


def outcome(frames):
    """All that must not depend on the machine."""
    return [
        (frame.tick, router, car.status, car.distance_m, car.eta_s, car.path.roads.tolist(), car.messages)
        for frame in frames
        for router, car in frame.cars.items()
    ]
