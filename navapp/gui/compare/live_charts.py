"""The drawer's charts, which follow the drive while they are on screen."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from navapp.gui.charts.chart import Chart
from navapp.gui.charts.export import export_picture, flat_button
from navapp.gui.charts.legend import Legend, router_keys
from navapp.gui.compare.series import COMPUTING, ESTIMATE, MESSAGES, ROADS_READ, export_ticks, shown_frames
from navapp.gui.theme import GHOST, Role, theme
from navapp.gui.widgets import filled, plain_label
from navapp.gui.window.main_window import MainWindow
from navapp.simulation.scenario import FeedKind

_TURN_MS = 60  # one chart is redrawn at a time, so that no frame of the maps waits for all of them


class LiveCharts(QWidget):
    def __init__(self, window: MainWindow, run_batch: Callable[[], None]) -> None:
        super().__init__()
        self._workspace, self._playback = window.workspace, window.playback
        self.charts = {
            measure: Chart(measure.title, log_y=measure.logarithmic)
            for measure in (ESTIMATE, COMPUTING, ROADS_READ, MESSAGES)
        }
        self.curves: dict[tuple[Any, str], Any] = {}
        self._drawn_for: object = None
        self._stale = list(self.charts)
        self._turns = QTimer(self, interval=_TURN_MS)
        self._turns.timeout.connect(self._redraw_one)

        self._legend, self._figure = Legend(), QWidget()
        row, side = QHBoxLayout(), QVBoxLayout()
        row.setSpacing(12)
        for chart in self.charts.values():
            row.addWidget(chart, 1)
        figure = QVBoxLayout(self._figure)
        figure.setContentsMargins(0, 0, 0, 0)
        figure.setSpacing(0)
        figure.addLayout(row, 1)
        figure.addLayout(
            filled(QHBoxLayout(), self._legend, None, plain_label("by minutes into the drive", Role.CAPTION))
        )
        picture = partial(export_picture, window, self._figure, "charts.png")
        side.addWidget(flat_button("Run 100 trips", "dice-multiple-outline", run_batch))
        side.addStretch()
        side.addWidget(flat_button("Export CSV", "table", partial(export_ticks, window)))
        side.addWidget(flat_button("Export PNG", "image-outline", picture))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(16, 10, 10, 6)
        layout.addWidget(self._figure, 1)
        layout.addLayout(side)

        for signal in (self._playback.frame_changed, self._playback.ghost_changed, theme().changed):
            signal.connect(self._mark_stale)

    @property
    def is_current(self) -> bool:
        return not self._stale

    def showEvent(self, event: QShowEvent) -> None:
        self._mark_stale()

    def _mark_stale(self) -> None:
        self._stale += [measure for measure in self.charts if measure not in self._stale]
        if self.isVisible() and not self._turns.isActive():
            self._turns.start()
            self._redraw_one()

    def _redraw_one(self) -> None:
        if not (self._stale and self.isVisible()):
            self._turns.stop()
            return
        self._make_curves()
        measure, frames = self._stale.pop(0), shown_frames(self._playback)
        chart, minutes = self.charts[measure], [frame.start_s / 60 for frame in frames]
        for router in self._workspace.scenario.routers if chart.isVisible() else ():
            values = [measure.of(frame.cars[router]) for frame in frames]
            chart.fill(self.curves[measure, router], minutes, np.array(values, np.float64))
        until = max([*minutes[-1:], 1.0])
        if measure is ESTIMATE:
            ghost = self._playback.ghost
            chart.fill(
                self.curves[measure, GHOST], [0, until], [ghost.travel_time_s / 60 if ghost else np.nan] * 2
            )
        chart.set_empty(not frames)
        chart.plot.setXRange(0, until, padding=0.01)

    def _make_curves(self) -> None:
        scenario = self._workspace.scenario
        self.charts[MESSAGES].setVisible(scenario.feed.kind != FeedKind.LIVE)
        if self._drawn_for == (scenario.routers, theme().colours):
            return
        self._drawn_for, self.curves = (scenario.routers, theme().colours), {}
        self._legend.show_keys(router_keys([*scenario.routers, GHOST]))
        for measure, chart in self.charts.items():
            chart.clear()
            for router in reversed(scenario.routers):
                self.curves[measure, router] = chart.curve(theme().router(router))
        self.curves[ESTIMATE, GHOST] = self.charts[ESTIMATE].curve(theme().router(GHOST), dashed=True)
