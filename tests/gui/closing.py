"""Closing the real program at random moments. Run it as `python -m tests.gui.closing`."""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from statistics import median
from typing import NamedTuple

# What the program is busy with, and for how long after its window is built the close may come.
PHASES = {"importing": 2.5, "compiling": 5.0, "driving": 4.0}

CLOSING_NAVAPP = """
import sys, time
from PySide6.QtCore import Qt, QTimer
from navapp.cli.main import main
from navapp.gui import app

def build_window(build=app.build_window):
    window, delay_s = build(), float(sys.argv[1])
    print(time.time() + delay_s, flush=True)
    timer = QTimer(window, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(window.close)
    timer.start(round(delay_s * 1000))
    return window

app.build_window = build_window
main(sys.argv[2:])
"""


class Close(NamedTuple):
    code: int
    complaints: str
    took_s: float  # from the moment the close was due until the program and all its children had ended


def close_after(delay_s, phase, map_name="monaco"):
    with tempfile.TemporaryDirectory() as empty:
        fresh = {"importing": {"NAVAPP_HOME": empty}, "compiling": {"NUMBA_CACHE_DIR": empty}}
        command = [sys.executable, "-c", CLOSING_NAVAPP, str(delay_s), "--map", map_name]
        environment = os.environ | fresh.get(phase, {})
        done = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=120, check=False
        )
        took_s = time.time() - float(done.stdout or "nan")
    return Close(done.returncode, done.stderr, took_s)


def random_closes(runs, seed, map_name="monaco"):
    chance = random.Random(seed)
    for run in range(runs):
        phase = list(PHASES)[run % len(PHASES)]
        delay_s = chance.uniform(0, PHASES[phase])
        yield phase, delay_s, close_after(delay_s, phase, map_name)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--map", default="monaco")
    arguments = parser.parse_args()
    closes = []
    for phase, delay_s, close in random_closes(arguments.runs, arguments.seed, arguments.map):
        print(
            f"{phase} at {delay_s:.2f} s: exit {close.code} in {close.took_s:.2f} s {close.complaints}",
            flush=True,
        )
        closes.append(close)
    clean = sum(close.code == 0 and not close.complaints for close in closes)
    times_s = [close.took_s for close in closes]
    print(f"{clean} of {len(closes)} clean; median {median(times_s):.2f} s, longest {max(times_s):.2f} s")
    return int(clean < len(closes))


if __name__ == "__main__":
    sys.exit(main())
