"""The map widget."""

import math
import time
from dataclasses import replace

from PySide6.QtCore import QEvent, QMargins, QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QHideEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from navapp.gui.map import furniture
from navapp.gui.map.camera import Camera
from navapp.gui.map.cartography import Grid
from navapp.gui.map.congestion import Channel
from navapp.gui.map.gestures import Gestures, MapEvent, Tool
from navapp.gui.map.hover import HoverCard, describe_link, link_under
from navapp.gui.map.labels import LabelView
from navapp.gui.map.layer import Layer
from navapp.gui.map.scene import MapScene
from navapp.gui.map.signs import Signs
from navapp.gui.map.sprites import blit, sprite
from navapp.gui.map.style import map_inks
from navapp.gui.map.viewport import Viewport
from navapp.gui.map.workshop import Job, Urgency
from navapp.gui.theme import theme
from navapp.traffic.conditions import Knowledge

_PADDING_PX = 44  # round what the camera holds: room for a pin
_SIZE_STEP_PX = 16  # views of nearly the same size get the same scale, and so share their tiles
_SETTLE_MS = 120
_HOVER_MS = 250


class MapView(QWidget):
    clicked = Signal(object)  # a MapEvent, as for the next two
    context_requested = Signal(object)
    hovered = Signal(object)
    left = Signal()
    drawn = Signal()  # once per scene, when its tiles first fill the view

    def __init__(
        self,
        scene: MapScene | None = None,
        camera: Camera | None = None,
        name: str = "Map",
        legend: bool = True,
        zoom_buttons: bool = True,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.scene: MapScene | None = None
        self.camera = camera or Camera()
        self.legend = legend
        self.layers: list[Layer] = []
        self._margins = QMargins()
        self._known: Channel | None = None
        self._gestures, self._signs, self._labels = Gestures(self), Signs(), LabelView()
        self._viewport: tuple[object, tuple, Viewport] | None = None
        self._scale, self._rescaled_s = 0.0, -math.inf
        self._announced = self._finished = False
        self._pointer: QPointF | None = None
        self._card = HoverCard(self)
        self._buttons = furniture.ZoomButtons(self, self._gestures.zoom, self._gestures.show_whole_map)
        self._buttons.setVisible(zoom_buttons)
        self._again = QTimer(self, singleShot=True)
        self._again.timeout.connect(self._repaint)
        self._hover = QTimer(self, interval=_HOVER_MS)
        self._hover.timeout.connect(self._describe_road)

        self.setAccessibleName(name)
        self.setAccessibleDescription("Arrow keys pan, plus and minus zoom, and Enter clicks the middle.")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(120, 100)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        theme().changed.connect(self._repaint)
        self.camera.changed.connect(self._repaint)
        self.set_scene(scene)

    def set_scene(self, scene: MapScene | None) -> None:
        if scene is self.scene:
            return
        self._gestures.abandon()
        if self.scene is not None:
            self.scene.workshop.order(id(self), ())
            self.scene.changed.disconnect(self._repaint)
            self.scene.frame_shown.disconnect(self._follow_closures)
        self.scene, self._known, self._announced = scene, None, False
        self._signs, self._labels, self._scale = Signs(), LabelView(), 0.0
        if scene is not None:
            scene.changed.connect(self._repaint)
            scene.frame_shown.connect(self._follow_closures)
            self.camera.keep_within(scene.network.bounds)
        self._repaint()

    def set_camera(self, camera: Camera) -> None:
        self.camera.changed.disconnect(self._repaint)
        self.camera = camera
        camera.changed.connect(self._repaint)
        if self.scene is not None:
            camera.keep_within(self.scene.network.bounds)
        self._repaint()

    def set_margins(self, margins: QMargins) -> None:
        """The room that other widgets cover. The camera's centre is shown in the middle of the rest."""
        self._margins = margins
        self._repaint()

    def add_layer(self, layer: Layer) -> None:
        if layer not in self.layers:
            self.layers.append(layer)
            layer.changed.connect(self._repaint)
            self._repaint()

    def remove_layer(self, layer: Layer) -> None:
        if layer in self.layers:
            self.layers.remove(layer)
            layer.changed.disconnect(self._repaint)
            self._repaint()

    def add_tool(self, tool: Tool) -> None:
        self.remove_tool(tool)
        self._gestures.tools.append(tool)

    def remove_tool(self, tool: Tool) -> None:
        if tool in self._gestures.tools:
            self._gestures.abandon(only=tool)
            self._gestures.tools.remove(tool)

    def show_knowledge(self, knowledge: Knowledge | None) -> None:
        """Colour the roads by what one car knows, or with None by the truth again."""
        if knowledge is None or self.scene is None:
            self._known = None
        else:
            readings = replace(self.scene.truth.latest, incidents=(), knowledge=knowledge)
            if self._known is None:
                self._known = Channel(readings)
                self._known.changed.connect(self._repaint)
            elif self._known.latest.knowledge is not knowledge:
                self._known.offer(readings)
        self._repaint()

    @property
    def viewport(self) -> Viewport:
        pose = self.camera.pose
        abreast = tuple(id(layer) for layer in self.layers if layer.abreast and layer.visible)
        free = self.rect().marginsRemoved(self._margins)
        shape = (self.width(), self.height(), self.devicePixelRatioF(), abreast, free)
        if self._viewport is None or self._viewport[0] is not pose or self._viewport[1] != shape:
            rooms = (max(side - 2 * _PADDING_PX, side * 0.7) for side in (free.width(), free.height()))
            scale = min(
                max(room // _SIZE_STEP_PX, 1) * _SIZE_STEP_PX / size_m
                for room, size_m in zip(rooms, pose.size_m.tolist(), strict=True)
            )
            # Rounded, so that zooming in and out again finds the same tiles.
            scale = 2 ** (round(math.log2(scale) * 4096) / 4096)
            (x, y), focus = pose.centre.tolist(), QRectF(free).center()
            viewport = Viewport((x, y), (focus.x(), focus.y()), scale, pose.rotation_deg, *shape[:4])
            self._viewport = pose, shape, viewport
        return self._viewport[2]

    def event_at(
        self, pos: QPointF, modifiers: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier
    ) -> MapEvent:
        return MapEvent(self, self.viewport.to_map(pos), pos, self.mapToGlobal(pos.toPoint()), modifiers)

    def finish_drawing(self) -> None:
        """Draw all that is missing here and now, so that the next paint is complete."""
        if self.scene is None:
            return
        self._channel(self.scene).catch_up()
        self._scale, self._rescaled_s, self._finished = self.viewport.scale, -math.inf, True
        while jobs := self._jobs(self.scene, self._grid(), ahead=False):
            self.scene.workshop.do_now(jobs)
        self.update()

    def to_image(self) -> QImage:
        """A complete frame without the buttons. The view need not be shown."""
        self.finish_drawing()
        with sprite(QRectF(self.rect()), self.devicePixelRatioF()) as (image, painter):
            self._paint(painter)
        return image

    def sizeHint(self) -> QSize:
        return QSize(480, 360)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            complete = self._paint(painter)
            if self.hasFocus() and self._gestures.aiming:
                furniture.paint_crosshair(painter, QPointF(*self.viewport.focus))
            if self.property("keyboardFocus"):
                painter.setPen(QPen(theme().colours.accent, 4))
                painter.drawRect(self.rect())
        if complete and not self._announced:
            self._announced = True
            self.drawn.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        gap = furniture.GAP_PX
        self._buttons.move(
            self.width() - self._buttons.width() - gap, self.height() - self._buttons.height() - 3 * gap
        )

    def hideEvent(self, event: QHideEvent) -> None:
        self._gestures.abandon()
        self._point_at(None)
        if self.scene is not None:
            self.scene.workshop.order(id(self), ())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and self.scene is not None:
            self._gestures.pinch(event)
            return True
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and self._gestures.takes(event)
        ):
            event.accept()
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._point_at(None)
        if self.scene is not None:
            self._gestures.press(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.scene is not None:
            self._point_at(None if event.buttons() else event.position())
            self._gestures.move(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._gestures.release(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.scene is not None and event.button() == Qt.MouseButton.LeftButton:
            self._gestures.double_click(self.event_at(event.position(), event.modifiers()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._point_at(None)
        self._gestures.wheel(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.scene is not None and self._gestures.takes(event):
            self._gestures.key(event)
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._gestures.abandon()
        if self.scene is not None:
            by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
            self.context_requested.emit(
                self.event_at(QPointF(event.pos()) if by_mouse else QPointF(*self.viewport.focus))
            )

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._gestures.aiming = False
        super().focusOutEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)
        self.left.emit()

    def _repaint(self) -> None:
        self.update()

    def _channel(self, scene: MapScene) -> Channel:
        return self._known or scene.truth

    def _follow_closures(self) -> None:
        if self._known is not None and self.scene is not None:
            self._known.offer(replace(self._known.latest, closed_roads=self.scene.truth.latest.closed_roads))

    def _grid(self) -> Grid:
        """Tiles of the view's very scale; but while that keeps changing, of the nearest power of two."""
        viewport, now_s = self.viewport, time.monotonic()
        scale = viewport.scale
        if scale != self._scale:
            self._scale, self._rescaled_s = scale, now_s if self._scale and self._announced else -math.inf
        if now_s < self._rescaled_s + _SETTLE_MS / 1000:
            scale = 2.0 ** round(math.log2(scale))
            self._again.start(_SETTLE_MS)
        return Grid(scale, viewport.pixel_ratio, theme().colours.dark)

    def _jobs(self, scene: MapScene, grid: Grid, ahead: bool) -> list[Job]:
        viewport = self.viewport
        return [
            *scene.tiles.jobs(viewport, grid, self._channel(scene), ahead),
            *(job for layer in self.layers if layer.visible for job in layer.jobs(viewport)),
            *self._labels.jobs(scene.labels, viewport, grid),
        ]

    def _paint(self, painter: QPainter) -> bool:
        """Returns whether the tiles filled the view."""
        scene, viewport = self.scene, self.viewport
        if scene is None:
            painter.fillRect(self.rect(), map_inks(theme().colours.dark).land)
            return False
        grid, channel = self._grid(), self._channel(scene)
        jobs = self._jobs(scene, grid, ahead=self._announced and not self._finished)
        if scene.tiles.paint(painter, viewport, grid, channel, fade=not self._finished):
            self._again.start(30)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        layers = sorted((layer for layer in self.layers if layer.visible), key=lambda layer: layer.z)
        for layer in layers:
            painter.save()
            layer.paint(painter, viewport)
            painter.restore()
        self._labels.paint(painter, viewport)
        self._signs.paint(painter, viewport, channel.shown)
        for layer in layers:
            painter.save()
            layer.paint_over(painter, viewport)
            painter.restore()
        self._paint_furniture(painter, scene)
        self._finished = False
        scene.workshop.order(id(self), jobs)
        return all(job.urgency != Urgency.MISSING for job in jobs)

    def _paint_furniture(self, painter: QPainter, scene: MapScene) -> None:
        viewport, gap, ratio = self.viewport, furniture.GAP_PX, self.viewport.pixel_ratio
        projection = scene.network.projection
        # Mercator's metres are true only at the map's middle latitude.
        latitude = float(projection.to_lat_lon(viewport.centre)[0])
        metres_per_px = (
            math.cos(math.radians(latitude)) / math.cos(math.radians(projection.lat)) / viewport.scale
        )
        bottom = float(self.height() - gap)
        if scene.from_osm:
            furniture.paint_credit(painter, QPointF(self.width(), self.height()), self.width() < 300, ratio)
        if self.legend or self._known is not None:
            legend = furniture.legend_sprite(self._known is not None, self.width() - 56, ratio)
            if legend.width() / ratio > self.width() - 180:
                bottom -= 12  # above the credit
            bottom -= legend.height() / ratio
            blit(painter, QPointF(gap, bottom), legend)
            bottom -= 4
        furniture.paint_scale(painter, QPointF(gap, bottom), metres_per_px, scene.miles, ratio)

    def _point_at(self, pos: QPointF | None) -> None:
        self._pointer = pos
        if pos is None:
            self._hover.stop()
            self._card.hide()
        elif self._card.isVisible():
            self._describe_road()
        else:
            self._hover.start()

    def _describe_road(self) -> None:
        scene, pointer = self.scene, self._pointer
        if (
            scene is None
            or pointer is None
            or not self._announced
            or (link := link_under(scene.atlas, self.viewport, self.viewport.to_map(pointer))) is None
        ):
            self._card.hide()
        else:
            text = describe_link(self._channel(scene).latest, link, scene.miles)
            self._card.show_beside(pointer.toPoint(), text, self)


def finish_drawing_in(widget: QWidget) -> None:
    """Make ready for `widget.grab()`: every map in it will be complete."""
    views = [widget] if isinstance(widget, MapView) else widget.findChildren(MapView)
    if not widget.isVisible():
        widget.grab(widget.rect().adjusted(0, 0, 1 - widget.width(), 1 - widget.height()))  # lays it out
    for view in views:
        if view is widget or view.isVisibleTo(widget):
            view.finish_drawing()
