"""`@kernel`: numba compilation that releases the GIL and is cached safely."""

import hashlib
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Self, TypeVar

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache

from navapp.core.folders import cache_folder
from navapp.core.version import VERSION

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


class _Locator:
    """Tells numba where a kernel is cached, and that it is stale when a kernel it calls has changed."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function, self._folder = function, folder
        self._py_file = function.__code__.co_filename  # numba's warnings read this

    @classmethod
    def from_function(cls, function: Callable[..., Any], _: str) -> Self | None:
        for folder in _cache_folders(function.__module__):
            locator = cls(function, folder)
            with suppress(OSError):
                locator.ensure_cache_path()
                return locator
        return None

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=self._folder).close()

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return _source_digest(self._function.__module__)

    def get_disambiguator(self) -> str:
        return str(self._function.__code__.co_firstlineno)


class _KernelCache(FunctionCache):
    """numba's cache, but never fatal when damaged."""

    class _impl_class(CompileResultCacheImpl):
        _locator_classes = (_Locator,)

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


def _cache_folders(module_name: str) -> Iterator[Path]:
    """The first that is writable is used. A bundle is never written to, as that would break its signature."""
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, module_name)
    if not getattr(sys, "frozen", False):
        yield _source_file(module_name).parent / "__pycache__"
    yield cache_folder() / "kernels" / VERSION / module_name


def _source_file(module_name: str) -> Path:
    """A bundle runs bytecode, and carries the sources beside it."""
    return Path(str(sys.modules[module_name].__file__)).with_suffix(".py")


@cache
def _source_digest(module_name: str) -> str:
    """A digest of the module and of those it takes kernels or array bundles from by name."""
    sources = {
        value.__module__
        for value in vars(sys.modules[module_name]).values()
        if isinstance(value, numba.core.dispatcher.Dispatcher)
        or (isinstance(value, type) and issubclass(value, tuple))
    }
    digest = hashlib.sha256(_source_file(module_name).read_bytes())
    for source in sorted(sources):
        if source != module_name and source.startswith("navapp."):
            digest.update(_source_digest(source).encode())
    return digest.hexdigest()
