"""The paper's optimal policy π* (section 3.1): from every vertex, the way to the goal at typical costs."""

from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Ints
from navapp.routing.interface import Problem
from navapp.routing.machine import lean_kernel
from navapp.routing.trees import NONE, Tree, backward_tree


class Policy(NamedTuple):
    tree: Tree  # its arcs are the paper's reverse-pred
    hops: Ints  # per vertex in the tree, the number of arcs to the goal
    most_hops: int
    open_head: Ints  # per arc, its head; NONE if it is closed or leads where the goal cannot be reached

    def arcs(self) -> Ints:
        """Nearest to the goal first."""
        return self.tree.arc[self.tree.order[1:]]


def build_policy(problem: Problem) -> Policy:
    return policy_from_tree(problem, backward_tree(problem.graph, problem.typical_cost, problem.goal))


def policy_from_tree(problem: Problem, tree: Tree) -> Policy:
    head = problem.graph.head
    hops = np.zeros(len(tree.arc), np.int32)
    _count_hops(tree, head, hops)
    blocked = problem.typical_cost == np.inf
    if len(tree.order) < len(tree.arc):
        blocked |= (tree.cost == np.inf).take(head)
    open_head = np.where(blocked, np.int32(NONE), head) if blocked.any() else head
    return Policy(tree, hops, int(hops.max()), open_head)


@lean_kernel
def _count_hops(tree: Tree, head: Ints, hops: Ints) -> None:
    for vertex in tree.order[1:]:
        hops[vertex] = hops[head[tree.arc[vertex]]] + 1
