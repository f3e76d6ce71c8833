"""The paper's optimal policy π* (section 3.1): from every vertex, the way to the goal at typical costs."""

from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Ints
from navapp.routing.interface import Problem
from navapp.routing.machine import lean_kernel
from navapp.routing.trees import NONE, Tree, backward_tree

FIRST_ARC, DEGREE, POLICY_ARC, HOPS = range(4)
SIGNPOST_SIZE = 4


class Policy(NamedTuple):
    tree: Tree  # its arcs are the paper's reverse-pred
    signposts: Ints  # a row per vertex in the tree: all that a walk needs there, in one cache line
    most_hops: int  # the most arcs on any of its routes
    open_head: Ints  # per arc, its head; NONE if it is closed or leads where the goal cannot be reached

    def arcs(self) -> Ints:
        """Nearest to the goal first."""
        return self.tree.arc[self.tree.order[1:]]


def build_policy(problem: Problem) -> Policy:
    return policy_from_tree(problem, backward_tree(problem.graph, problem.typical_cost, problem.goal))


def policy_from_tree(problem: Problem, tree: Tree) -> Policy:
    head = problem.graph.head
    signposts = np.zeros((len(tree.arc), SIGNPOST_SIZE), np.int32)
    most_hops = _put_up_signposts(problem.graph.first_arc, head, tree, signposts)
    blocked = problem.typical_cost == np.inf
    if len(tree.order) < len(tree.arc):
        blocked |= (tree.cost == np.inf).take(head)
    open_head = np.where(blocked, np.int32(NONE), head) if blocked.any() else head
    return Policy(tree, signposts, most_hops, open_head)


@lean_kernel
def _put_up_signposts(first_arc: Ints, head: Ints, tree: Tree, signposts: Ints) -> int:
    """Returns the most hops. Until they are counted, their column holds the next vertex."""
    for vertex in range(len(signposts)):
        signposts[vertex, FIRST_ARC] = first_arc[vertex]
        signposts[vertex, DEGREE] = first_arc[vertex + 1] - first_arc[vertex]
        signposts[vertex, POLICY_ARC] = tree.arc[vertex]
        if tree.arc[vertex] != NONE:
            signposts[vertex, HOPS] = head[tree.arc[vertex]]
    most_hops = 0
    for vertex in tree.order[1:]:
        signposts[vertex, HOPS] = signposts[signposts[vertex, HOPS], HOPS] + 1
        most_hops = max(most_hops, signposts[vertex, HOPS])
    return most_hops
