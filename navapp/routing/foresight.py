"""Foresight: trust a reading as far as it will still hold when the car gets there.

An A* search runs forward on expected costs while readings still matter. DGA's backward tree guides
it, and prices the rest of the way.
"""

from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Bools, Floats, Ints, Longs
from navapp.core.graph import Graph
from navapp.routing.expectation import LEAST_WEIGHT, Belief, expected_cost, expected_time_s, weight_after
from navapp.routing.heap import new_heap, pop, push
from navapp.routing.interface import Answer, Problem, Request
from navapp.routing.lifetime import Watch, first_guess_s, look_again, new_watch
from navapp.routing.loci import new_loci, repaired
from navapp.routing.machine import as_float32, as_int, lean_kernel, unsigned
from navapp.routing.omega import Omega, clear_omega, new_omega, note_route
from navapp.routing.policy import Policy, build_policy
from navapp.routing.trace import SearchTrace
from navapp.routing.trees import NONE, Tree, empty_tree, route_from, route_to

OPTIMISM = 0.25  # where readings matter, the guide allows for a way on that is this much faster than usual
_ALL_FRESH = np.empty(0, np.float32)


class Memory(NamedTuple):
    arc_count: int  # of the graph that it is about
    watch: Watch
    time_s: float
    read: Ints
    cost: Floats  # of those arcs


class Foresight:
    def __init__(self, problem: Problem, policy: Policy | None = None) -> None:
        self._problem, self._policy = problem, policy or build_policy(problem)
        count, arc_count = problem.graph.vertex_count, len(problem.graph.head)
        self._tree, self._heap = empty_tree(problem.graph), new_heap(arc_count + 1)
        self._is_settled, self._loci = np.zeros(count, np.bool_), new_loci(count)
        self._read, self._earlier_cost = new_omega(arc_count), np.zeros(arc_count, np.float32)

    def route(self, request: Request) -> Answer:
        if self._policy.tree.cost[request.source] == np.inf:
            return Answer(None, memory=request.memory)
        last = request.memory
        if last is None or last.arc_count != len(request.cost):
            watch = new_watch(self._policy_route(request.source))
            last = Memory(len(request.cost), watch, request.time_s, watch.arcs[:0], request.cost[:0])
        clear_omega(self._read)
        watch, belief = self._learn(request, last)

        # A change between two readings is a trend only if both are fresh and far outlast their gap.
        if request.age_s is None and 0 < 10 * belief.since_s < belief.lifetime_s:
            self._earlier_cost[last.read] = last.cost
        arcs, trace = self._search(request, belief)
        # The search is not exhaustive, so it may have missed that the route being driven is better.
        if request.current is not None and not np.array_equal(request.current, arcs):
            arcs = min(request.current, arcs, key=lambda route: expected_time_s(route, belief, self._read))
        self._earlier_cost[last.read] = 0

        read = self._read.members()
        memory = Memory(last.arc_count, watch, request.time_s, read, request.cost.take(read))
        return Answer(arcs, len(read), memory=memory, trace=trace)

    def _learn(self, request: Request, last: Memory) -> tuple[Watch, Belief]:
        cost, typical_cost, time_s = request.cost, self._problem.typical_cost, float(request.time_s)
        age_s = _ALL_FRESH if request.age_s is None else request.age_s
        watch = look_again(last.watch, cost, typical_cost, age_s, time_s)
        note_route(watch.arcs, self._read)
        if watch.evidence.pairs:
            lifetime_s = watch.evidence.lifetime_s()
        else:
            route = self._policy_route(request.source)
            lifetime_s = first_guess_s(route, cost, typical_cost, age_s)
            note_route(route, self._read)
        return watch, Belief(
            cost, typical_cost, age_s, self._earlier_cost, time_s - last.time_s,
            float(request.lead_s), lifetime_s, watch.evidence.level(),
        )  # fmt: skip

    def _search(self, request: Request, belief: Belief) -> tuple[Ints, SearchTrace | None]:
        """The search's route as far as it went, then the policy's."""
        graph, policy, tree, source = self._problem.graph, self._policy, self._tree, int(request.source)
        settled = search(
            graph, policy.tree.cost, source, int(self._problem.goal), belief,
            tree, self._is_settled, self._heap, self._read,
        )  # fmt: skip
        last = tree.order[settled - 1]
        searched = route_to(graph, tree, last)
        assert searched is not None
        trace = SearchTrace(tree.arc[tree.order[1:settled]], policy.arcs()) if request.trace else None
        forget(graph, tree, self._is_settled, settled)
        return repaired(
            np.concatenate((searched, self._policy_route(last))), source, graph.head, self._loci
        ), trace

    def _policy_route(self, vertex: int) -> Ints:
        route = route_from(self._problem.graph, self._policy.tree, vertex)
        assert route is not None
        return route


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
    size, settled = push(heap, as_int(0), as_float32(0.0), source), 0
    while size:
        _, vertex, size = pop(heap, size)
        if is_settled[vertex]:
            continue
        is_settled[vertex], order[settled] = True, vertex
        settled += 1
        wait_s = belief.lead_s + time_s[vertex]
        if vertex == goal or weight_after(wait_s, belief.lifetime_s) < LEAST_WEIGHT:
            break
        for arc in range(as_int(graph.first_arc[vertex]), as_int(graph.first_arc[vertex + 1])):
            neighbour = unsigned(graph.head[arc])
            if is_settled[neighbour] or belief.typical_cost[arc] + cost_to_goal[neighbour] == np.inf:
                continue
            arrival_s = time_s[vertex] + expected_cost(arc, wait_s, belief, read)
            if arrival_s < time_s[neighbour]:
                time_s[neighbour], parent_arc[neighbour] = arrival_s, arc
                hope = OPTIMISM * weight_after(belief.lead_s + arrival_s, belief.lifetime_s)
                whole_s = arrival_s + belief.level * (1 - hope) * cost_to_goal[neighbour]
                size = push(heap, size, as_float32(whole_s), as_int(neighbour))
    return settled


@lean_kernel
def forget(graph: Graph, tree: Tree, is_settled: Bools, settled: int) -> None:
    """Undo a search in time proportional to its size."""
    for vertex in tree.order[:settled]:
        tree.cost[vertex], is_settled[vertex] = np.inf, False
        for arc in range(graph.first_arc[vertex], graph.first_arc[vertex + 1]):
            tree.cost[graph.head[arc]] = np.inf
