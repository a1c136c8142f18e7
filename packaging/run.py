#!/usr/bin/env python3
"""Sets up ECG Viewer's own environment, if need be, and runs something in it.

python3 packaging/run.py [PATH...]           the window; any `ecgviewer` command works too
python3 packaging/run.py test [OPTION...]    the tests, with options for pytest
python3 packaging/run.py benchmark [NAME...] the benchmarks, beside their peers
python3 packaging/run.py build [--help]      the installers for this system, in dist/
python3 packaging/run.py docs                the manual as a web site, in build/manual/
python3 packaging/run.py setup               nothing: only sets up for tests and builds
"""

import os
import subprocess
import sys

if sys.version_info < (3, 11):  # noqa: UP036 (says so before an import fails)
    sys.exit("ECG Viewer needs Python 3.11 or newer; this is " + sys.version.split()[0])

from environment import PYTHON, ROOT, check_system, install_peers, set_up
from system_packages import BUILD_TOOLS, TEST_TOOLS, provide


def main(words: list[str]) -> int:
    command, rest = (words[0], words[1:]) if words else ("", [])
    tools = {"test": TEST_TOOLS, "build": BUILD_TOOLS, "setup": TEST_TOOLS | BUILD_TOOLS}
    tools |= {"benchmark": TEST_TOOLS, "docs": {}}
    check_system()
    complete = provide(tools.get(command, {}))
    if command in tools and not complete:
        return 1
    set_up(development=command in tools)
    if command == "test":
        # The test processes fill the cores by themselves.
        os.environ.setdefault("OMP_NUM_THREADS", "1")
        os.chdir(ROOT)
        side_by_side = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
        return become("-m", "pytest", *side_by_side, *rest)
    if command == "benchmark":
        install_peers()
        os.chdir(ROOT)
        return become("-m", "tests.benchmarks", *rest)
    if command == "docs":
        return become(str(ROOT / "packaging" / "installers.py"), "--only", "manual")
    if command == "build":
        return become(str(ROOT / "packaging" / "installers.py"), *rest)
    # -P: a file such as numpy.py among the user's records must not be imported.
    return 0 if command == "setup" else become("-P", "-m", "ecgviewer", *words)


def become(*arguments: str) -> int:
    """Hand over to the environment's Python, so that signals and the exit status are its own."""
    if sys.platform == "win32":
        return subprocess.call([PYTHON, *arguments])
    os.execv(PYTHON, [PYTHON, *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
