"""The window's whole life: from the command line's wishes to the exit code."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt

from navapp.core.atomic import replacing
from navapp.core.errors import NavappError
from navapp.core.progress import silent
from navapp.gui.features import build_window
from navapp.gui.launch import Launch, launch_plan, launch_scenario
from navapp.gui.map import finish_drawing_in
from navapp.gui.model.compiling import prepare_kernels
from navapp.gui.model.jobs import Job, wait_for_jobs
from navapp.gui.process import application, leave, on_termination
from navapp.gui.window.crash_guard import guard_plan
from navapp.gui.window.errors import ErrorReporter
from navapp.simulation.scenario import Scenario

__all__ = ["Launch", "run"]

SCREENSHOT_SIZE = (1600, 900)


def run(launch: Launch) -> int:
    """Bad input raises `NavappError`, also when it is found after the window has opened."""
    scenario = launch_scenario(launch)
    if launch.screenshot:
        _take_screenshot(launch, scenario, launch.screenshot)
        return leave(0)
    app = application()
    window = build_window()
    ErrorReporter(window, window.workspace).install()
    failures: list[NavappError] = []

    def refuse(error: NavappError) -> None:
        failures.append(error)
        window.shut_down()

    window.closed.connect(lambda: app.exit(0))
    on_termination(window.shut_down)
    window.restore_arrangement()
    guard_plan(window)
    found = window.files.with_files_found(scenario) if launch.scenario else scenario
    window.files.open_plan(
        partial(launch_plan, launch, found or scenario),
        launch.scenario and launch.scenario.absolute(),
        is_unsaved=bool(launch.scenario)
        and (found != scenario or launch != Launch(scenario=launch.scenario)),
        failed=refuse,
    )
    compiling = Job(window)
    window.show_progress(compiling, cancellable=False)
    compiling.start(prepare_kernels, lambda _: None)
    window.show()
    app.exec()
    if failures:
        raise failures[0]
    return leave(0)


def _take_screenshot(launch: Launch, scenario: Scenario, path: Path) -> None:
    application(needs_display=False)
    plan = launch_plan(launch, scenario, silent)
    window = build_window()
    try:
        window.resize(*SCREENSHOT_SIZE)
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        window.show()
        window.workspace.open(*plan)
        window.playback.pause()
        window.playback.run_to((launch.ticks or 0) * scenario.tick_s)
        wait_for_jobs()
        window.maps.camera.arrive()
        finish_drawing_in(window)
        with replacing(path) as draft:
            draft.touch()  # it names the cause where Qt would only fail
            if not window.grab().save(str(draft), "PNG"):
                raise NavappError(f"Cannot write {path}.")
    finally:
        window.shut_down()
