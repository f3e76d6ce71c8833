import multiprocessing
from pathlib import Path

import pytest

from navapp.core.errors import Cancelled, NavappError
from navapp.core.progress import silent
from navapp.gui.model.child import in_child
from tests.gui.model import child_work


def test_a_cancel_kills_a_child_that_no_longer_reports_and_removes_its_files():
    reports = []

    def cancel_once_it_hangs(stage, done):
        if done:
            reports.append(stage.split(" ", 1))
        if len(reports) > 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        in_child(child_work.report_and_hang, progress=cancel_once_it_hangs)
    pid, scratch = reports[0]
    assert int(pid) not in [child.pid for child in multiprocessing.active_children()]
    assert not Path(scratch).exists()


def test_a_child_that_dies_is_a_clear_error():
    with pytest.raises(NavappError, match=r"stopped from outside at “Reading roads”"):
        in_child(child_work.vanish, progress=silent)
