"""Build navapp as a folder that needs no Python: `python packaging/build_bundle.py [--out FOLDER]`.

It needs `pip install ".[bundle,video]"`, and builds for the system that it runs on.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

import PyInstaller.__main__
from PySide6.QtGui import QImageReader

PACKAGING = Path(__file__).resolve().parent
ROOT = PACKAGING.parent
ICON = ROOT / "resources" / "navapp.svg"
ICON_FORMATS = {"win32": (".ico", 256), "darwin": (".icns", 1024)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="FOLDER")
    out = parser.parse_args().out.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        if sys.platform in ICON_FORMATS:
            suffix, size_px = ICON_FORMATS[sys.platform]
            os.environ["NAVAPP_ICON"] = str(draw_icon(Path(scratch, "navapp" + suffix), size_px))
        options = ["--noconfirm", "--log-level=WARN", f"--distpath={out}", f"--workpath={scratch}"]
        PyInstaller.__main__.run([*options, str(PACKAGING / "navapp.spec")])
    bundle = out / "navapp"
    shutil.copy(ROOT / "LICENSE", bundle)
    if sys.platform == "linux":
        for file in (ICON, PACKAGING / "navapp.desktop", PACKAGING / "add-to-menu.sh"):
            shutil.copy(file, bundle)
    print(f"Built {bundle}.")


def draw_icon(target: Path, size_px: int) -> Path:
    reader = QImageReader(str(ICON))
    reader.setScaledSize(reader.size() * (size_px / reader.size().width()))
    # Qt's own ICNS writer makes a table of contents that even its reader warns of.
    picture = target.with_suffix(".png") if target.suffix == ".icns" else target
    if not reader.read().save(str(picture)):
        sys.exit(f"Qt cannot turn {ICON.name} into {picture.name}.")
    if picture != target:
        target.write_bytes(_icns_block(b"icns", _icns_block(b"ic10", picture.read_bytes())))
    return target


def _icns_block(kind: bytes, content: bytes) -> bytes:
    return kind + (8 + len(content)).to_bytes(4, "big") + content


if __name__ == "__main__":
    main()
