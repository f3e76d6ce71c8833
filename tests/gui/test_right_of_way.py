import threading

from navapp.gui import right_of_way
from navapp.gui.right_of_way import RightOfWay


def giving(way):
    thread = threading.Thread(target=way.give, daemon=True)
    thread.start()
    return thread


def test_a_drawing_thread_waits_until_the_paint_ends(monkeypatch):
    monkeypatch.setattr(right_of_way, "_PATIENCE_S", 600)
    way = RightOfWay()
    with way.taken():
        way.give()  # the GUI thread itself never waits
        thread = giving(way)
        thread.join(0.05)
        assert thread.is_alive()
    thread.join(30)
    assert not thread.is_alive()


def test_a_window_that_never_rests_still_gets_its_tiles():
    way = RightOfWay()
    with way.taken():
        thread = giving(way)
        thread.join(30)
        assert not thread.is_alive()
