"""Foresight: trust a reading as far as it will still hold when the car gets there.

An A* search runs forward on expected costs while readings still matter. DGA's backward tree guides
it, and prices the rest of the way.
"""

import math
from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Bools, Floats, Ints, Longs
from navapp.core.graph import Graph
from navapp.routing.heap import new_heap, pop, push
from navapp.routing.interface import Answer, Problem, Request
from navapp.routing.lifetime import Watch, learn, new_watch
from navapp.routing.loci import new_loci, repaired
from navapp.routing.machine import lean_kernel, unsigned
from navapp.routing.omega import Omega, clear_omega, new_omega, note_arc, note_route
from navapp.routing.policy import Policy, build_policy
from navapp.routing.trace import SearchTrace
from navapp.routing.trees import NONE, Tree, empty_tree, route_from, route_to

LEAST_WEIGHT = 0.05  # a reading that would count for less is not read
OPTIMISM = 0.0  # the guide allows for roads this much faster than usual, where readings matter
_ALL_FRESH = np.empty(0, np.float32)


class Belief(NamedTuple):
    cost: Floats
    typical_cost: Floats
    age_s: Floats  # empty when all readings are fresh
    lead_s: float
    lifetime_s: float
    level: float  # what an arc usually costs, against its typical cost
    optimism: float


class Foresight:
    def __init__(self, problem: Problem, policy: Policy | None = None) -> None:
        self._problem, self._policy = problem, policy or build_policy(problem)
        count, arc_count = problem.graph.vertex_count, len(problem.graph.head)
        self._tree = empty_tree(problem.graph)
        self._is_settled, self._loci = np.zeros(count, np.bool_), new_loci(count)
        self._heap, self._read = new_heap(arc_count + 1), new_omega(arc_count)

    def route(self, request: Request) -> Answer:
        graph, policy, source = self._problem.graph, self._policy, int(request.source)
        if policy.tree.cost[source] == np.inf:
            return Answer(None, memory=request.memory)
        age_s = _ALL_FRESH if request.age_s is None else request.age_s
        typical_cost = self._problem.typical_cost
        watch = learn(self._watch(request), request.cost, typical_cost, age_s, float(request.time_s))
        belief = Belief(
            request.cost,
            typical_cost,
            age_s,
            float(request.lead_s),
            watch.lifetime_s,
            watch.level(),
            OPTIMISM,
        )
        clear_omega(self._read)
        note_route(watch.arcs, self._read)

        tree, goal = self._tree, int(self._problem.goal)
        settled = search(
            graph, policy.tree.cost, source, goal, belief, tree, self._is_settled, self._heap, self._read
        )
        arcs = self._through(source, tree.order[settled - 1])
        trace = SearchTrace(tree.arc[tree.order[1:settled]], policy.arcs()) if request.trace else None
        forget(graph, tree, self._is_settled, settled)

        # The search is not exhaustive, so it may have missed that the route being driven is better.
        if request.current is not None and not np.array_equal(request.current, arcs):
            arcs = min(request.current, arcs, key=lambda route: expected_time_s(route, belief, self._read))
        return Answer(arcs, int(self._read.size[0]), memory=watch, trace=trace)

    def _watch(self, request: Request) -> Watch:
        watch = request.memory
        if watch is not None and watch.arcs.max(initial=0) < len(request.cost):
            return watch
        return new_watch(self._policy_route(request.source))

    def _policy_route(self, vertex: int) -> Ints:
        route = route_from(self._problem.graph, self._policy.tree, vertex)
        assert route is not None
        return route

    def _through(self, source: int, vertex: int) -> Ints:
        """The search's route to `vertex`, then the policy's."""
        graph = self._problem.graph
        searched = route_to(graph, self._tree, vertex)
        assert searched is not None
        arcs = np.concatenate((searched, self._policy_route(vertex)))
        return repaired(arcs, source, graph.head, self._loci)


@lean_kernel
def weight_after(wait_s: float, lifetime_s: float) -> float:
    """How much of a reading is left after this time."""
    return math.exp(-wait_s / lifetime_s) if wait_s > 0 else 1.0


@lean_kernel
def expected_cost(arc: int, weight: float, belief: Belief, read: Omega) -> float:
    """A fresh reading counts with this weight, and an older one with less."""
    usual = belief.level * belief.typical_cost[arc]
    if len(belief.age_s):
        weight *= weight_after(np.float64(belief.age_s[arc]), belief.lifetime_s)
    if weight < LEAST_WEIGHT:
        return usual
    note_arc(arc, read)
    return usual + weight * (belief.cost[arc] - usual)


@lean_kernel
def expected_time_s(route: Ints, belief: Belief, read: Omega) -> float:
    time_s = 0.0
    for arc in route:
        weight = weight_after(belief.lead_s + time_s, belief.lifetime_s)
        time_s += expected_cost(np.int64(arc), weight, belief, read)
    return time_s


@lean_kernel
def search(
    graph: Graph,
    cost_to_goal: Floats,
    source: int,
    goal: int,
    belief: Belief,
    tree: Tree,
    is_settled: Bools,
    heap: Longs,
    read: Omega,
) -> int:
    """Settle vertices up to the goal, or to one at which readings no longer matter. Returns how many."""
    time_s, parent_arc, order = tree
    time_s[source], parent_arc[source] = 0.0, NONE
    size, settled = push(heap, np.int64(0), np.float32(0.0), source), 0
    while size:
        _, vertex, size = pop(heap, size)
        if is_settled[vertex]:
            continue
        is_settled[vertex], order[settled] = True, vertex
        settled += 1
        weight = weight_after(belief.lead_s + time_s[vertex], belief.lifetime_s)
        if vertex == goal or weight < LEAST_WEIGHT:
            break
        for arc in range(np.int64(graph.first_arc[vertex]), np.int64(graph.first_arc[vertex + 1])):
            neighbour = unsigned(graph.head[arc])
            if is_settled[neighbour] or belief.typical_cost[arc] + cost_to_goal[neighbour] == np.inf:
                continue
            arrival_s = time_s[vertex] + expected_cost(arc, weight, belief, read)
            if arrival_s < time_s[neighbour]:
                time_s[neighbour], parent_arc[neighbour] = arrival_s, arc
                hope = belief.optimism * weight_after(belief.lead_s + arrival_s, belief.lifetime_s)
                whole_s = arrival_s + belief.level * (1 - hope) * cost_to_goal[neighbour]
                size = push(heap, size, np.float32(whole_s), np.int64(neighbour))
    return settled


@lean_kernel
def forget(graph: Graph, tree: Tree, is_settled: Bools, settled: int) -> None:
    """Undo a search in time proportional to its size."""
    for vertex in tree.order[:settled]:
        tree.cost[vertex], is_settled[vertex] = np.inf, False
        for arc in range(graph.first_arc[vertex], graph.first_arc[vertex + 1]):
            tree.cost[graph.head[arc]] = np.inf
