"""A path's shape, made cheap to paint in every frame."""

import math

import numpy as np

from navapp.core.arrays import Doubles
from navapp.gui.map.congestion import Level, Readings
from navapp.gui.map.geometry import Runs, thinned
from navapp.network.network import Network
from navapp.network.path import Path, Polyline

_TOLERANCE_PX = 0.45
_SHORTEST_QUEUE_PX = 5


class Route:
    def __init__(self, network: Network, path: Path) -> None:
        self.polyline = path.polyline(network)
        self.road_ends_m = path.road_ends_m(network)
        self._roads = path.roads
        self._by_octave: dict[int, Polyline] = {}
        self._queues: dict[tuple[int, Readings], dict[Level, Runs]] = {}

    def at(self, scale: float) -> Polyline:
        """With only the points that matter at this scale."""
        octave = math.ceil(math.log2(scale))
        if octave not in self._by_octave:
            xy, along_m = self.polyline
            index = np.arange(len(xy))
            kept = thinned(Runs(xy, index == 0, index), _TOLERANCE_PX / 2.0**octave)
            self._by_octave[octave] = Polyline(kept.xy, along_m[kept.owner])
        return self._by_octave[octave]

    def between(self, scale: float, from_m: float, to_m: float) -> Doubles:
        xy, along_m = self.at(scale)
        first, last = along_m.searchsorted((from_m, to_m), "right").tolist()
        return np.vstack((self.position(from_m), xy[first:last], self.position(to_m)))

    def position(self, at_m: float) -> tuple[float, float]:
        """As `Polyline.position`, in a tenth of the time."""
        xy, along_m = self.polyline
        after = min(max(int(along_m.searchsorted(at_m)), 1), len(along_m) - 1)
        ((x0, y0), (x1, y1)), (low_m, high_m) = (
            xy[after - 1 : after + 1].tolist(),
            along_m[after - 1 : after + 1].tolist(),
        )
        share = min(max((at_m - low_m) / (high_m - low_m), 0.0), 1.0) if high_m > low_m else 0.0
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

    def queues(self, scale: float, readings: Readings) -> dict[Level, Runs]:
        """Its stretches of heavy and of jammed traffic. A point's owner is its distance along the route."""
        key = math.ceil(math.log2(scale)), readings
        if key not in self._queues:
            if len(self._queues) > 3:
                self._queues.clear()
            levels = readings.levels.take(self._roads, mode="clip")
            found = {level: self._stretches(scale, levels == level) for level in (Level.HEAVY, Level.JAMMED)}
            self._queues[key] = {level: runs for level, runs in found.items() if len(runs.xy)}
        return self._queues[key]

    def _stretches(self, scale: float, chosen: np.ndarray) -> Runs:
        xy, along_m = self.at(scale)
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
        spans_m = np.concatenate(([0.0], self.road_ends_m))[edges].reshape(-1, 2)
        spans_m = spans_m[np.diff(spans_m)[:, 0] * scale >= _SHORTEST_QUEUE_PX]
        inside = spans_m.ravel().searchsorted(along_m) % 2 == 1
        at_m = np.union1d(along_m[inside], spans_m)
        points = np.stack([np.interp(at_m, along_m, axis) for axis in xy.T], axis=1)
        return Runs(points, np.isin(at_m, spans_m[:, 0]), at_m)
