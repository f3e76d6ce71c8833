import gzip
import socket
import threading

import pytest

from navapp.core.errors import Cancelled, NavappError
from navapp.formats.download import overpass
from navapp.formats.download.overpass import download_map, download_path, overpass_query
from navapp.formats.download.places import Area, FoundPlace, find_places
from navapp.formats.maps import load_map
from navapp.network.scenery import AreaKind
from tests.formats.loopback import VILLAGE, Reply, closed_url, found, places, serving

AREA = Area(46.98, 8.97, 47.02, 9.03)
TIMED_OUT = b'<remark> runtime error: Query timed out in "print" at line 9 after 301 seconds. </remark></osm>'


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(overpass, "RETRY_PAUSES_S", (0.0, 0.0))
    with serving() as server:
        yield server


def cancel_once_asked(server):
    def progress(stage, done):
        if server.requests:
            raise Cancelled

    return progress


def test_a_search_lists_namesakes_and_leaves_no_trace(server, tmp_path, monkeypatch):
    import osmnx

    monkeypatch.chdir(tmp_path)
    settings, resolver = dict(vars(osmnx.settings)), socket.getaddrinfo
    server.replies = [places(found("Näfels, Glarus"), found("Näfels, Glarus"), found("Näfels, Ohio, USA"))]
    first, second = find_places(" Näfels ", server.url)
    assert first == FoundPlace("Näfels", "Glarus", "village", 47.0, 9.0, AREA)
    assert second.region == "Ohio, USA"
    assert (server.requests[0].path, server.requests[0].fields["q"]) == ("/search", "Näfels")
    assert (vars(osmnx.settings), socket.getaddrinfo) == (settings, resolver)
    assert list(tmp_path.iterdir()) == []


def test_searches_keep_nominatims_policy(server):
    server.replies = [places(found("Somewhere"))]
    searches = [threading.Thread(target=find_places, args=(name, server.url)) for name in ("one", "two")]
    for search in searches:
        search.start()
    for search in searches:
        search.join()
    find_places("ONE", server.url)
    first, second = server.requests
    assert second.at_s - first.at_s >= 1.0
    assert first.user_agent.startswith("navapp/")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (places(), "No place called “Atlantis”"),
        (Reply(status=429), "too busy"),
        (Reply(status=403), "refused the request"),
        (Reply(b"<html>Sign in to the hotel's network</html>"), "did not answer as a Nominatim server"),
        (places(found("Nowhere", (float("nan"), 1, 2, 3))), "did not answer as a Nominatim server"),
    ],
)
def test_a_failed_search_names_the_cause_and_is_not_repeated(server, reply, message):
    server.replies = [reply]
    with pytest.raises(NavappError, match=message):
        find_places("Atlantis", server.url)
    assert len(server.requests) == 1


def test_a_search_can_be_cancelled_while_the_server_is_silent(server):
    server.replies = [Reply(stalls=True)]
    with pytest.raises(Cancelled):
        find_places("Näfels", server.url, cancel_once_asked(server))


def test_being_offline_is_said_plainly(server, tmp_path):
    with pytest.raises(NavappError, match="offline"):
        find_places("Näfels", closed_url())
    with pytest.raises(NavappError, match="offline"):
        download_map(AREA, tmp_path / "map.osm.gz", closed_url())


@pytest.mark.parametrize("url", ["", "127.0.0.1", "ftp://127.0.0.1", "http://", "http://127.0.0.1:port"])
def test_a_bad_address_is_refused(url):
    with pytest.raises(NavappError, match="not a server's address"):
        find_places("Näfels", url)


def test_a_download_is_saved_raw_and_opens_as_a_map(server, tmp_path):
    server.replies = [Reply(status=429), Reply(status=504), Reply(VILLAGE)]
    path = tmp_path / "new folder" / "Näfels.osm.gz"
    download_map(AREA, path, server.url)
    assert gzip.decompress(path.read_bytes()) == VILLAGE
    network = load_map(path)
    assert "Mühlweg" in network.texts
    assert network.scenery.areas.kind.tolist() == [AreaKind.PARK]
    assert server.requests[-1].user_agent.startswith("navapp/")
    for wanted in ('way["highway"]', 'relation["type"~"^restriction"]', 'way["natural"]', 'way["building"]'):
        assert f"{wanted}(46.980000,8.970000,47.020000,9.030000);" in server.requests[-1].fields["data"]


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        (Reply(VILLAGE.replace(b"</osm>", TIMED_OUT)), "could not send the whole map.*timed out", 1),
        (Reply(VILLAGE[:-8]), "broke off", 1),
        (Reply(VILLAGE[:300], length=len(VILLAGE)), "broke off", 1),
        (Reply(b""), "broke off", 1),
        (Reply(b"<!DOCTYPE html><html/>"), "did not answer with OSM data", 1),
        (Reply(b'{"elements": []}'), "did not answer with OSM data", 1),
        (Reply(b'<osm version="0.6"/>'), "no roads", 1),
        (Reply(status=504), "too busy", 3),
        (Reply(status=404), "HTTP 404", 1),
    ],
)
def test_a_failed_download_leaves_the_earlier_file(server, tmp_path, reply, message, requests):
    server.replies, path = [reply], tmp_path / "map.osm.gz"
    path.write_bytes(b"earlier")
    with pytest.raises(NavappError, match=message):
        download_map(AREA, path, server.url)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]
    assert len(server.requests) == requests


@pytest.mark.parametrize("sent", [b"", VILLAGE[:300]])
def test_a_stalled_download_ends_by_cancel_or_deadline(server, tmp_path, sent):
    server.replies = [Reply(sent, stalls=True)]
    with pytest.raises(Cancelled):
        download_map(AREA, tmp_path / "map.osm.gz", server.url, cancel_once_asked(server))
    with pytest.raises(NavappError, match="took too long"):
        download_map(AREA, tmp_path / "map.osm.gz", server.url, deadline_s=0.2)
    assert list(tmp_path.iterdir()) == []


def test_too_much_is_refused(server, tmp_path, monkeypatch):
    with pytest.raises(NavappError, match="Choose a smaller one"):
        download_map(Area(42, -5, 51, 8), tmp_path / "France.osm.gz", server.url)
    assert server.requests == []
    server.replies = [Reply(VILLAGE)]
    monkeypatch.setattr(overpass, "LARGEST_REPLY_BYTES", 100)
    with pytest.raises(NavappError, match="Choose a smaller area"):
        download_map(AREA, tmp_path / "map.osm.gz", server.url)


def test_a_square_across_the_180th_meridian_is_asked_for_in_halves():
    area = FoundPlace("Taveuni", "Fiji", "island", -16.8, 179.99, AREA).square(10)
    assert (area.width_km, area.height_km) == pytest.approx((10, 10))
    query = overpass_query(area)
    assert ",180.000000);" in query
    assert ",-180.000000," in query


def test_a_download_gets_a_safe_name_of_its_own():
    first = download_path("../Biel/Bienne: <b>")
    assert first.name.startswith("Biel Bienne b 2")
    first.parent.mkdir(parents=True, exist_ok=True)
    first.touch()
    assert download_path("../Biel/Bienne: <b>") == first.with_name(first.name.replace(".osm", " (2).osm"))
