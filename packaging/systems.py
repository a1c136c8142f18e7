"""The systems that the pinned packages exist for, and the older versions that widen that range."""

import platform
import re
import sys
from dataclasses import dataclass

Version = tuple[int, ...]
NEWEST_PYTHON = (3, 14)


@dataclass(frozen=True)
class System:
    """A `sys.platform`, a processor, a Python version, and the `release` of macOS or of glibc."""

    kind: str
    machine: str
    python: Version
    release: Version

    @classmethod
    def here(cls) -> "System":
        release = platform.mac_ver()[0] if sys.platform == "darwin" else platform.libc_ver()[1]
        numbers = tuple(map(int, re.findall(r"\d+", release)[:2]))
        return cls(sys.platform, platform.machine(), sys.version_info[:3], numbers)

    def why_unsupported(self) -> str:
        """Return what is missing and what to do about it, or "" if all can be installed."""
        if self.python[:2] > NEWEST_PYTHON:
            newest = ".".join(map(str, NEWEST_PYTHON))
            return f"PyTorch is not built for this Python. Run this with Python 3.11 to {newest}."
        if self.kind == "darwin" and self.machine != "arm64":
            return (
                "PyTorch is no longer built for Intel Macs. On Apple silicon, run this with a "
                "Python for arm64, and not under Rosetta."
            )
        if self.kind == "darwin" and self.release < (13,):
            return "Qt needs macOS 13 or newer."
        if self.kind == "win32" and self.machine != "AMD64":
            return "On Windows the packages need an x86-64 processor."
        if self.kind == "linux":
            least = {"x86_64": (2, 28), "aarch64": (2, 39)}.get(self.machine)
            if least is None:
                return f"Qt and PyTorch are not built for {self.machine} processors."
            if self.release < least:
                return f"Qt needs glibc {least[0]}.{least[1]} or newer on this processor."
        return ""

    def fit(self, pins: str) -> str:
        """Return the text of a file of `pins`, with older versions where this system needs them."""
        older = {}
        if self.kind == "linux" and self.release < (2, 34):
            older |= {"pyqt6": "6.9.1", "pyqt6-qt6": "6.9.2"}
        if self.kind == "darwin" and self.release < (14,):
            older["torch"] = "2.9.1"
        if self.python == (3, 14, 1):
            older["networkx"] = "3.5"
        for name, version in older.items():
            pins = re.sub(rf"^{name}==\S+", f"{name}=={version}", pins, flags=re.MULTILINE)
        return pins
