import json

import pytest

from navapp.gui.model.preferences import Preferences
from tests.gui.using import settle


@pytest.fixture
def path(qtbot):
    path = Preferences().path
    path.parent.mkdir()
    return path


def test_a_choice_is_saved_by_itself_under_a_version(path):
    preferences = Preferences()
    preferences.miles.set(True)
    settle()
    assert json.loads(path.read_text()) == {"miles": True, "version": 1}
    assert Preferences().miles.value is True


def test_two_instances_keep_each_others_choices(path):
    one, other = Preferences(), Preferences()
    one.miles.set(True)
    other.declare("voice", False).set(True)
    one.save()
    other.save()
    third = Preferences()
    assert third.miles.value and third.declare("voice", False).value


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\x00\x80junk",
        b'{"version": 1, "mil',
        b"[]",
        b"[" * 100_000,
        b'{"version": 1, "miles": "yes"}',
    ],
    ids=["empty", "binary", "cut", "list", "deep", "wrong type"],
)
def test_a_damaged_file_gives_the_defaults_and_is_mended(path, content):
    path.write_bytes(content)
    preferences = Preferences()
    assert preferences.miles.value is False
    preferences.miles.set(True)
    preferences.save()
    assert Preferences().miles.value is True


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_an_editor_is_read(path, encoding):
    path.write_text('{\r\n"version": 1,\r\n"speed": 5, "theme": "pink"}', encoding)
    preferences = Preferences()
    assert preferences.declare("speed", 10.0).value == 5.0
    assert preferences.declare("theme", "light", ("light", "dark").__contains__).value == "light"


def test_a_newer_versions_file_is_left_alone(path):
    path.write_text(newer := '{"version": 2, "miles": true}')
    preferences = Preferences()
    assert preferences.miles.value is False
    preferences.miles.set(True)
    preferences.save()
    assert path.read_text() == newer


def test_a_folder_that_cannot_be_made_costs_only_the_memory_of_it(path):
    path.parent.rmdir()
    path.parent.touch()
    preferences = Preferences()
    preferences.miles.set(True)
    preferences.save()
    assert preferences.miles.value and not Preferences().miles.value
