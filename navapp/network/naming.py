"""What a driver calls a street."""

from navapp.network.network import Network, RoadClass


def signed_name(name: str, ref: str, road_class: int) -> str:
    """A motorway goes by its number. OSM joins several values with semicolons."""
    chosen = ref or name if road_class == RoadClass.MOTORWAY else name or ref
    return "/".join(part.strip() for part in chosen.split(";"))


def street_of(network: Network, link: int) -> str:
    links, texts = network.links, network.texts
    return signed_name(texts[links.name[link]], texts[links.ref[link]], links.road_class[link])
