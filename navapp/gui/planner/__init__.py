"""Planning a trip: the sidebar, and the tools and layers on every map.

- The *editor* turns what the user does into undoable changes of the scenario.
- The *offers* are the fastest route and its alternatives, as they stand at departure.
- The *guide* follows the leading car, the scenario's first, and keeps its turn list.
- A *mode* decides what a click on the map does.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from navapp.gui.window.main_window import MainWindow


def install(window: "MainWindow") -> None:
    from navapp.gui.planner.planner import Planner

    Planner(window)
