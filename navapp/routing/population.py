"""Chromosomes and what both genetic algorithms do with them: fitness, repair and convergence.

The paper writes a route as its vertices. Here it is its arcs, which tells parallel roads apart: the
gene at locus 0 is the source, and the gene at locus `k` is the head of the `k`th arc.
"""

from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Bools, Doubles, Floats, Ints, Longs
from navapp.core.compiled import inlined, kernel
from navapp.routing.machine import lean_kernel, unsigned

MOST_GENERATIONS = 100


class Population(NamedTuple):
    """Chromosome `i` is `arcs[first[i]:first[i + 1]]`."""

    arcs: Ints
    first: Longs
    cost: Doubles  # its fitness is 1 / cost (Eq. 1)

    def routes(self) -> tuple[Ints, ...]:
        return tuple(np.split(self.arcs[: self.first[-1]].copy(), self.first[1:-1]))


class Omega(NamedTuple):
    """The set Ω of the arcs whose cost has been read (Eq. 6)."""

    holds: Bools  # per arc
    arcs: Ints
    size: Longs  # one number


def new_omega(arc_count: int) -> Omega:
    return Omega(np.zeros(arc_count, np.bool_), np.empty(arc_count + 1, np.int32), np.zeros(1, np.int64))


@kernel
def empty_population(size: int, room: int) -> Population:
    first = np.empty(size + 1, np.int64)
    first[0] = 0
    return Population(np.empty(room, np.int32), first, np.empty(size, np.float64))


@inlined
def chromosome(population: Population, index: int) -> Ints:
    return population.arcs[population.first[index] : population.first[index + 1]]


@inlined
def room_for(population: Population, index: int) -> Ints:
    """Where to write chromosome `index`, once all before it are written."""
    return population.arcs[population.first[index] :]


@lean_kernel
def copy_arcs(arcs: Ints, into: Ints) -> int:
    for at in range(len(arcs)):
        into[at] = arcs[at]
    return len(arcs)


@lean_kernel
def route_cost(arcs: Ints, cost: Floats) -> float:
    total = 0.0
    for at in range(len(arcs)):
        total += cost[unsigned(arcs[at])]
    return total


@lean_kernel
def clear_omega(omega: Omega) -> None:
    for at in range(omega.size[0]):
        omega.holds[omega.arcs[at]] = False
    omega.size[0] = 0


@lean_kernel
def note_read(arcs: Ints, omega: Omega) -> None:
    size = omega.size[0]
    for at in range(len(arcs)):
        arc = unsigned(arcs[at])
        omega.arcs[unsigned(size)] = arc
        size += not omega.holds[arc]
        omega.holds[arc] = True
    omega.size[0] = size


@lean_kernel
def admit(population: Population, index: int, length: int, cost: Floats, omega: Omega) -> None:
    """Finish a chromosome that was written to `room_for` and may hold arcs new to Ω."""
    population.first[index + 1] = population.first[index] + length
    note_read(chromosome(population, index), omega)
    population.cost[index] = route_cost(chromosome(population, index), cost)


@lean_kernel
def repair(walk: Ints, source: int, head: Ints, last_locus: Ints, into: Ints) -> int:
    """Section 2.7: cut out the loops, by leaving each vertex as the walk last left it."""
    last_locus[source] = 0
    for at in range(len(walk)):
        last_locus[unsigned(head[unsigned(walk[at])])] = at + 1
    length, at = 0, np.int64(last_locus[source])
    while at < len(walk):
        arc = unsigned(walk[unsigned(at)])
        into[unsigned(length)] = arc
        length += 1
        at = np.int64(last_locus[unsigned(head[arc])])
    return length


@lean_kernel
def are_identical(population: Population, one: int, other: int) -> bool:
    if one == other:
        return True
    a, b = chromosome(population, one), chromosome(population, other)
    if population.cost[one] != population.cost[other] or len(a) != len(b):
        return False
    difference = 0
    for at in range(len(a)):
        difference |= a[at] ^ b[at]
    return difference == 0


@lean_kernel
def has_converged(population: Population) -> bool:
    for index in range(1, len(population.cost)):  # noqa: SIM110  (numba has no generators)
        if not are_identical(population, index - 1, index):
            return False
    return True


@lean_kernel
def fittest(population: Population) -> int:
    best = 0
    for index in range(1, len(population.cost)):
        if population.cost[index] < population.cost[best]:
            best = index
    return best


@lean_kernel
def total_length(population: Population, chosen: Ints) -> int:
    total = 0
    for index in chosen:
        total += population.first[index + 1] - population.first[index]
    return total
