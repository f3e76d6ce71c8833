"""Which roads hang together, and which of them are open to through traffic.

Costs are pure time, so "no short cut" has to be structure. Zone 0 is the through network: the large,
strongly connected parts of the public roads. The rest falls into zones that hang off it, and a leg
may use a zone only if one of its stops lies there.
"""

import numpy as np
from scipy.sparse import csgraph, csr_array

from navapp.core.arrays import Bools, Doubles, Ints
from navapp.core.graph import graph_from_arcs
from navapp.network.network import Roads, Turns
from navapp.network.turns import TurnList

# A part is large with this share of the longest part's public roads, or with this length of them.
LARGE_SHARE = 0.1
LARGE_LENGTH_M = 40_000.0  # each direction counts


def zoned_turns(turns: TurnList, roads: Roads, is_local_road: Bools) -> Turns:
    is_public = ~is_local_road[turns.vertex_road]
    length_m = roads.length_m[turns.vertex_road]
    component = _large_parts(turns, np.where(is_public, length_m, 0.0))
    if component.max() < 0:  # no public road can be driven twice
        component = _large_parts(turns, length_m)
    if component.max() < 0:  # nor any other, as on a map of one one-way street
        component = _large_parts(turns, length_m, "weak")
        is_through = component >= 0
    else:
        turns = _without_trapped_copies(turns, component, len(roads.link))
        drive_s = length_m * 3.6 / roads.typical_kmh[turns.vertex_road]
        is_through, is_needed = _through_network(turns, roads, component, is_public, drive_s)
        is_short_cut = turns.is_local & is_through[turns.tail] & is_through[turns.head] & ~is_needed
        turns = turns.where(~is_short_cut)

    aside = turns.where(~is_through[turns.tail] & ~is_through[turns.head])
    zone = np.where(is_through, 0, _labels(aside, "weak") + 1).astype(np.int32)
    graph, order = graph_from_arcs(len(zone), turns.tail, turns.head)
    return Turns(graph, turns.turn_s[order], turns.vertex_road, zone, component)


def _matrix(turns: TurnList, cost: Doubles | None = None) -> csr_array:
    size = len(turns.vertex_road)
    values = np.ones(len(turns.tail)) if cost is None else cost
    return csr_array((values, (turns.tail, turns.head)), shape=(size, size))


def _labels(turns: TurnList, connection: str) -> Ints:
    return csgraph.connected_components(_matrix(turns), connection=connection)[1]


def _large_parts(turns: TurnList, length_m: Doubles, connection: str = "strong") -> Ints:
    """Per vertex its part's rank, the longest being 0; or -1 in a small part."""
    label = _labels(turns, connection)
    part_m = np.bincount(label, length_m)
    if connection == "strong":
        part_m[np.bincount(label) == 1] = 0.0
    large = np.flatnonzero((part_m > 0) & (part_m >= min(LARGE_SHARE * part_m.max(), LARGE_LENGTH_M)))
    rank = np.full(len(part_m), -1, np.int32)
    rank[large[np.argsort(-part_m[large], kind="stable")]] = np.arange(len(large))
    return rank[label]


def _without_trapped_copies(turns: TurnList, component: Ints, road_count: int) -> TurnList:
    """A car that passed a via stop on a copy with no way back would be stuck, so nothing leads onto one."""
    has_way_back = np.zeros(len(component), bool)
    has_way_back[turns.vertex_road[component >= 0]] = True
    is_trapped = (component < 0) & has_way_back[turns.vertex_road]
    is_trapped[:road_count] = False
    return turns.where(~is_trapped[turns.head])


def _through_network(
    turns: TurnList, roads: Roads, component: Ints, is_public: Bools, drive_s: Doubles
) -> tuple[Bools, Bools]:
    """The vertices of zone 0, and the arcs that join its public parts within each component."""
    is_public_turn = is_public[turns.tail] & is_public[turns.head] & ~turns.is_local
    length_m = np.where(component >= 0, roads.length_m[turns.vertex_road], 0.0)
    core = _large_parts(turns.where(is_public_turn), length_m)
    is_through, is_needed = core >= 0, np.zeros(len(turns.tail), bool)
    link = roads.link[turns.vertex_road]
    for index in range(component.max() + 1):
        cores = np.unique(core[(component == index) & (core >= 0)])
        if not len(cores):
            is_through |= component == index
            is_needed |= component[turns.tail] == index
        for other in cores[1:]:
            for origin, target in ((cores[0], other), (other, cores[0])):
                # What is open already is all but free, so that the way back shares the way there.
                is_open = np.isin(link, link[is_through])[turns.head] & (is_needed | ~turns.is_local)
                cost = (turns.turn_s + drive_s[turns.head]) * np.where(is_open, 1e-3, 1.0)
                path = _cheapest_path(_matrix(turns, cost), core == origin, core == target)
                is_through[path] = True
                following = np.full(len(core), -1)
                following[path[:-1]] = path[1:]
                is_needed |= following[turns.tail] == turns.head
    return is_through, is_needed


def _cheapest_path(matrix: csr_array, is_origin: Bools, is_target: Bools) -> list[int]:
    origins, targets = np.flatnonzero(is_origin), np.flatnonzero(is_target)
    cost, previous, _ = csgraph.dijkstra(matrix, indices=origins, min_only=True, return_predecessors=True)
    path = [int(targets[np.argmin(cost[targets])])]
    while previous[path[-1]] >= 0:
        path.append(int(previous[path[-1]]))
    return path[::-1]
