"""What all installers agree on."""

import re

from environment import ROOT

VERSION = re.findall(
    r'^__version__ = "(.+)"', (ROOT / "ecgviewer/__init__.py").read_text("utf-8"), re.MULTILINE
)[0]
TITLE = "ECG Viewer"
PUBLISHER = "ECG Viewer developers"
APP_ID = "invalid.ecgviewer.ECGViewer"  # formats demand a domain, and the project has none

RECIPES = ROOT / "packaging"
WORK = ROOT / "build"
DIST = ROOT / "dist"
FOLDER = DIST / "ecgviewer"
MANUAL = WORK / "manual"
ICON = ROOT / "resources/icons/ecgviewer.svg"

OWN_SUFFIXES = ("hea", "edf", "ecg", "ishne", "atc", "scp")
"""A double click opens these, unless the user has another program for them."""
SHARED_SUFFIXES = (
    *("bdf", "dcm", "xml", "acq", "vhdr", "xdf", "wav", "gz"),
    *("mat", "h5", "npy", "npz", "csv", "tsv", "txt", "xlsx"),
)
"""Mostly other programs' files: the viewer is only offered under "Open with"."""

PORTABLE_LIBRARIES = re.compile(
    r"lib(xcb-(cursor|icccm|image|keysyms|render-util|shape|util)"
    r"|bz2|crypto|ffi|lzma|sqlite3|ssl|uuid)\.so"
)
"""Linux libraries that a desktop may lack, or have in another version.

The portable folder carries them, and the .deb depends on them. All others come from the system,
whose drivers and fonts they must match.
"""
