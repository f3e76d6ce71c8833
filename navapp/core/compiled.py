"""`@kernel`: numba compilation that releases the GIL and is cached safely."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    # With no writable folder numba refuses to cache; the kernel is then compiled at each launch.
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _KernelCache(function)
    return dispatcher


def inlined(function: Function) -> Function:
    """A small helper that is pasted into the kernels that call it."""
    return numba.njit(nogil=True, error_model="numpy", inline="always")(function)


class _KernelCache(FunctionCache):
    """numba's cache, but stale when a kernel it calls has changed, and never fatal when damaged."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _source_digest(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


@cache
def _source_digest(module_name: str) -> str:
    """A digest of the module and of those it takes kernels or array bundles from by name."""
    module = sys.modules[module_name]
    sources = {
        value.__module__
        for value in vars(module).values()
        if isinstance(value, numba.core.dispatcher.Dispatcher)
        or (isinstance(value, type) and issubclass(value, tuple))
    }
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    for source in sorted(sources):
        if source != module_name and source.startswith("navapp."):
            digest.update(_source_digest(source).encode())
    return digest.hexdigest()
