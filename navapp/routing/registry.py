"""The routers by name. A router's kernels are imported only when it is first used."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from navapp.core.errors import NavappError
from navapp.routing.interface import Problem, Router

RouterFactory = Callable[[Problem], Router]


class _BuiltIn(NamedTuple):
    title: str
    class_name: str  # in the module of the router's name


_BUILT_IN = {
    "dga": _BuiltIn("DGA", "Dga"),
    "dijkstra": _BuiltIn("Dijkstra", "Dijkstra"),
    "ahn": _BuiltIn("Ahn's GA", "Ahn"),
    "foresight": _BuiltIn("Foresight", "Foresight"),
    "static": _BuiltIn("Static", "Static"),
}


def router_names() -> tuple[str, ...]:
    return tuple(_BUILT_IN)


def router_title(name: str) -> str:
    return _BUILT_IN[name].title if name in _BUILT_IN else name


def router_factory(name: str) -> RouterFactory:
    if name not in _BUILT_IN:
        raise NavappError(f"There is no router called {name!r}. Choose from {', '.join(router_names())}.")
    return getattr(import_module(f"navapp.routing.{name}"), _BUILT_IN[name].class_name)
