"""The state of the roads during one tick, and what a car knows of it."""

from typing import NamedTuple

from navapp.core.arrays import Bools, Floats, Ints


class Incident(NamedTuple):
    road: int
    from_s: float
    until_s: float


class Conditions(NamedTuple):
    speed_kmh: Floats  # per road; above 0 even when closed, so that a car already there can leave
    closed: Bools  # per road: closed or avoided
    incidents: tuple[Incident, ...] = ()


class Knowledge(NamedTuple):
    """The readings a car holds, one per road. It takes every other road to be typical."""

    roads: Ints
    speed_kmh: Floats
    read_at_s: Floats
