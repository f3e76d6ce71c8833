"""The state of the roads during one tick."""

from typing import NamedTuple

from navapp.core.arrays import Bools, Floats


class Incident(NamedTuple):
    road: int
    from_s: float
    until_s: float


class Conditions(NamedTuple):
    speed_kmh: Floats  # per road; above 0 even when closed, so that a car already there can leave
    closed: Bools  # per road: closed or avoided
    incidents: tuple[Incident, ...] = ()
