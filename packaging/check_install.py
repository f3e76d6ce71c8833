"""Install the last commit in new environments and try it: `python packaging/check_install.py [PYTHON...]`.

For each Python: from a wheel, made read-only, and from `git+file://`. For Linux and macOS.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from smoke_test import expect, smoke_test

ROOT = Path(__file__).resolve().parent.parent
NOBODY = 65534


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs="*", default=[sys.executable], metavar="PYTHON")
    for python in parser.parse_args().pythons:
        print(f"{python}: from a wheel, read-only", flush=True)
        check_wheel(python)
        print(f"{python}: from git", flush=True)
        check_git(python)


def check_wheel(python: str) -> None:
    with tempfile.TemporaryDirectory(prefix="navapp-wheel-") as scratch:
        programs = new_environment(python, Path(scratch))
        pip(programs, "wheel", "--no-deps", "--wheel-dir", scratch, f"git+{ROOT.as_uri()}")
        (wheel,) = Path(scratch).glob("*.whl")
        pip(programs, "install", str(wheel))
        subprocess.run(["chmod", "-R", "a+rX,a-w", scratch], check=True)
        try:
            # Root would ignore the permissions.
            smoke_test(programs / "navapp", uid=NOBODY if os.geteuid() == 0 else None)
            expect(
                not any(Path(scratch).rglob("*.nbi")), "the install was written to, so it was not read-only"
            )
        finally:
            subprocess.run(["chmod", "-R", "u+w", scratch], check=True)


def check_git(python: str) -> None:
    with tempfile.TemporaryDirectory(prefix="navapp-git-") as scratch:
        programs = new_environment(python, Path(scratch))
        pip(programs, "install", f"git+{ROOT.as_uri()}")
        smoke_test(programs / "navapp")


def new_environment(python: str, parent: Path) -> Path:
    """Returns its folder of programs."""
    subprocess.run([python, "-m", "venv", parent / "environment"], check=True)
    return parent / "environment" / "bin"


def pip(programs: Path, *arguments: str) -> None:
    subprocess.run([programs / "pip", "--quiet", "--disable-pip-version-check", *arguments], check=True)


if __name__ == "__main__":
    main()
