"""The menu entry that downloads a map by the name of its place."""

from PySide6.QtCore import Qt

from navapp.gui.window.main_window import MainWindow
from navapp.gui.window.menus import Section


def install(window: MainWindow) -> None:
    def show_dialog() -> None:
        from navapp.gui.download_dialog import DownloadDialog

        dialog = DownloadDialog(window.workspace.preferences, window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.downloaded.connect(window.files.open_map)
        dialog.open()

    action = window.add_action(Section.OPEN, "Do&wnload a map…", show_dialog, icon="download-outline")
    window.file_menu.map_actions.append(action)
