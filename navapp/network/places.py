"""What a user means by a place: coordinates, or a name on the map."""

from navapp.core.errors import NavappError
from navapp.network.coordinates import parse_coordinates
from navapp.network.network import Network
from navapp.network.stops import Stop


def resolve_place(network: Network, text: str) -> Stop:
    if coordinates := parse_coordinates(text):
        return Stop(*coordinates)

    from navapp.network.search import search_index  # scipy is slow to import, and coordinates do without

    matches = search_index(network).find(text, limit=3)
    if matches and matches[0].complete:
        lat, lon = network.projection.to_lat_lon(matches[0].entry.xy).tolist()
        return Stop(lat, lon, matches[0].entry.name)
    similar = " or ".join(dict.fromkeys(repr(match.entry.name) for match in matches))
    advice = f"Did you mean {similar}?" if similar else "Give a street, a place, or coordinates as LAT,LON."
    raise NavappError(f"Nothing on the map {network.name} is called {text!r}. {advice}")
