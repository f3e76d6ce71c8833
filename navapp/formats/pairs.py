"""A table of trips, as `--pairs` takes it."""

from pathlib import Path

from navapp.formats.tables import Layout, column_names, open_table
from navapp.formats.text import MEGABYTE
from navapp.network.stops import Stop

COLUMNS = ("from_lat", "from_lon", "to_lat", "to_lon")
MAX_PAIRS = 1_000_000


def read_pairs(path: Path) -> list[tuple[Stop, Stop]]:
    expected = f"a header with the columns {', '.join(COLUMNS)}"
    with open_table(
        path, _layout, expected=expected, limit_bytes=200 * MEGABYTE, limit_rows=MAX_PAIRS
    ) as rows:
        values = [[row.number(column) for column in COLUMNS] for row in rows]
    return [(Stop(from_lat, from_lon), Stop(to_lat, to_lon)) for from_lat, from_lon, to_lat, to_lon in values]


def _layout(cells: list[str]) -> Layout | None:
    columns = column_names(cells)
    return Layout(columns) if columns.keys() >= set(COLUMNS) else None
