"""The Navigate layout: the leading car's trip as its driver would see and hear it."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from navapp.gui.navigate.speech import find_engine
from navapp.gui.window.menus import Section

if TYPE_CHECKING:
    from PySide6.QtGui import QAction

    from navapp.gui.model.preferences import Preference
    from navapp.gui.window.main_window import MainWindow


def install(window: "MainWindow") -> None:
    preferences = window.workspace.preferences
    heading_up = _toggle(
        window,
        "Navigate &heading up",
        "Ctrl+Shift+H",
        "compass-outline",
        preferences.declare("heading_up", True),
    )
    voice = _toggle(
        window, "Navigate with &voice", "Ctrl+Shift+V", "volume-high", preferences.declare("voice", False)
    )
    engine = find_engine()
    if engine is None:
        voice.setEnabled(False)
        voice.setToolTip("No speech engine was found. Install speech-dispatcher or espeak-ng.")

    def build() -> QWidget:
        from navapp.gui.navigate.layout import NavigateLayout

        return NavigateLayout(window.maps, heading_up, voice, engine)

    window.add_layout("Navigate", "navigation-variant-outline", build)


def _toggle(
    window: "MainWindow", text: str, keys: str, icon: str, preference: "Preference[bool]"
) -> "QAction":
    action = window.add_action(Section.VIEW, text, preference.set, keys, icon, checkable=True)
    action.setChecked(preference.value)
    return action
