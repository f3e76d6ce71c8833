from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from navapp.core.errors import NavappError
from navapp.network.coordinates import parse_coordinates


@pytest.mark.parametrize(
    "text",
    [
        "-29.95,-71.3375", " -29.95, -71.3375\n", "-29.95 -71.3375", "-29.95\t-71.3375", "(-29.95; -71.3375)",
        "−29.95, −71.3375", "-29,95 -71,3375", "-29,95; -71,3375", "-29,95, -71,3375", "-29.95°, -71.3375°",
        "29.95S 71.3375W", "29.95° S, 71.3375° W", "s29.95 w71.3375", "71.3375W 29.95S", "29.95S71.3375W",
        "29°57'00\"S 71°20'15\"W", "29° 57′ 0″ S, 71° 20′ 15″ W", "29º57’S 71º20’15’’W",
        "29 57 0 S 71 20 15 W",
        "S 29° 57.000 W 071° 20.250", "S29 57.0 W71 20.25", "-29°57', -71°20.25'", "29°57,0'S 71°20,25'W",
        "29:57:00S 71:20:15W", "lat: -29.95, lon: -71.3375", "Longitude -71.3375 Latitude -29.95",
        "geo:-29.95,-71.3375", "GEO:-29.95,-71.3375,12;u=35", "geo:0,0?q=-29.95,-71.3375(Harbour)",
        "https://www.openstreetmap.org/#map=17/-29.95/-71.3375&layers=C",
        "https://www.openstreetmap.org/?mlat=-29.95&mlon=-71.3375#map=12/-29.1/-71.1",
        "openstreetmap.org/way/123#map=19/-29.95/-71.3375",
        "https://www.openstreetmap.org/search?query=-29.95%2C%20-71.3375#map=5/1/2",
        "https://www.google.com/maps/@-29.95,-71.3375,15z",
    ],
)  # fmt: skip
def test_one_spot_in_many_spellings(text):
    assert parse_coordinates(text) == pytest.approx((-29.95, -71.3375))


def test_a_short_link():
    assert parse_coordinates("https://osm.org/go/0EEQjE--") == pytest.approx((51.511, 0.055), abs=0.001)


@pytest.mark.parametrize(
    "text", ["", "A1", "N 13", "12", "43.7", "Rue 12, 13", "43N 7N", "43°75'N 7°1'E", "E 80 N"]
)
def test_names_are_no_coordinates(text):
    assert parse_coordinates(text) is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [("121.5, 25.0", "swapped"), ("25, 190", "longitude 190"), ("https://osm.org/way/1", "no coordinates")],
)
def test_faulty_coordinates_name_the_cause(text, cause):
    with pytest.raises(NavappError, match=cause):
        parse_coordinates(text)


@given(st.text("0123456789.,;-°'\" NSEW٣²") | st.text().map("geo:".__add__))
def test_any_text_gives_a_spot_on_earth_nothing_or_a_clear_error(text):
    with suppress(NavappError):
        lat, lon = parse_coordinates(text) or (0, 0)
        assert abs(lat) <= 90 and abs(lon) <= 180
