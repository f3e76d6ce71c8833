"""Other libraries' exact routers, each at its best, on the plain junction graph.

`load` puts a tick's costs in the form that the library likes best, and is not timed. `route` is.
"""

import igraph
import networkx
import numpy as np
import routingkit_cch
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from navapp.core.graph import graph_from_arcs


class Junctions:
    """One arc per pair of joined junctions, at the cost of the cheapest road between them."""

    def __init__(self, network):
        roads, self.count = network.roads, len(network.junction_xy)
        self._length_m = roads.length_m
        pairs, self._arc_of_road = np.unique(
            roads.from_junction.astype(np.int64) * self.count + roads.to_junction, return_inverse=True
        )
        self.graph, _ = graph_from_arcs(self.count, *np.divmod(pairs, self.count))
        self.lat, self.lon = network.projection.to_lat_lon(network.junction_xy).T

    def costs(self, speed_kmh):
        cost = np.full(len(self.graph.head), np.inf)
        np.minimum.at(cost, self._arc_of_road, 3.6 * self._length_m / speed_kmh)
        return cost

    def narrow_costs(self, speed_kmh):
        return self.costs(speed_kmh).astype(np.float32)

    def matrix(self, cost):
        return csr_array((cost, self.graph.head, self.graph.first_arc), shape=(self.count, self.count))

    def arcs_of(self, vertices):
        key = self.graph.tail.astype(np.int64) * self.count + self.graph.head
        vertices = np.asarray(vertices, np.int64)
        return np.searchsorted(key, vertices[:-1] * self.count + vertices[1:])


class Scipy:
    """It cannot stop at a goal, so it stops at the present cost of the route being driven."""

    name = "scipy"

    def __init__(self, junctions):
        self._junctions = junctions

    def load(self, cost, current):
        self._matrix, self._limit = self._junctions.matrix(cost), cost[current].sum() + 1e-6

    def route(self, source, goal):
        _, before = dijkstra(self._matrix, indices=source, limit=self._limit, return_predecessors=True)
        vertices = [goal]
        while vertices[-1] != source:
            vertices.append(before[vertices[-1]])
        return vertices[::-1]


class Igraph:
    name = "igraph"

    def __init__(self, junctions):
        ends = np.stack([junctions.graph.tail, junctions.graph.head], axis=1)
        self._graph = igraph.Graph(junctions.count, ends.tolist(), directed=True)

    def load(self, cost, current):
        self._weights = cost.tolist()

    def route(self, source, goal):
        return self._graph.get_shortest_path(source, goal, weights=self._weights, algorithm="dijkstra")


class Networkx:
    """From both ends at once."""

    name = "networkx"

    def __init__(self, junctions):
        ends = list(zip(junctions.graph.tail.tolist(), junctions.graph.head.tolist(), strict=True))
        self._graph = networkx.DiGraph(ends)
        self._edges = [self._graph[tail][head] for tail, head in ends]

    def load(self, cost, current):
        for edge, weight in zip(self._edges, cost.tolist(), strict=True):
            edge["weight"] = weight

    def route(self, source, goal):
        return networkx.bidirectional_dijkstra(self._graph, source, goal)[1]


class RoutingKit:
    """A customisable contraction hierarchy. Every cost changes on a tick, so all of it is customised."""

    name = "RoutingKit CCH"

    def __init__(self, junctions):
        tail, head = junctions.graph.tail.tolist(), junctions.graph.head.tolist()
        order = routingkit_cch.compute_order_inertial(
            junctions.count, tail, head, junctions.lat.tolist(), junctions.lon.tolist()
        )
        self._metric = routingkit_cch.CCHMetric(routingkit_cch.CCH(order, tail, head, True), [1] * len(tail))

    def load(self, cost, current):
        self._weights_ms = np.rint(cost * 1000).astype(np.int64).tolist()

    def route(self, source, goal):
        self._metric.reset(self._weights_ms)
        return routingkit_cch.CCHQuery(self._metric).run(source, goal).node_path


PEERS = (Networkx, Igraph, Scipy, RoutingKit)
