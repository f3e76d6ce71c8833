"""Traffic from the user's own file of speeds."""

from dataclasses import dataclass

from navapp.core.arrays import Bools, Floats
from navapp.traffic.conditions import Incident


@dataclass(frozen=True, eq=False)
class SpeedTable:
    speed_kmh: Floats  # by hour of the day and road; a single row holds all day
    closed: Bools  # per road
    report: str = ""  # a sentence on the rows that match no road


class Measured:
    def __init__(self, table: SpeedTable, departure_s: float, tick_s: float) -> None:
        self._speed_kmh, self._departure_s, self._tick_s = table.speed_kmh, departure_s, tick_s

    def at(self, tick: int) -> tuple[Floats, tuple[Incident, ...]]:
        hour = int((self._departure_s + tick * self._tick_s) // 3600)
        return self._speed_kmh[hour % len(self._speed_kmh)], ()
