"""Run the benchmarks, one after the other, and print their ratios."""

import argparse
import os
import pkgutil
import platform
import subprocess
import sys
from importlib import import_module
from pathlib import Path

VERDICTS = {True: "met", False: "MISSED", None: ""}


def benchmark_names():
    folder = Path(__file__).parent
    modules = (module.name for module in pkgutil.iter_modules([str(folder)]) if not module.ispkg)
    return [name for name in modules if "\ndef measure(" in (folder / f"{name}.py").read_text("utf-8")]


def main():
    names = benchmark_names()
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("--map", default="coquimbo", help="a file or a bundled map's name")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(names)}; default: all")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(names):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    if len(arguments.names) == 1:
        print(f"\n{arguments.names[0]}", flush=True)
        for figure in import_module(f"tests.benchmarks.{arguments.names[0]}").measure(arguments.map):
            target = f" (target {figure.target}: {VERDICTS[figure.met]})" if figure.target else ""
            print(f"  {figure.measure}: {figure.value}{target}  {figure.detail}".rstrip(), flush=True)
        return 0
    print(f"{arguments.map}; {platform.platform()}, {os.cpu_count()} cores", flush=True)
    # A process each, so that one benchmark's memory and threads cannot colour the next.
    command = [sys.executable, "-m", "tests.benchmarks", "--map", arguments.map]
    return int(any([subprocess.call([*command, name]) for name in arguments.names or names]))  # noqa: C419


if __name__ == "__main__":
    sys.exit(main())
