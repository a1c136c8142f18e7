#!/usr/bin/env python3
"""What pip cannot install on Linux: Qt's system libraries, and tools for tests and builds."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Mapping

from environment import say

# Each maps what is needed to the Debian and Ubuntu package that has it.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
# A test whose tool is missing is skipped, so these are a must only in CI.
TEST_TOOLS = {
    "Xvfb": "xvfb",
    "appstreamcli": "appstream",
    "desktop-file-validate": "desktop-file-utils",
    "git": "git",
    "makensis": "nsis",
    "pdftoppm": "poppler-utils",
    "xauth": "xauth",
    "xdotool": "xdotool",
}
BUILD_TOOLS = {
    "objdump": "binutils",
    "dpkg-shlibdeps": "dpkg-dev",
    # The package's dependencies are read from these, which Qt needs only under Wayland.
    "libwayland-cursor.so.0": "libwayland-cursor0",
    "libwayland-egl.so.1": "libwayland-egl1",
}


def provide(tools: Mapping[str, str]) -> bool:
    """Install what is missing if this is root on Debian, and else name the command that would.

    Return whether Qt's libraries are all there now.
    """
    if sys.platform != "linux":
        return True
    libraries = _missing_libraries()
    programs = [name for name in tools if not _is_present(name)]
    if not libraries and not programs:
        return True
    if shutil.which("apt-get"):
        packages = [*(QT_LIBRARIES[name] for name in libraries), *map(tools.get, programs)]
        install = ["apt-get", "install", "--yes", "--no-install-recommends", *packages]
        if os.geteuid() == 0 and _run_apt(install):
            return not _missing_libraries()
        advice = f"sudo apt-get update && sudo {shlex.join(install)}"
    elif shutil.which("dnf"):
        wanted = [f"{n}()(64bit)" if ".so" in n else f"/usr/bin/{n}" for n in libraries + programs]
        advice = f"sudo dnf install --skip-broken {shlex.join(wanted)}"
    else:
        advice = "your system's package manager"
    say(f"Missing: {', '.join([*libraries, *programs])}. Install with:\n    {advice}")
    return not libraries


def _missing_libraries() -> list[str]:
    return [name for name in QT_LIBRARIES if not _is_present(name)]


def _is_present(name: str) -> bool:
    if ".so" not in name:
        return bool(shutil.which(name))
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True


def _run_apt(install: list[str]) -> bool:
    say(f"Running {shlex.join(install)}")
    quietly = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    subprocess.call(["apt-get", "update"], stdout=sys.stderr, env=quietly)
    return subprocess.call(install, stdout=sys.stderr, env=quietly) == 0


if __name__ == "__main__":
    sys.exit(not provide(TEST_TOOLS | BUILD_TOOLS))
