"""All that the Inside layout shows of one re-route, worked out off the GUI thread."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Doubles
from navapp.gui.inspector.stages import Stage, stages_of
from navapp.network.network import Network
from navapp.routing.trace import GeneticTrace, SearchTrace
from navapp.simulation.frames import Inspection


class Curves(NamedTuple):
    title: str
    x_label: str
    series: dict[str, Doubles]


@dataclass(frozen=True, eq=False)
class Dossier:
    network: Network
    router: str
    inspection: Inspection
    stages: list[Stage]
    progress: Curves | None

    @property
    def chapters(self) -> list[str]:
        return list(dict.fromkeys(stage.chapter for stage in self.stages))

    def opening_of(self, chapter: str) -> int:
        return next((index for index, stage in enumerate(self.stages) if stage.chapter == chapter), 0)


def compile_dossier(network: Network, router: str, inspection: Inspection) -> Dossier:
    return Dossier(network, router, inspection, stages_of(inspection), _progress(network, inspection))


def _progress(network: Network, inspection: Inspection) -> Curves | None:
    trace, leg = inspection.trace, inspection.leg
    if isinstance(trace, GeneticTrace) and trace.generations:
        fitness = [3600 / np.maximum(generation.cost, 1.0) for generation in trace.generations]
        series = {
            "best": np.array([each.max() for each in fitness]),
            "mean": np.array([each.mean() for each in fitness]),
        }
        return Curves("Fitness", "trips per hour, by generation", series)
    if isinstance(trace, SearchTrace) and inspection.arcs is not None and (trace.settled >= 0).any():
        settled = trace.settled[trace.settled >= 0]
        goal_xy = leg.path(inspection.arcs[-1:]).polyline(network).xy[-1]
        away_m = np.hypot(
            *(network.junction_xy[network.roads.to_junction[leg.arc_road[settled]]] - goal_xy).T
        )
        away_m[leg.graph.head[settled] == leg.goal] = 0
        nearest_m = np.minimum.accumulate(np.concatenate((away_m[:1], away_m)))
        return Curves(
            "Way left to the goal",
            "% in a straight line, by roads settled",
            {"nearest": 100 * nearest_m / max(nearest_m[0], 1.0)},
        )
    return None
