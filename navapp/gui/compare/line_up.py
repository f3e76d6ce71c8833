"""Changing which cars drive, without losing the moment that is shown."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton

from navapp.gui.panels.maps import Maps
from navapp.gui.theme import Role, icon, styled, theme
from navapp.routing.registry import router_names, router_title
from navapp.simulation.scenario import Scenario


def apply_in_place(maps: Maps, scenario: Scenario, label: str, *, merge: bool = False) -> None:
    """Playback rewinds to where the new drive differs; this takes it back to the same time."""
    time_s = maps.playback.sought_s
    if maps.workspace.apply(scenario, label, merge=merge):
        maps.playback.seek(time_s)


def set_routers(maps: Maps, routers: Sequence[str], label: str) -> None:
    apply_in_place(maps, replace(maps.workspace.scenario, routers=tuple(routers)), label)


def add_router(maps: Maps, router: str) -> None:
    set_routers(maps, (*maps.workspace.scenario.routers, router), f"Add {router_title(router)}")


def remove_router(maps: Maps, router: str) -> None:
    others = [each for each in maps.workspace.scenario.routers if each != router]
    set_routers(maps, others, f"Remove {router_title(router)}")


def replace_router(maps: Maps, old: str, new: str) -> None:
    """If the new one drives already, the two change places."""
    routers = [{old: new, new: old}.get(each, each) for each in maps.workspace.scenario.routers]
    set_routers(maps, routers, f"Show {router_title(new)}")


class RouterButton(QPushButton):
    """Opens a menu of routers, the user's own among them."""

    def __init__(
        self, name: str, offered: Callable[[], Sequence[str]], choose: Callable[[str], None]
    ) -> None:
        super().__init__(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        styled(self, Role.FLAT).setAccessibleName(name)
        self._offered, self._choose = offered, choose
        self.choices = QMenu(self)
        self.choices.aboutToShow.connect(self._fill)
        self.setMenu(self.choices)

    def _fill(self) -> None:
        self.choices.clear()
        for router in self._offered():
            action = self.choices.addAction(icon("circle", theme().router(router)), router_title(router))
            action.triggered.connect(lambda _=False, router=router: self._choose(router))


class AddButton(RouterButton):
    def __init__(self, maps: Maps) -> None:
        def absent() -> list[str]:
            return [router for router in router_names() if router not in maps.workspace.scenario.routers]

        super().__init__("Add a car", absent, lambda router: add_router(maps, router))
        self.setIcon(icon("plus"))
        self._absent = absent
        maps.workspace.scenario_changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        self.setEnabled(bool(self._absent()))
