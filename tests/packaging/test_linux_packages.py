import subprocess
import sys
from types import SimpleNamespace

import linux_packages
import pytest
from linux_packages import Missing

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="about Linux")

NOTHING = Missing([], fonts=False, venv=False)
CURSOR = Missing(["libxcb-cursor.so.0"], fonts=False, venv=False)
APT_LINE = "apt-get install -y --no-install-recommends libxcb-cursor0"


@pytest.fixture
def system(monkeypatch, capsys):
    """A pretend machine, on which a command is noted and not run."""
    state = SimpleNamespace(
        programs={"apt-get"}, uid=0, terminal=False, sudo_is_free=False, install_works=True,
        missing=CURSOR, ran=[], said_before="",
    )  # fmt: skip

    def run(command, **_):
        if command == ["sudo", "-n", "true"]:
            return subprocess.CompletedProcess(command, 0 if state.sudo_is_free else 1)
        state.said_before = state.said_before or capsys.readouterr().err
        state.ran.append(" ".join(command))
        if state.install_works:
            state.missing = NOTHING
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(linux_packages, "subprocess", SimpleNamespace(run=run))
    monkeypatch.setattr(linux_packages, "find_missing", lambda needs_venv: state.missing)
    monkeypatch.setattr("shutil.which", lambda program: program in state.programs)
    monkeypatch.setattr("os.geteuid", lambda: state.uid)
    monkeypatch.setattr("sys.stdin", SimpleNamespace(isatty=lambda: state.terminal))
    return state


def test_a_complete_system_is_left_alone(system, capsys):
    system.missing = NOTHING
    assert linux_packages.supply(needs_venv=True) == NOTHING
    assert system.ran == []
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("program", "commands"),
    [
        ("apt-get", ["apt-get update", APT_LINE]),
        ("dnf", ["dnf install -y libxcb-cursor.so.0()(64bit)"]),
        ("pacman", ["pacman -S --needed --noconfirm xcb-util-cursor"]),
        ("zypper", ["zypper --non-interactive install libxcb-cursor.so.0()(64bit)"]),
    ],
)
def test_root_installs_after_saying_so(system, program, commands):
    system.programs = {program}
    assert linux_packages.supply(needs_venv=False) == NOTHING
    assert system.ran == commands
    assert "libxcb-cursor.so.0" in system.said_before
    assert program in system.said_before


@pytest.mark.parametrize(("terminal", "sudo_is_free"), [(True, False), (False, True)])
def test_sudo_is_used_where_it_cannot_hang(system, terminal, sudo_is_free):
    system.uid, system.terminal, system.sudo_is_free = 1000, terminal, sudo_is_free
    system.programs.add("sudo")
    linux_packages.supply(needs_venv=False)
    assert system.ran == ["sudo apt-get update", f"sudo {APT_LINE}"]


@pytest.mark.parametrize(
    ("programs", "advice"),
    [
        ({"apt-get", "sudo"}, f"sudo apt-get update && sudo {APT_LINE}"),
        ({"apt-get"}, f"as root:\n\n    apt-get update && {APT_LINE}"),
        ({"dnf"}, "dnf install -y 'libxcb-cursor.so.0()(64bit)'"),
        (set(), "your system's package manager"),
    ],
)
def test_without_the_right_to_install_the_command_is_printed(system, capsys, programs, advice):
    system.uid, system.programs = 1000, programs
    assert linux_packages.supply(needs_venv=False) == CURSOR
    assert system.ran == []
    assert advice in capsys.readouterr().err


def test_a_failed_install_is_reported(system, capsys):
    system.install_works = False
    assert linux_packages.supply(needs_venv=False) == CURSOR
    assert "Still missing: libxcb-cursor.so.0" in capsys.readouterr().err


def test_fonts_and_the_venv_module_have_packages():
    *_, install = linux_packages.install_commands(linux_packages.APT, Missing([], fonts=True, venv=True))
    assert {"fonts-noto-core", f"python3.{sys.version_info.minor}-venv"} <= set(install)


def test_missing_libraries_and_fonts_are_found(monkeypatch, tmp_path):
    monkeypatch.setattr(linux_packages, "LIBRARIES", dict.fromkeys(["libm.so.6", "libabsent.so.0"]))
    monkeypatch.setattr(linux_packages, "FONT_FOLDERS", [str(tmp_path), str(tmp_path / "absent")])
    assert linux_packages.find_missing(needs_venv=False) == Missing(["libabsent.so.0"], True, False)
    (tmp_path / "truetype").mkdir()
    (tmp_path / "truetype" / "Sans.ttf").touch()
    assert not linux_packages.find_missing(needs_venv=False).fonts
