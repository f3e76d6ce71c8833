"""Running a genetic algorithm's kernel to its end: at once, or a generation at a time for a trace."""

from collections.abc import Callable

import numpy as np

from navapp.core.arrays import Ints
from navapp.core.graph import Graph
from navapp.routing.crossover import Matings
from navapp.routing.population import MOST_GENERATIONS, Population, fittest, has_converged, repair
from navapp.routing.trace import Crossover, Generation

Evolve = Callable[[Population, Matings, int], tuple[Population, Ints]]
"""Breeds up to so many generations. Returns the last one and the best route seen, the start included."""


def evolve_fully(
    evolve: Evolve, population: Population, graph: Graph, trace: bool
) -> tuple[Ints, tuple[Generation, ...]]:
    """The best route seen, and every generation if a trace is wanted."""
    size = len(population.cost)
    matings = Matings(np.empty(size, np.int32), np.empty(size, np.int32))
    if not trace:
        return evolve(population, matings, MOST_GENERATIONS)[1].copy(), ()
    generations = [Generation(population.routes(), population.cost)]
    best, least_cost = generations[0].routes[fittest(population)], population.cost.min()
    while len(generations) <= MOST_GENERATIONS and not has_converged(population):
        population, best_now = evolve(population, matings, 1)
        if population.cost.min() < least_cost:
            best, least_cost = best_now, population.cost.min()
        shown = _telling_crossover(generations[-1].routes, matings, graph)
        generations.append(Generation(population.routes(), population.cost, shown))
    return best.copy(), tuple(generations)


def _telling_crossover(routes: tuple[Ints, ...], matings: Matings, graph: Graph) -> Crossover | None:
    """The one that needed most repair, else the one whose children differ most from their parents."""
    last_locus = np.empty(graph.vertex_count, np.int32)

    def repaired(child: Ints) -> Ints:
        into = np.empty_like(child)
        return into[: repair(child, int(graph.tail[child[0]]), graph.head, last_locus, into)]

    def crossover(index: int) -> Crossover:
        a, b = (routes[parent] for parent in matings.parent[index : index + 2])
        cut_a, cut_b = matings.cut[index : index + 2]
        one, other = np.concatenate((a[:cut_a], b[cut_b:])), np.concatenate((b[:cut_b], a[cut_a:]))
        return Crossover((a, b), int(graph.tail[a[cut_a]]), (one, other), (repaired(one), repaired(other)))

    def interest(each: Crossover) -> tuple[int, int]:
        cut_out = sum(map(len, each.children)) - sum(map(len, each.repaired))
        return cut_out, min(len(np.setxor1d(each.repaired[0], parent)) for parent in each.parents)

    crossed = (crossover(index) for index in range(0, len(routes) - 1, 2) if matings.cut[index])
    return max(crossed, key=interest, default=None)
