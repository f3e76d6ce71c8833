"""What happened in a drive, read from its frames: for the timeline's marks and a recording's captions."""

import math
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from navapp.guidance.units import format_duration
from navapp.network.network import Network
from navapp.routing.registry import router_title
from navapp.simulation.frames import CarFrame, Frame, Status
from navapp.simulation.scenario import Scenario
from navapp.traffic.edits import EditKind

_EDIT_TEXTS = {
    EditKind.CLOSE: ("A road closes", "A closed road reopens"),
    EditKind.JAM: ("A road is jammed", "A jam clears"),
    EditKind.AVOID_AREA: ("An area is avoided", "An area is no longer avoided"),
}


class Kind(Enum):
    INCIDENT = auto()
    INCIDENT_ON_ROUTE = auto()
    EDIT = auto()
    ROUTE_CHANGE = auto()
    ARRIVAL = auto()
    HALT = auto()


class Event(NamedTuple):
    at_s: float
    kind: Kind
    text: str
    router: str | None = None


def planned_events(scenario: Scenario) -> Iterator[Event]:
    """The user's own edits, which are known before the drive gets there."""
    for edit in scenario.edits:
        begins, ends = _EDIT_TEXTS[edit.kind]
        yield Event(edit.from_s, Kind.EDIT, begins)
        if math.isfinite(edit.until_s):
            yield Event(edit.until_s, Kind.EDIT, ends)
    for change in scenario.changes:
        yield Event(change.at_s, Kind.EDIT, "Settings change")


def events_in(network: Network, previous: Frame | None, frame: Frame) -> Iterator[Event]:
    known = set(previous.incidents if previous else ())
    for incident in frame.incidents:
        if incident not in known:
            is_met = any(incident.road in car.path.roads for car in frame.cars.values())
            if is_met or previous:
                street = network.link_name(network.roads.link[incident.road])
                kind = Kind.INCIDENT_ON_ROUTE if is_met else Kind.INCIDENT
                yield Event(frame.start_s, kind, f"Incident on {street or 'an unnamed road'}")
    for router, car in frame.cars.items():
        title = router_title(router)
        if car.route_changed:
            yield Event(frame.start_s, Kind.ROUTE_CHANGE, f"{title} changes route{_reason(car)}", router)
        if car.status == (previous.cars[router].status if previous else Status.DRIVING):
            continue
        if car.status == Status.ARRIVED:
            text = f"{title} arrives after {format_duration(car.travel_time_s)}"
            yield Event(car.travel_time_s, Kind.ARRIVAL, text, router)
        elif car.status != Status.DRIVING:
            yield Event(frame.start_s, Kind.HALT, f"{title}: {car.reason.removesuffix('.')}", router)


def _reason(car: CarFrame) -> str:
    if math.isinf(car.saving_s):
        return ": its way is closed"
    return f", to save {format_duration(car.saving_s)}" if car.saving_s >= 1 else ""
