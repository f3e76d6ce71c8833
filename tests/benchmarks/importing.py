"""Importing a map against osmnx, reopening it, and importing ten times as much.

Each run has a process of its own, so that its peak memory is its own. Loading libraries is not timed.
"""

import multiprocessing
import os
import re
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from navapp.formats.map_file import MapFormat, map_format
from navapp.formats.maps import load_map, map_path
from tests.benchmarks.figures import Figure


class Run(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    roads: int

    def __str__(self):
        return f"{self.wall_s:.3g} s ({self.cpu_s:.3g} s CPU), {self.peak_mb:.0f} MB, {self.roads:,} roads"


def measure(map_name: str) -> Iterator[Figure]:
    path = map_path(map_name)
    if map_format(path) is MapFormat.GRAPHML:
        yield Figure("import", "not measured", detail="osmnx.graph_from_xml needs an OSM file")
        return
    with TemporaryDirectory() as scratch:
        home = Path(scratch)
        ours = apart(open_with_navapp, path, home)
        again = apart(open_with_navapp, path, home)
        apart(write_roads_as_xml, path, home / "roads.osm")
        peer = apart(open_with_osmnx, home / "roads.osm")
        yield speed_up("import against osmnx.graph_from_xml", peer, ours, f"{ours}; osmnx {peer}")
        yield Figure("import's peak memory", f"{ours.peak_mb:.0f} MB", "under 500 MB", ours.peak_mb < 500)
        yield speed_up("reopening against importing", ours, again, str(again))
        yield from tenfold_figures(path, home, ours)


def tenfold_figures(path, home, ours):
    from tests.benchmarks.tenfold import write_tenfold

    large = apart(open_with_navapp, apart(write_tenfold, path, home / "tenfold.osm.pbf"), home)
    for what, ratio in (("time", large.wall_s / ours.wall_s), ("memory", large.peak_mb / ours.peak_mb)):
        yield Figure(
            f"import {what} of ten times the roads", f"{ratio:.1f}×", "at most 12×", ratio <= 12, str(large)
        )


def speed_up(what, slow, fast, detail):
    ratio = slow.wall_s / fast.wall_s
    return Figure(what, f"{ratio:.1f}× as fast", "10×", ratio >= 10, detail)


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def open_with_navapp(path, home):
    """With the scenery, and with writing the cache."""
    os.environ["NAVAPP_HOME"] = str(home)
    import_module("navapp.formats.osm.importer")
    return timed(lambda: load_map(path).road_count)


def open_with_osmnx(path):
    import osmnx

    return timed(lambda: osmnx.graph_from_xml(path, retain_all=True).number_of_edges())


def timed(count_roads):
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    roads = count_roads()
    return Run(time.perf_counter() - wall_s, time.process_time() - cpu_s, peak_mb(), roads)


def peak_mb():
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would count the parent's peak too
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) * 1024 / 1e6
    if os.name == "nt":
        return import_module("psutil").Process().memory_info().peak_wset / 1e6
    resource = import_module("resource")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def write_roads_as_xml(path, target):
    """Only the ways that navapp keeps, less those that miss nodes, which osmnx refuses."""
    import numpy as np
    import osmium

    from navapp.formats.osm.source import NEGATIVE_IDS_FROM, tidy_osm

    ways = load_map(path).links.osm_way
    wanted, nodes = set(np.where(ways < 0, NEGATIVE_IDS_FROM - ways, ways).tolist()), set()
    with (
        tidy_osm(path) as source,
        osmium.SimpleWriter(osmium.io.File(target, "osm,add_metadata=false")) as writer,
    ):
        for way in osmium.FileProcessor(source).with_locations():
            if way.is_way() and way.id in wanted:
                if all(node.location.valid() for node in way.nodes):
                    nodes.update(node.ref for node in way.nodes)
                else:
                    wanted.remove(way.id)
        for item in osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY):
            if item.id in (nodes if item.is_node() else wanted):
                writer.add(item)
