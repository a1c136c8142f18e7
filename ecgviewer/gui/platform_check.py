"""Says in one line why Qt cannot start, in place of its own advice to reinstall and a core dump."""

import ctypes
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path

_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)


def explain_missing_library(error: Exception) -> str:
    """Explain the failure to import Qt, or to load its X11 plug-in."""
    missing = re.search(r"(\S+): cannot open shared object file", str(error))
    if missing is None:
        return f"Qt cannot be loaded: {error}"
    return (
        f"Qt needs the system library {missing[1]}, which is not installed. "
        f"On Debian or Ubuntu: sudo apt install {_DEBIAN_PACKAGES}"
    )


def explain_failed_start(
    plugins: Path, qt_said: str, environment: Mapping[str, str] = os.environ
) -> str:
    """Explain why none of the platform plug-ins in Qt's folder `plugins` could be started."""
    chosen, display = environment.get("QT_QPA_PLATFORM", ""), environment.get("DISPLAY")
    if sys.platform != "linux" or chosen.partition(";")[0] not in ("", "xcb", "wayland"):
        return f"Qt cannot open a window: {qt_said}"
    if not display and not environment.get("WAYLAND_DISPLAY"):
        return (
            "There is no display to open the window on: neither DISPLAY nor WAYLAND_DISPLAY is "
            "set. The commands, such as `ecgviewer snapshot`, need none; see --help."
        )
    try:
        ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    except OSError as error:
        return explain_missing_library(error)
    return f"Cannot connect to the display {display or environment['WAYLAND_DISPLAY']}."
