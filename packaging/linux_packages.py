"""What pip cannot bring on Linux: Qt's system libraries, fonts, and on Debian the venv module."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

# Each library's package for apt and for pacman. dnf and zypper find a package by the library's name.
LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libexpat.so.1": ("libexpat1", "expat"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libstdc++.so.6": ("libstdc++6", "gcc-libs"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


class Manager(NamedTuple):
    program: str
    install: tuple[str, ...]
    fonts: tuple[str, ...]
    column: int | None = None  # in `LIBRARIES`
    refresh: tuple[str, ...] = ()


APT = Manager(
    "apt-get",
    ("install", "-y", "--no-install-recommends"),
    ("fontconfig", "fonts-noto-core", "fonts-wqy-microhei"),
    column=0,
    refresh=("update",),
)
MANAGERS = (
    APT,
    Manager("dnf", ("install", "-y"), ("fontconfig", "google-noto-sans-fonts")),
    Manager("pacman", ("-S", "--needed", "--noconfirm"), ("fontconfig", "noto-fonts"), column=1),
    Manager("zypper", ("--non-interactive", "install"), ("fontconfig", "noto-sans-fonts")),
)


class Missing(NamedTuple):
    libraries: list[str]
    fonts: bool
    venv: bool

    def __str__(self) -> str:
        return ", ".join(self.libraries + ["fonts"] * self.fonts + ["Python's venv module"] * self.venv)


def say(message: str) -> None:
    """On standard error, since standard output belongs to navapp."""
    print(message, file=sys.stderr, flush=True)


def supply(*, needs_venv: bool) -> Missing:
    """Install what is missing, or print how to. Returns what is still missing."""
    missing = find_missing(needs_venv=needs_venv)
    if not any(missing):
        return missing
    say(f"This system lacks: {missing}.")
    manager = next((manager for manager in MANAGERS if shutil.which(manager.program)), None)
    commands = install_commands(manager, missing) if manager else []
    if not commands:
        say("Install that with your system's package manager.")
        return missing
    is_root = os.geteuid() == 0
    if not is_root and shutil.which("sudo"):
        commands = [["sudo", *command] for command in commands]
    line = " && ".join(map(shlex.join, commands))
    if not is_root and not _may_use_sudo():
        say(f"To install that, run{'' if shutil.which('sudo') else ' as root'}:\n\n    {line}\n")
        return missing

    say(f"Installing it now:\n\n    {line}\n")
    # One unreachable repository fails the refresh, yet the install may work; so only the result counts.
    for command in commands:
        subprocess.run(command, stdout=sys.stderr, env={"DEBIAN_FRONTEND": "noninteractive", **os.environ})
    missing = find_missing(needs_venv=needs_venv)
    if any(missing):
        say(f"Still missing: {missing}. The command was:\n\n    {line}\n")
    return missing


def find_missing(*, needs_venv: bool) -> Missing:
    importlib.invalidate_caches()
    return Missing(
        libraries=[library for library in LIBRARIES if not _loads(library)],
        fonts=not _has_fonts(),
        venv=needs_venv and importlib.util.find_spec("ensurepip") is None,
    )


def install_commands(manager: Manager, missing: Missing) -> list[list[str]]:
    packages = {
        f"{library}()(64bit)" if manager.column is None else LIBRARIES[library][manager.column]
        for library in missing.libraries
    }
    if missing.fonts:
        packages.update(manager.fonts)
    if missing.venv and manager is APT:
        packages.add(f"python{sys.version_info.major}.{sys.version_info.minor}-venv")
    if not packages:
        return []
    steps = [manager.refresh, (*manager.install, *sorted(packages))]
    return [[manager.program, *step] for step in steps if step]


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_fonts() -> bool:
    folders = [Path(os.path.expanduser(folder)) for folder in FONT_FOLDERS]  # noqa: PTH111, as HOME may be unset
    return any(any(folder.rglob("*.[ot]t[fc]")) for folder in folders)


def _may_use_sudo() -> bool:
    """With a terminal sudo can ask for the password; without one it must need none."""
    if not shutil.which("sudo"):
        return False
    has_terminal = sys.stdin is not None and sys.stdin.isatty()
    return has_terminal or subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0
