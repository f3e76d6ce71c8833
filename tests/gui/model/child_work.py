"""What the child processes of test_child run."""

import os
import tempfile
import time


def report_and_hang(progress):
    progress(f"{os.getpid()} {tempfile.mkdtemp()}", 0.5)
    time.sleep(600)


def vanish(progress):
    progress("Reading roads", 0.5)
    os._exit(9)
