import threading

import numba

from navapp.core.progress import silent
from navapp.gui.model import compiling
from navapp.routing import warm_up
from navapp.routing.registry import router_names


def test_cached_kernels_need_no_child(monkeypatch):
    warm_up.warm_up(router_names())
    children = []
    monkeypatch.setattr(compiling, "in_child", lambda *work, progress: children.append(work))
    compiling.prepare_kernels(silent)
    assert children == []


def test_missing_kernels_are_left_to_children_while_other_threads_wait(monkeypatch):
    uncached = numba.njit(lambda: 1)
    other = threading.Thread(target=uncached)
    routers, reports, compiled_meanwhile = [], [], []

    def child(_, share, progress):
        other.join(0.3)
        compiled_meanwhile.extend(uncached.signatures)
        routers.extend(share)
        progress("", 1.0)

    monkeypatch.setattr(warm_up, "warm_up", lambda _: uncached())
    monkeypatch.setattr(compiling, "in_child", child)
    compiling.prepare_kernels(lambda _, done: reports.append(done), other.start)
    other.join()
    assert {"dga", "dijkstra", "ahn"} <= set(routers) and max(reports) == 1.0
    assert compiled_meanwhile == [] and uncached.signatures
