"""The process around the window: getting a display, keeping the GUI thread free, and ending at once."""

import builtins
import ctypes
import gc
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, cast

from PySide6.QtCore import QMessageLogContext, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from navapp.core.errors import NavappError
from navapp.core.folders import bundled
from navapp.core.version import VERSION
from navapp.gui.model.child import end_children
from navapp.gui.model.jobs import stop_jobs

_WITHOUT_WINDOW = "These need none: navapp route, drive, experiment, record, and --screenshot PNG."
_BAD_INPUT = 2
_SWITCH_S = 0.001  # how long the GUI thread may wait for the GIL, each time it needs it
_HOUSEKEEPING_MS = 100
_DUE_AT = (700, 5, 5)  # new objects, then collections of the generation before
_IMPORT_OBJECTS = 20_000
_LONG_COLLECTION_S = 0.012
_JOIN_S = 0.15
_M_ARENA_MAX = -8  # in glibc's malloc.h


def application(*, needs_display: bool = True) -> QApplication:
    """The one application, made on the first call."""
    if existing := QApplication.instance():
        return cast(QApplication, existing)
    arguments = ["navapp"]
    if not needs_display and not _has_display():
        arguments += ["-platform", "offscreen"]
    elif not _has_display():
        raise NavappError(f"The window needs a display, and there is none. {_WITHOUT_WINDOW}")
    # PySide reads the source of every module imported after it, in search of a feature that we do not use.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    _share_heaps()
    app = _connect(arguments)
    app.setApplicationName("navapp")
    app.setApplicationVersion(VERSION)
    app.setDesktopFileName("navapp")
    app.setWindowIcon(QIcon(str(bundled("resources") / "navapp.svg")))
    sys.setswitchinterval(_SWITCH_S)
    gc.disable()
    housekeeping = QTimer(app)
    housekeeping.timeout.connect(collect_garbage)  # Python also gets to handle signals this way
    housekeeping.start(_HOUSEKEEPING_MS)
    return app


def collect_garbage() -> None:
    """On the GUI thread only: left to itself, Python could destroy a widget on any thread."""
    counts = gc.get_count()
    if counts[0] > _IMPORT_OBJECTS:  # a library has been loaded, and none of it is garbage
        gc.freeze()
        return
    due = [count > limit for count, limit in zip(counts, _DUE_AT, strict=True)]
    if due[0]:
        start_s = time.thread_time()
        gc.collect(2 if due[2] else 1 if due[1] else 0)
        if time.thread_time() - start_s > _LONG_COLLECTION_S:
            gc.freeze()  # the survivors are not searched again; they still go when their last reference does


def on_termination(close: Callable[[], object]) -> None:
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda *_: QTimer.singleShot(0, close))


def leave(code: int) -> int:
    """Stop all work. If some cannot be interrupted, as compiling cannot, the process ends here."""
    if not _stop_work():
        _exit_now(code)
    return code


def end_process(refusal: NavappError | None) -> NoReturn:
    """Once the window has closed. Python would take longer to take numba and Qt apart than all else."""
    _stop_work()
    if refusal:
        _refuse(str(refusal))
    _exit_now(0)


def _stop_work() -> bool:
    has_stopped = stop_jobs(_JOIN_S)
    end_children()
    return has_stopped


def _share_heaps() -> None:
    """glibc gives threads heaps of their own, and each would keep the room of the tiles once drawn in it."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)


def _has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, names))


def _connect(arguments: list[str]) -> QApplication:
    """Qt aborts where it cannot reach the display, so its last words are caught."""
    complaints: list[str] = []

    def listen(kind: QtMsgType, _: QMessageLogContext, message: str) -> None:
        if kind != QtMsgType.QtFatalMsg:
            complaints.append(message.strip())
            return
        cause = f" (Qt says: {complaints[0].splitlines()[0]})" if complaints else ""
        _refuse(f"The window needs a display, and cannot open one{cause}. {_WITHOUT_WINDOW}")

    qInstallMessageHandler(listen)
    try:
        return QApplication(arguments)
    finally:
        qInstallMessageHandler(_print_message)


def _print_message(kind: QtMsgType, _: QMessageLogContext, message: str) -> None:
    # Without a screen, Qt remarks on each thing that it cannot ask of a window manager.
    if sys.stderr and not message.startswith("This plugin does not support"):
        print(message, file=sys.stderr)


def _refuse(message: str) -> NoReturn:
    printable = "".join(character if character.isprintable() else " " for character in message)
    print(f"navapp: {printable}", file=sys.stderr)
    _exit_now(_BAD_INPUT)


def _exit_now(code: int) -> NoReturn:
    for output in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError):  # there is no console, or its pipe has closed
            output.flush()
    os._exit(code)
