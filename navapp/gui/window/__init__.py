"""The main window: its bars, menus and dialogs. Features add themselves to it through `MainWindow`."""
