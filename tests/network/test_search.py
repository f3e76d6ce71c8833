import numpy as np
import pytest

from navapp.core.errors import NavappError
from navapp.formats.maps import load_map
from navapp.network.places import resolve_place
from navapp.network.search import search_index, words_of
from navapp.network.snapping import snap_stops
from navapp.network.stops import Stop
from tests.ascii_map import AsciiMap

NAMES = [
    "Rua de São João", "Große Landstraße", "Bjørnsons gate", "Тверская улица", "忠孝東路四段",
    "שדרות רוטשילד",
    "Οδός Αθηνάς", "Triq il-Ħamrun", "Mill Road", "Mill Road East", "Saint John's Street", "महात्मा गांधी मार्ग",
]  # fmt: skip
LETTERS = "abcdefghijklm"
TOWN = AsciiMap("-".join(LETTERS), {LETTERS[i : i + 2]: {"name": name} for i, name in enumerate(NAMES)})


def found(network, query, **options):
    return [match.entry for match in search_index(network).find(query, **options)]


@pytest.mark.parametrize(
    ("query", "number"),
    [
        ("SAO JOAO", 0), ("joão são", 0), ("rua de sao jaoo", 0), ("grosse landstr.", 1), ("strasse", 1),
        ("Lnadstrase", 1), ("bjornson", 2), ("тверск", 3), ("Тверскя", 3), ("東路", 4), ("רוטשילד", 5),
        ("αθηνας", 6), ("hamrun", 7), ("mill road", 8), ("mill rd", 8), ("mill r e", 9), ("st johns", 10),
        ("गांधी", 11), ("Mill Road 77", 8),
    ],
)  # fmt: skip
def test_case_accents_typos_and_scripts(query, number):
    assert found(TOWN.network, query)[0].name == NAMES[number]


@pytest.mark.parametrize("query", ["", "  ", "?!", "zzzzzz", "\0", "x" * 5000])
def test_nonsense_finds_nothing(query):
    assert found(TOWN.network, query) == []


def test_a_possessive_is_one_word():
    assert words_of("St. Paul’s") == words_of("st pauls") == ["st", "pauls"]


def test_a_street_is_listed_once_and_its_namesake_far_away_again():
    ways = {"ab": "name=Main", "bc": "name=Main", "cd": "ref=B27", "de": "name=Main"}
    town = AsciiMap("a-b-c--------------d-e", ways, grid_m=100)
    east = town.network.projection.to_xy(*town.places["e"])
    near, far = found(town.network, "main", near_xy=east)
    assert np.hypot(*(near.xy - east)) < 150 < np.hypot(*(far.xy - east))
    assert found(town.network, "b 27")[0].name == "B27"


def test_streets_addresses_and_places_of_a_real_map(monaco):
    assert found(monaco, "musee oceanografique")[0].category == "museum"
    assert found(monaco, "bd du larvoto")[0][:2] == ("Boulevard du Larvotto", None)
    address = next(entry for entry in found(monaco, "rue grimaldi 1", limit=30) if entry.name[-1].isdigit())
    number = address.name.split()[-1]
    assert found(monaco, f"{number}, rue grimaldi")[0].name == address.name


def test_the_village_tells_namesakes_apart(test_data):
    network = load_map(test_data / "maps" / "liechtenstein.osm.pbf")
    for village in ("Schaan", "Triesen"):
        best = found(network, f"landstrasse {village}")[0]
        assert (best.name, best.locality) == ("Landstrasse", village)
    assert found(network, "vaduz")[0].name == "Vaduz"


def test_a_place_is_coordinates_or_a_name_on_its_street():
    assert resolve_place(TOWN.network, "-29.9,-71.3") == Stop(-29.9, -71.3)
    stop = resolve_place(TOWN.network, "mill road")
    assert stop.name == TOWN.network.link_name(snap_stops(TOWN.network, [stop])[0].link) == "Mill Road"


def test_a_place_that_only_half_fits_is_refused_with_a_suggestion():
    with pytest.raises(NavappError, match="Did you mean 'Mill Road'"):
        resolve_place(TOWN.network, "Mill Road 77")
    with pytest.raises(NavappError, match="is called 'Atlantis'"):
        resolve_place(TOWN.network, "Atlantis")
