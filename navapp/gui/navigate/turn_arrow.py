"""The next manoeuvre, drawn on the route itself."""

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from navapp.gui.map import CarLayer, Layer, Viewport
from navapp.network.path import Polyline

_BEFORE_PX, _AFTER_PX = 34, 30
_HEAD_PX = 13
_FROM_SCALE = 0.25  # pixels per metre; further out, it would cover several junctions
_INK, _EDGE = "#ffffff", "#1a2130"  # legible on any route and in both themes


class TurnArrow(Layer):
    z = CarLayer.z - 1  # it paints over the names, so it lies above the route and below the car

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.turn: tuple[Polyline, float] | None = None  # the route, and how far along it

    def paint_over(self, painter: QPainter, viewport: Viewport) -> None:
        if self.turn is None or viewport.scale < _FROM_SCALE:
            return
        line, at_m = self.turn
        tip_m = at_m + _AFTER_PX / viewport.scale
        if tip_m > line.along_m[-1] or not viewport.rect.contains(viewport.point(line.position(at_m))):
            return
        shaft = viewport.to_screen(line.between(max(at_m - _BEFORE_PX / viewport.scale, 0.0), tip_m))
        turn = np.radians(line.heading_deg(tip_m) - viewport.rotation_deg)
        ahead, aside = np.array([[np.sin(turn), -np.cos(turn)], [np.cos(turn), np.sin(turn)]]) * _HEAD_PX
        head = shaft[-1] + np.array([ahead, 0.62 * aside, -0.62 * aside])
        for colour, edge_px in ((_EDGE, 2.5), (_INK, 0.0)):
            painter.setBrush(QColor(colour))
            painter.setPen(
                QPen(QColor(colour), 5 + edge_px, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
            )
            painter.drawPolyline([QPointF(x, y) for x, y in shaft.tolist()])
            painter.setPen(QPen(QColor(colour), 0.5 + edge_px, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolygon([QPointF(x, y) for x, y in head.tolist()])
