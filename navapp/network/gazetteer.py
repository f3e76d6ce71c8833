"""Everything on a map that has a name, each with one spot and the settlement it lies in."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from navapp.core.arrays import Doubles, Ints, Longs
from navapp.network.link_spots import link_lengths_m, spots_on_links
from navapp.network.network import Network
from navapp.network.scenery import PlaceKind

_STREET_GAP_M = 250.0  # pieces of one name that lie closer are one street
_LONG_STREET_M = 2500.0  # a longer street is listed once for each settlement it passes
_SETTLEMENT_RADIUS_M = {
    PlaceKind.CITY: 3000.0, PlaceKind.TOWN: 1800.0, PlaceKind.VILLAGE: 1200.0, PlaceKind.SUBURB: 1000.0,
}  # fmt: skip
_FARTHEST_RADII = 4.0


class Entry(NamedTuple):
    name: str
    kind: PlaceKind | None  # None for a street
    category: str  # such as "street" or "museum"
    locality: str
    xy: tuple[float, float]
    prominence: float  # from 0 to 1


def list_entries(network: Network) -> list[Entry]:
    return [*_places(network), *_streets(network, network.links.name), *_streets(network, network.links.ref)]


def _places(network: Network) -> list[Entry]:
    places, texts = network.scenery.places, network.scenery.texts
    localities = _localities(network, places.xy.astype(np.float64))
    entries = []
    for code, name, detail, (x, y), locality in zip(
        *(c.tolist() for c in (*places, localities)), strict=True
    ):
        kind = PlaceKind(code)
        category = texts[detail].replace("_", " ") or kind.name.lower()
        within = "" if kind <= PlaceKind.VILLAGE or locality == name else texts[locality]
        if kind == PlaceKind.ADDRESS:  # its detail is its town
            category, within = "address", texts[detail] or within
        entries.append(Entry(texts[name], kind, category, within, (x, y), 1 - kind / len(PlaceKind)))
    return entries


def _streets(network: Network, names: Ints) -> list[Entry]:
    links = np.flatnonzero(names)
    if not len(links):
        return []
    length_m = link_lengths_m(network)[links] + 0.01
    middle = spots_on_links(network, links, length_m / 2)
    street = _join_pieces(network, links, names[links])
    locality = _localities(network, middle)
    is_long = np.bincount(street, length_m)[street] > _LONG_STREET_M
    _, street = np.unique(street * len(network.scenery.texts) + locality * is_long, return_inverse=True)

    total_m = np.bincount(street, length_m)
    centre = np.stack([np.bincount(street, length_m * axis) for axis in middle.T], axis=1) / total_m[:, None]
    by_street = np.lexsort((np.hypot(*(middle - centre[street]).T), street))
    central = by_street[np.searchsorted(street[by_street], np.arange(len(total_m)))]
    prominence = 0.35 + 0.25 * np.minimum(total_m / _LONG_STREET_M, 1.0)
    columns = (names[links[central]], locality[central], middle[central], prominence)
    return [
        Entry(network.texts[name], None, "street", network.scenery.texts[within], (x, y), weight)
        for name, within, (x, y), weight in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _join_pieces(network: Network, links: Longs, names: Ints) -> Longs:
    """For each link, the number of the street it is a piece of."""
    first_point = network.links.first_point
    ends = network.points.xy[np.concatenate((first_point[links], first_point[links + 1] - 1))]
    apart = np.tile(names, 2) * 2 * _STREET_GAP_M  # a third axis keeps different names out of reach
    one, other = KDTree(np.c_[ends, apart]).query_pairs(_STREET_GAP_M, output_type="ndarray").T % len(links)
    touching = coo_array((np.ones(len(one), bool), (one, other)), shape=(len(links), len(links)))
    return connected_components(touching, directed=False)[1].astype(np.int64)


def _localities(network: Network, xy: Doubles) -> Ints:
    """The name of the settlement nearest to each spot, larger ones reaching further; 0 if none is near."""
    places = network.scenery.places
    name, nearest = np.zeros(len(xy), np.int32), np.full(len(xy), _FARTHEST_RADII)
    for kind, radius_m in _SETTLEMENT_RADIUS_M.items():
        settlements = np.flatnonzero(places.kind == kind)
        if len(settlements) and len(xy):
            distance_m, index = KDTree(places.xy[settlements]).query(xy)
            name = np.where(distance_m / radius_m < nearest, places.name[settlements[index]], name)
            nearest = np.minimum(nearest, distance_m / radius_m)
    return name
