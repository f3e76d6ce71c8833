import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from navapp.formats import map_cache
from navapp.formats.map_cache import entry_for, read_entry, write_entry
from navapp.formats.maps import cached_map, load_map
from tests.ascii_map import AsciiMap
from tests.formats.same_network import assert_same_network

TOWN = AsciiMap("a-b-c", {"ab": {"name": "Zürich 中"}, "bcx": ""})


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("NAVAPP_HOME", str(tmp_path / "home"))
    return TOWN.write(tmp_path / "Town.OSM")


def python(code, *arguments):
    return subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, text=True, timeout=120
    )


def test_reopening_imports_nothing(path):
    assert cached_map(path) is None
    load_map(path)
    reports = []
    assert_same_network(load_map(path, lambda *report: reports.append(report)), TOWN.network)
    assert reports == []
    assert cached_map(str(path)).name == "Town"
    assert cached_map(path.rename(path.with_name("moved.osm"))).name == "moved"
    assert cached_map(path) is None


def test_reopening_loads_no_heavy_library(path):
    load_map(path)
    code = (
        "import sys; from navapp.formats.maps import cached_map; print(cached_map(sys.argv[1]), *sys.modules)"
    )
    printed = python(code, path).stdout
    assert printed.startswith("<Network 'Town'")
    assert not {"numba", "scipy", "shapely", "osmium", "osmnx"} & set(printed.split())


def test_a_changed_file_is_imported_again_even_with_the_same_size_and_time(path):
    load_map(path)
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(b'"bcx"', b'"new"'))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert cached_map(path) is None
    assert "new" in load_map(path).texts


def test_every_file_that_the_cache_watches_exists():
    package = Path(map_cache.__file__).parent.parent
    for folder, names in map_cache._IMPORTER.items():
        assert [name for name in names if not any((package / folder).glob(f"{name}.py"))] == []


def test_another_importer_rebuilds_the_entry(path, monkeypatch):
    load_map(path)
    monkeypatch.setattr(map_cache, "_importer_digest", lambda: "newer")
    assert cached_map(path) is None
    load_map(path)
    assert cached_map(path) is not None


@given(st.floats(0, 1, exclude_max=True), st.integers(0, 255))
def test_a_damaged_entry_never_gives_another_network(tmp_path, at, flipped_bits):
    entry = tmp_path / "entry.npz"
    write_entry(entry, TOWN.network)
    content = bytearray(entry.read_bytes())
    index = int(at * len(content))
    content[index] ^= flipped_bits
    entry.write_bytes(content if flipped_bits else content[:index])
    if network := read_entry(entry):
        assert_same_network(network, TOWN.network)


def test_a_damaged_entry_is_rebuilt(path):
    load_map(path)
    entry_for(path).write_bytes(b"rubbish")
    assert cached_map(path) is None
    load_map(path)
    assert_same_network(cached_map(path), TOWN.network)


def test_an_entry_is_never_unpickled(path, tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    load_map(path)
    np.savez(entry_for(path), plain=np.array([Trap()]))
    assert cached_map(path) is None
    assert not (tmp_path / "sprung").exists()


def test_maps_open_without_a_cache_folder(path, tmp_path):
    (tmp_path / "home").write_text("a file, so no folder can be made in it")
    assert_same_network(load_map(path), TOWN.network)


def test_a_full_disk_leaves_the_earlier_entry_whole(path, monkeypatch):
    def fill_the_disk(draft, **arrays):
        draft.write_bytes(b"PK")
        raise OSError(errno.ENOSPC, "No space left on device")

    network = load_map(path)
    monkeypatch.setattr(np, "savez", fill_the_disk)
    write_entry(entry_for(path), network)
    assert list(entry_for(path).parent.iterdir()) == [entry_for(path)]
    assert_same_network(cached_map(path), network)


def test_a_kill_leaves_the_earlier_entry_whole_and_its_draft_is_cleared_later(path):
    network, entry = load_map(path), entry_for(path)
    code = """
import os, pathlib, sys, numpy
from navapp.formats.map_cache import read_entry, write_entry
numpy.savez = lambda draft, **arrays: (draft.write_bytes(b"PK"), os._exit(9))
write_entry(pathlib.Path(sys.argv[1]), read_entry(pathlib.Path(sys.argv[1])))
"""
    assert python(code, entry).returncode == 9
    assert_same_network(cached_map(path), network)
    (draft,) = set(entry.parent.iterdir()) - {entry}
    os.utime(draft, (0, 0))
    write_entry(entry, network)
    assert list(entry.parent.iterdir()) == [entry]


def test_writers_and_readers_at_once_always_see_a_whole_entry(path):
    network, entry = load_map(path), entry_for(path)
    with ThreadPoolExecutor(4) as pool:
        for seen in pool.map(lambda _: write_entry(entry, network) or read_entry(entry), range(16)):
            assert_same_network(seen, network)


def test_the_entries_used_longest_ago_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(map_cache, "MOST_ENTRIES", 3)
    for age, name in enumerate("abc"):
        write_entry(tmp_path / f"{name}.npz", TOWN.network)
        os.utime(tmp_path / f"{name}.npz", (age, age))
    read_entry(tmp_path / "a.npz")
    write_entry(tmp_path / "d.npz", TOWN.network)
    assert sorted(entry.stem for entry in tmp_path.iterdir()) == ["a", "c", "d"]
