"""The menu entry that downloads a map by the name of its place."""

from PySide6.QtCore import QPoint, Qt

from navapp.gui.window.main_window import MainWindow
from navapp.gui.window.menus import Section

TOP_PX = 48


def install(window: MainWindow) -> None:
    def show_dialog() -> None:
        from navapp.gui.download.dialog import DownloadDialog

        dialog = DownloadDialog(window.workspace.preferences, window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.downloaded.connect(window.files.open_map)
        # It grows downwards as places are found, so it starts near the top.
        dialog.move(window.mapToGlobal(QPoint((window.width() - dialog.sizeHint().width()) // 2, TOP_PX)))
        dialog.open()

    action = window.add_action(Section.OPEN, "Do&wnload a map…", show_dialog, icon="download-outline")
    window.file_menu.map_actions.append(action)
