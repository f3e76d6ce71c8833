"""Tables that are worked out from a network once, and go when it goes."""

from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import TypeVar
from weakref import WeakKeyDictionary

from navapp.network.network import Network

Table = TypeVar("Table")


def per_network(build: Callable[[Network], Table]) -> Callable[[Network], Table]:
    """Cache `build`. Its result must not refer to the network, or neither would ever be freed."""
    tables: WeakKeyDictionary[Network, Table] = WeakKeyDictionary()
    building = Lock()

    @wraps(build)
    def table_of(network: Network) -> Table:
        with building:
            if network not in tables:
                tables[network] = build(network)
            return tables[network]

    return table_of
