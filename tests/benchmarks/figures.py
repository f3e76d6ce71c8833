from typing import NamedTuple


class Figure(NamedTuple):
    """One printed row: a measure, its value (a ratio wherever there is a peer), and what it rests on."""

    measure: str
    value: str
    target: str = ""
    met: bool | None = None
    detail: str = ""
