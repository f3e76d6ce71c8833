"""Three linked panels in 1600×900, in software, while cars drive and the camera pans and zooms.

A frame's time is wall time from moving the cars and the camera until all three panels are painted, so it
includes waiting for the GIL while tiles are drawn. Frames are asked for 60 times a second, and traffic
changes 10 times a second. The peer draws the same roads as one antialiased pyqtgraph curve per panel, with
no cars, traffic or names, at every tenth pose of the same tour: as hairlines, and three pixels wide.
All take turns over several rounds, since a shared machine's speed drifts.
"""

import math
import tempfile
import time
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QHBoxLayout, QWidget

from navapp.formats.maps import import_map, load_map
from navapp.gui.map import Camera, CarLayer, MapScene, MapView, PinsLayer, finish_drawing_in, stop_pins
from navapp.gui.process import application
from navapp.gui.theme import theme
from navapp.simulation.drive import Drive
from navapp.simulation.scenario import Scenario
from navapp.simulation.trips import opening_trip
from tests.benchmarks.figures import Figure
from tests.benchmarks.tenfold import write_tenfold

ROUNDS = 3
FRAMES = 600
FRAME_S = 1 / 60
FRAMES_PER_TICK = 6
TICKS = 25  # the drive is replayed, since a car that has arrived costs less
PEER_STRIDE = 10
PEER_WIDTHS_PX = (1, 3)
SPEED_TARGET = 15
GROWTH_TARGET = 1.5


def measure(map_name):
    application(needs_display=False)
    theme()
    network = load_map(map_name)
    with tempfile.TemporaryDirectory() as folder:
        tenfold = import_map(write_tenfold(map_name, Path(folder) / "tenfold.osm.pbf"))
    runs = [partial(time_map_views, each, opening_trip(network)) for each in (network, tenfold)]
    runs += [partial(time_curves, network, width_px) for width_px in PEER_WIDTHS_PX]
    rounds = [[run() for run in runs] for _ in range(ROUNDS)]
    (ours, cpu), (larger, larger_cpu), *curves = map(np.hstack, zip(*rounds, strict=True))
    for width_px, (peers, peer_cpu) in zip(PEER_WIDTHS_PX, curves, strict=True):
        ratio = p95(peers) / p95(ours)
        yield Figure(
            f"frame, 95th percentile, against plain pyqtgraph curves of {width_px} px",
            f"{ratio:.1f} times as fast",
            f"{SPEED_TARGET} times",
            ratio >= SPEED_TARGET,
            f"{p95(ours):.1f} ms against {p95(peers):.0f} ms; median {np.median(ours):.1f} ms, "
            f"worst {max(ours):.0f} ms; CPU time {p95(cpu):.1f} ms against {p95(peer_cpu):.0f} ms",
        )
    growth = p95(larger) / p95(ours)
    yield Figure(
        "the same frame with ten times the roads",
        f"{growth:.2f} times as long",
        f"at most {GROWTH_TARGET}",
        growth <= GROWTH_TARGET,
        f"{p95(larger):.1f} ms, worst {max(larger):.0f} ms; CPU time {p95(larger_cpu):.1f} ms",
    )


def p95(times_ms):
    return float(np.percentile(times_ms, 95))


def tour(stops_xy):
    """Centre and span per frame: hold still, pan in a circle, then zoom out to 30 km and in to 400 m."""
    middle, span_m = stops_xy.mean(axis=0), float(np.ptp(stops_xy, axis=0).max()) * 1.3
    for frame in range(FRAMES):
        done = frame / FRAMES
        angle = 2 * math.pi * np.interp(done, (0.2, 0.5), (0, 1))
        spans_m = np.log([span_m, 30_000, 400, span_m])
        yield (
            middle + 0.4 * span_m * np.array([math.sin(angle), 1 - math.cos(angle)]),
            math.exp(np.interp(done, (0.5, 0.62, 0.88, 1), spans_m)),
        )


def three_panels(panels):
    window = QWidget()
    row = QHBoxLayout(window)
    row.setContentsMargins(0, 0, 0, 0)
    row.setSpacing(0)
    for panel, width in zip(panels, (800, 400, 400), strict=True):
        panel.setFixedSize(width, 900)
        row.addWidget(panel)
    window.show()
    application().processEvents()
    return window


def time_map_views(network, stops):
    """Wall and CPU milliseconds per frame."""
    scenario = Scenario(stops=stops)
    drive = Drive(network, scenario)
    ticks, stops_xy = list(islice(drive.frames(), TICKS)), np.array([snap.xy for snap in drive.snaps])
    scene, camera, pins = MapScene(network), Camera(), PinsLayer()
    pins.show(stop_pins(stops_xy))
    cars = [CarLayer(router) for router in scenario.routers]
    views = [MapView(scene, camera, legend=large, zoom_buttons=large) for large in (True, False, False)]
    for view, car in zip(views, cars, strict=True):
        view.add_layer(car)
        view.add_layer(pins)
    window, poses = three_panels(views), list(tour(stops_xy))
    camera.move_to(*poses[0])
    finish_drawing_in(window)
    application().processEvents()

    wall_ms, cpu_ms = [], []
    for frame, pose in enumerate(poses):
        start_s, start_cpu_s = time.perf_counter(), time.thread_time()
        tick, within = divmod(frame, FRAMES_PER_TICK)
        now = ticks[tick % len(ticks)]
        scene.show_frame(now)
        for car in cars:
            car.show(network, now.cars[car.router], now.start_s + scenario.tick_s * within / FRAMES_PER_TICK)
        camera.move_to(*pose)
        application().processEvents()
        wall_ms.append(1000 * (time.perf_counter() - start_s))
        cpu_ms.append(1000 * (time.thread_time() - start_cpu_s))
        time.sleep(max(start_s + FRAME_S - time.perf_counter(), 0))
    scene.close()
    window.close()
    return wall_ms, cpu_ms


def time_curves(network, width_px):
    connect = np.ones(len(network.points.xy), np.bool_)
    connect[network.links.first_point[1:] - 1] = False
    views = [pg.GraphicsView() for _ in range(3)]
    boxes = [pg.ViewBox(lockAspect=True) for _ in views]
    for view, box in zip(views, boxes, strict=True):
        view.setCentralItem(box)
        curve = pg.PlotCurveItem(
            *network.points.xy.T,
            connect=connect,
            pen=pg.mkPen(width=width_px),
            antialias=True,
            skipFiniteCheck=True,
        )
        if width_px > 1:  # one wide path would take minutes
            curve.setSegmentedLineMode("on")
        box.addItem(curve)
    window = three_panels(views)
    stops_xy = np.array([network.projection.to_xy(stop.lat, stop.lon) for stop in opening_trip(network)])
    wall_ms, cpu_ms = [], []
    for (x, y), span_m in islice(tour(stops_xy), 0, None, PEER_STRIDE):
        start_s, start_cpu_s = time.perf_counter(), time.thread_time()
        for box in boxes:
            box.setRange(xRange=(x - span_m / 2, x + span_m / 2), yRange=(y - span_m / 2, y + span_m / 2))
        application().processEvents()
        wall_ms.append(1000 * (time.perf_counter() - start_s))
        cpu_ms.append(1000 * (time.thread_time() - start_cpu_s))
    window.close()
    return wall_ms, cpu_ms
