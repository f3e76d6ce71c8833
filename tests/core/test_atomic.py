import subprocess
import sys

import pytest

from navapp.core.atomic import write_text
from navapp.core.errors import NavappError

SAVE = """
import os, signal, sys
from pathlib import Path
from navapp.formats.scenario_file import save_scenario
from navapp.simulation.scenario import Scenario
{accident}
save_scenario(Path(sys.argv[1]), Scenario())
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
KILL = "os.fsync = lambda file: os._exit(9)"


@pytest.mark.parametrize("accident", [FULL_DISK, KILL], ids=["full disk", "kill"])
def test_an_accident_while_saving_leaves_the_earlier_file_whole(tmp_path, accident):
    if accident == FULL_DISK:
        pytest.importorskip("resource")
    (tmp_path / "trip.json").write_text("earlier")
    command = [sys.executable, "-B", "-c", SAVE.format(accident=accident), tmp_path / "trip.json"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (tmp_path / "trip.json").read_text() == "earlier"
    if accident == KILL:
        assert ended.returncode == 9
    else:
        assert "NavappError: Cannot write" in ended.stderr
        assert [file.name for file in tmp_path.iterdir()] == ["trip.json"]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(NavappError, match=r"Cannot write .*gone.*: No such file or directory"):
        write_text(tmp_path / "gone/file.txt", "")


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges there")
def test_saving_through_a_link_keeps_the_link_and_the_permissions(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "real").read_text(), (tmp_path / "real").stat().st_mode & 0o777) == ("new", 0o600)
