import pytest

from tests.gui.planner.town import User


@pytest.fixture
def user(empty_window):
    return User(empty_window)
