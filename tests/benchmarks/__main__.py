"""Runs the benchmarks one after the other, each in its own process, and prints Markdown."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from tests.conftest import DATA

NAMES = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*"))


def main():
    parser = argparse.ArgumentParser(prog="python3 packaging/run.py benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of {', '.join(NAMES)}")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
    environment, screen = {"OPENBLAS_NUM_THREADS": "1", **os.environ}, []  # as in the command
    if shutil.which("xvfb-run"):
        screen = ["xvfb-run", "-a", "-s", "-screen 0 1920x1080x24"]
        environment["QT_QPA_PLATFORM"] = "xcb"
    print(
        f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"{'Xvfb' if screen else 'off screen'}, {'with' if DATA.is_dir() else 'no'} real recordings"
    )
    failed = []
    for name in names:
        print(f"\n## {name.capitalize()}\n", flush=True)
        command = [*screen, sys.executable, "-m", f"{__package__}.bench_{name}"]
        if subprocess.call(command, env=environment):
            failed.append(name)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
