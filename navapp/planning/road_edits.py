"""From a spot on the map to an edit of the roads, and from an edit back to something to show."""

import numpy as np

from navapp.core.arrays import Doubles
from navapp.network.link_spots import link_lengths_m, spots_on_links
from navapp.network.network import Network
from navapp.traffic.edits import Edit, EditKind

JAM_REACH_M = 150.0


def links_for(network: Network, kind: EditKind, link: int) -> list[int]:
    """A closure takes the link alone. A jam is a queue, so it also takes the same street nearby."""
    if kind != EditKind.JAM:
        return [link]
    links = network.links
    street = links.name if links.name[link] else links.osm_way
    same = np.flatnonzero(street == street[link])
    is_near = np.hypot(*(_middles(network, same.tolist()) - _middles(network, [link])).T) <= JAM_REACH_M
    return [link, *(other for other in same[is_near].tolist() if other != link)]


def road_edit(network: Network, kind: EditKind, link: int) -> Edit:
    """Its points are the links' middles, where no other link of a junction can be mistaken for them."""
    return _edit(network, kind, _middles(network, links_for(network, kind, link)))


def area_edit(network: Network, corners_xy: Doubles) -> Edit:
    return _edit(network, EditKind.AVOID_AREA, corners_xy)


def edit_xy(network: Network, edit: Edit) -> Doubles:
    return network.projection.to_xy(*np.reshape(edit.points, (-1, 2)).T)


def sign_xy(network: Network, edit: Edit) -> Doubles:
    xy = edit_xy(network, edit)
    return xy.mean(axis=0) if edit.kind == EditKind.AVOID_AREA else xy[0]


def _middles(network: Network, links: list[int]) -> Doubles:
    return spots_on_links(network, np.array(links), link_lengths_m(network)[links] / 2)


def _edit(network: Network, kind: EditKind, xy: Doubles) -> Edit:
    return Edit(kind, tuple(map(tuple, network.projection.to_lat_lon(xy).tolist())))
