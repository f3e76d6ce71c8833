"""DGA, the paper's Algorithm 2: a genetic algorithm whose first routes wander round Dijkstra's."""

import numpy as np

from navapp.core.arrays import Doubles, Floats, Ints
from navapp.core.compiled import kernel
from navapp.routing.crossover import Loci, Matings, cross_over, new_loci
from navapp.routing.dice import SIDES, Dice, below, new_dice, roll_two, scaled, shuffle
from navapp.routing.evolution import evolve_fully
from navapp.routing.interface import Answer, Problem, Request
from navapp.routing.machine import lean_kernel, unsigned
from navapp.routing.policy import Policy, build_policy
from navapp.routing.population import (
    Omega,
    Population,
    admit,
    chromosome,
    clear_omega,
    empty_population,
    fittest,
    has_converged,
    new_omega,
    repair,
    room_for,
    total_length,
)
from navapp.routing.table1 import row_for
from navapp.routing.trace import GeneticTrace
from navapp.routing.trees import NONE, route_from

# A walk follows the policy after this many steps per arc of the policy's own route, and some spare.
STEPS_PER_HOP = 8
SPARE_STEPS = 32


class Dga:
    def __init__(self, problem: Problem, policy: Policy | None = None, *, as_in_paper: bool = False) -> None:
        """`as_in_paper` leaves the route being driven and the policy's route out of the population."""
        self._graph, self._goal, self._as_in_paper = problem.graph, int(problem.goal), as_in_paper
        self._policy, self._defaults = policy or build_policy(problem), row_for(problem.junction_count)
        self._loci, self._omega = new_loci(problem.graph.vertex_count), new_omega(len(problem.graph.head))
        self._last_locus = np.empty(problem.graph.vertex_count, np.int32)
        self._walk_room = np.empty(0, np.int32)

    def route(self, request: Request) -> Answer:
        if self._policy.tree.cost[request.source] == np.inf:
            return Answer(None)
        dice = new_dice(request.seed)

        def breed(population: Population, matings: Matings, generations: int) -> tuple[Population, Ints]:
            return self._evolve(population, matings, generations, request.cost, dice)

        best, generations = evolve_fully(
            breed, self._first_population(request, dice), self._graph, request.trace
        )
        read = int(self._omega.size[0])
        if not request.trace:
            return Answer(best, read)
        return Answer(
            best, read, trace=GeneticTrace(generations, self._omega.arcs[:read].copy(), self._policy.arcs())
        )

    def _evolve(
        self, population: Population, matings: Matings, generations: int, cost: Floats, dice: Dice
    ) -> tuple[Population, Ints]:
        return evolve(population, matings, generations, self._graph.head, cost, self._loci, dice)

    def _first_population(self, request: Request, dice: Dice) -> Population:
        policy, source, tuning = self._policy, int(request.source), request.tuning
        epsilon = self._defaults.epsilon if tuning.epsilon is None else tuning.epsilon
        size = tuning.population or self._defaults.population
        known = [] if self._as_in_paper else [request.current, route_from(self._graph, policy.tree, source)]
        given = [route for route in known if route is not None]
        size = max(size, len(given))

        step_cap = STEPS_PER_HOP * int(policy.hops[source]) + SPARE_STEPS
        width = max([step_cap + policy.most_hops, *map(len, given)]) | 1  # odd, so rows share no cache set
        if len(self._walk_room) < size * width:
            self._walk_room = np.empty(size * width, np.int32)
        walks, lengths = self._walk_room[: size * width].reshape(size, width), np.empty(size, np.int32)
        for index, route in enumerate(given):
            walks[index, : len(route)], lengths[index] = route, len(route)
        walk_greedily(
            self._graph.first_arc, policy.open_head, policy.tree.arc, source, self._goal,
            float(epsilon), step_cap, dice, walks[len(given) :], lengths[len(given) :],
        )  # fmt: skip
        return repaired_population(
            walks, lengths, source, self._graph.head, request.cost, self._last_locus, self._omega
        )


@kernel
def walk_greedily(
    first_arc: Ints,
    open_head: Ints,
    policy_arc: Ints,
    source: int,
    goal: int,
    epsilon: float,
    step_cap: int,
    dice: Dice,
    walks: Ints,
    lengths: Ints,
) -> None:
    """Subroutine 2, a row of `walks` each. They take turns, so that their waits for memory overlap."""
    under_way = len(walks)
    walker, position = np.empty(under_way, np.int32), np.empty(under_way, np.int32)
    for slot in range(under_way):
        walker[slot], position[slot] = slot, source
    step = 0
    while under_way:
        follow_below = np.int64(epsilon * SIDES) if step < step_cap else SIDES
        still_walking = 0
        for slot in range(under_way):
            vertex, row = unsigned(position[slot]), unsigned(walker[slot])
            first = first_arc[vertex]
            degree = first_arc[unsigned(vertex + 1)] - first
            zeta, roll = roll_two(dice)
            greedy, random = policy_arc[vertex], first + scaled(roll, degree)
            arc = random ^ ((random ^ greedy) & -np.int64(zeta < follow_below))  # Eq. 3, without a branch
            while open_head[unsigned(arc)] == NONE:
                arc = first + below(dice, degree)
            reached = open_head[unsigned(arc)]
            walks[row, step], lengths[row] = arc, step + 1
            walker[unsigned(still_walking)], position[unsigned(still_walking)] = row, reached
            if reached != goal:
                still_walking += 1
        under_way = still_walking
        step += 1


@kernel
def repaired_population(
    walks: Ints, lengths: Ints, source: int, head: Ints, cost: Floats, last_locus: Ints, omega: Omega
) -> Population:
    """Lines 2 and 3: cut the loops out of the walks, and read the costs of Ω."""
    room = 0
    for length in lengths:
        room += length
    population = empty_population(len(walks), room)
    clear_omega(omega)
    for index in range(len(walks)):
        length = repair(walks[index][: lengths[index]], source, head, last_locus, room_for(population, index))
        admit(population, index, length, cost, omega)
    return population


@lean_kernel
def select_above_average(cost: Doubles, dice: Dice, chosen: Ints) -> None:
    """Section 3.3: those of at least mean fitness survive, and copies of them replace the rest."""
    size, total, highest = len(cost), 0.0, 0.0
    for index in range(size):
        total += 1.0 / cost[index]
        highest = max(highest, 1.0 / cost[index])
    bar = min(total / size, highest)  # rounding can lift the mean of equals above them all
    survivors = 0
    for index in range(size):
        chosen[survivors] = index
        survivors += not 1.0 / cost[index] < bar
    for index in range(survivors, size):
        chosen[index] = chosen[below(dice, survivors)]
    shuffle(dice, chosen)


@kernel
def evolve(
    population: Population,
    matings: Matings,
    generations: int,
    head: Ints,
    cost: Floats,
    loci: Loci,
    dice: Dice,
) -> tuple[Population, Ints]:
    """Lines 4 to 7. There is no mutation (section 3.5), so no cost outside Ω is ever read."""
    best = fittest(population)
    best_route, least_cost = chromosome(population, best), population.cost[best]
    for _ in range(generations):
        if has_converged(population):
            break
        select_above_average(population.cost, dice, matings.parent)
        children = empty_population(len(population.cost), total_length(population, matings.parent))
        cross_over(population, matings, np.bool_(True), head, cost, loci, dice, children)
        population = children
        best = fittest(population)
        if population.cost[best] < least_cost:
            best_route, least_cost = chromosome(population, best), population.cost[best]
    return population, best_route
