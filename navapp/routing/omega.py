"""The set Ω of the arcs whose present cost a router has read in one re-route (Eq. 6)."""

from typing import NamedTuple

import numpy as np

from navapp.core.arrays import Ints, Longs
from navapp.core.compiled import inlined
from navapp.routing.machine import as_int, lean_kernel, unsigned

_ABSENT = 2**31 - 1


class Omega(NamedTuple):
    arcs: Ints  # in the order of their first reading
    place: Ints  # per arc of the graph, where it stands in `arcs`
    size: Longs  # one number

    def members(self) -> Ints:
        return self.arcs[: self.size[0]].copy()


def new_omega(arc_count: int) -> Omega:
    return Omega(
        np.empty(arc_count + 1, np.int32), np.full(arc_count, _ABSENT, np.int32), np.zeros(1, np.int64)
    )


@lean_kernel
def clear_omega(omega: Omega) -> None:
    for at in range(omega.size[0]):
        omega.place[unsigned(omega.arcs[at])] = _ABSENT
    omega.size[0] = 0


@inlined
def _add(arc: int, arcs: Ints, place: Ints, size: int) -> tuple[int, int]:
    """The arc's place and the new size, without a branch."""
    known = as_int(place[unsigned(arc)])
    at = min(known, size)
    arcs[unsigned(size)], place[unsigned(arc)] = arc, at
    return at, size + as_int(known == _ABSENT)


@lean_kernel
def note_arc(arc: int, omega: Omega) -> None:
    _, omega.size[0] = _add(arc, omega.arcs, omega.place, omega.size[0])


@lean_kernel
def note_route(route: Ints, omega: Omega) -> None:
    size = omega.size[0]
    for at in range(len(route)):
        _, size = _add(route[at], omega.arcs, omega.place, size)
    omega.size[0] = size


@lean_kernel
def renumber(route: Ints, omega: Omega) -> None:
    """Add the route's arcs, and replace each by its place in Ω."""
    size = omega.size[0]
    for at in range(len(route)):
        route[at], size = _add(route[at], omega.arcs, omega.place, size)
    omega.size[0] = size
