"""The first launch's compilation, in child processes that fill numba's cache for this one."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial

from navapp.core.errors import NavappError
from navapp.core.progress import Progress, silent
from navapp.gui.model.child import in_child

STAGE = "Compiling the routers, this once"
_SHARES = (("dga", "dijkstra"), ("ahn", "foresight", "static"))  # two halves of about equal work
_HALF_WAY_FUNCTIONS = 25  # their number is not known beforehand


class _NotCached(Exception):
    pass


def prepare_kernels(progress: Progress, in_charge: Callable[[], object] = lambda: None) -> None:
    """Once `in_charge` is called, a thread that needs a kernel waits for it rather than compiling it."""
    from numba.core.compiler_lock import global_compiler_lock

    if _is_cached():
        return
    # Nothing may be imported under this lock: a thread that is importing a kernel may be waiting for it.
    with global_compiler_lock:
        in_charge()
        done = [0.0] * len(_SHARES)

        def report(share: int, _: str, its_done: float) -> None:
            done[share] = its_done
            progress(STAGE, sum(done) / len(done))

        def compile_share(share: int) -> None:
            with suppress(NavappError, OSError):  # without a child, whoever needs a kernel compiles it
                in_child(_compile, _SHARES[share], progress=partial(report, share))

        with ThreadPoolExecutor(len(_SHARES)) as pool:
            list(pool.map(compile_share, range(len(_SHARES))))


def _is_cached() -> bool:
    from navapp.routing.warm_up import warm_up

    def refuse() -> None:
        raise _NotCached

    with suppress(_NotCached), _before_each_compilation(refuse):
        warm_up(name for share in _SHARES for name in share)
        return True
    return False


def _compile(routers: Sequence[str], progress: Progress) -> None:
    from navapp.routing.warm_up import warm_up

    started: list[None] = []

    def count() -> None:
        started.append(None)
        progress(STAGE, 1 - 0.5 ** (len(started) / _HALF_WAY_FUNCTIONS))

    with _before_each_compilation(count):
        warm_up(routers)
        if routers == _SHARES[-1]:
            _compile_hindsight(routers[-1])
    progress(STAGE, 1.0)


def _compile_hindsight(router: str) -> None:
    from navapp.network.build import build_network
    from navapp.network.stops import Stop
    from navapp.network.streets import plain_streets
    from navapp.simulation.drive import Drive
    from navapp.simulation.scenario import Scenario

    network = build_network("road", plain_streets([0, 0], [0, 0.01], [0, 1], [1, 0], [50, 50]))
    scenario = Scenario(stops=(Stop(0, 0.002), Stop(0, 0.008)), routers=(router,), traffic="none")
    Drive(network, scenario).hindsight(silent)


@contextmanager
def _before_each_compilation(call: Callable[[], None]) -> Iterator[None]:
    """On this thread. numba announces only what its cache lacks."""
    from numba.core import event

    thread = threading.current_thread()

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            if threading.current_thread() is thread:
                call()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
