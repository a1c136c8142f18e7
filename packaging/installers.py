"""Freezes the app, and packs it for the system that this runs on. Results go to dist/."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tarfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import distributions
from pathlib import Path

from environment import ROOT, TORCH_INDEX, say
from product import (
    DIST,
    FOLDER,
    MANUAL,
    OWN_SUFFIXES,
    PUBLISHER,
    RECIPES,
    SHARED_SUFFIXES,
    TITLE,
    VERSION,
    WORK,
)

LARGEST_PACKAGE = 300e6  # bytes
DEFAULT_LEVEL = 6
_HEARTBEAT_S = 15


def build_manual(_level: int) -> Path:
    settings = ["--config-file", ROOT / "mkdocs.yml", "--site-dir", MANUAL]
    _run(sys.executable, "-m", "mkdocs", "build", "--strict", *settings)
    return MANUAL


def freeze(_level: int) -> Path:
    if any(package.name.lower().startswith("nvidia") for package in distributions()):
        sys.exit(f"This environment has the CUDA build of torch. Delete .venv; set {TORCH_INDEX}.")
    build_manual(_level)
    spec = RECIPES / "frozen" / "ecgviewer.spec"
    folders = ["--distpath", DIST, "--workpath", WORK / "pyinstaller"]
    _run(sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", *folders, spec)
    if sys.platform == "linux":
        # Their tables of symbols are a tenth of the app, and only a debugger reads them.
        _run("strip", "--strip-unneeded", *FOLDER.glob("_internal/torch/lib/libtorch_*.so"))
    return FOLDER


def pack_tar(level: int) -> Path:
    def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid = member.gid = 0
        member.uname = member.gname = "root"
        return member

    target = DIST / f"ecgviewer-{VERSION}-linux-{platform.machine()}.tar.gz"
    with tarfile.open(target, "w:gz", compresslevel=level) as archive:
        archive.add(FOLDER, f"ecgviewer-{VERSION}", filter=without_owner)
    return target


def pack_deb(level: int) -> Path:
    from debian_package import build_deb

    return build_deb(level)


def compile_nsis(folder: Path, icon: Path, target: Path, level: int = DEFAULT_LEVEL) -> None:
    """Make the Windows installer of `folder`. This works on any system that has makensis."""
    usual_place = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe")
    definitions = {
        "VERSION": VERSION,
        "PUBLISHER": PUBLISHER,
        "FOLDER": folder,
        "ICON": icon,
        "OUTPUT": target,
        "COMPRESSOR": "/SOLID lzma" if level > DEFAULT_LEVEL else "zlib",
        "OWN_SUFFIXES": " ".join(OWN_SUFFIXES),
        "SHARED_SUFFIXES": " ".join(SHARED_SUFFIXES),
    }
    _run(
        shutil.which("makensis") or usual_place,
        *("-WX", "-V2", "-INPUTCHARSET", "UTF8"),
        *(f"-D{name}={value}" for name, value in definitions.items()),
        RECIPES / "windows" / "installer.nsi",
    )


def pack_nsis(level: int) -> Path:
    target = DIST / f"ecgviewer-{VERSION}-windows-setup.exe"
    compile_nsis(FOLDER, WORK / "ecgviewer.ico", target, level)
    return target


def pack_dmg(level: int) -> Path:
    stage, target = WORK / "dmg", DIST / f"ecgviewer-{VERSION}-macos-{platform.machine()}.dmg"
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir()
    _run("ditto", DIST / f"{TITLE}.app", stage / f"{TITLE}.app")  # keeps links and signatures
    (stage / "Applications").symlink_to("/Applications")
    compressed = ["-format", "UDZO", "-imagekey", f"zlib-level={level}"]
    _run("hdiutil", "create", "-ov", "-volname", TITLE, "-srcfolder", stage, *compressed, target)
    return target


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


@contextmanager
def _showing_progress(name: str) -> Iterator[None]:
    """Say now and then that a step is still at work, since most of the tools are silent."""
    began, done = time.time(), threading.Event()

    def beat() -> None:
        while not done.wait(_HEARTBEAT_S):
            files = (path.stat() for path in DIST.glob("*.*"))
            written = sum(file.st_size for file in files if file.st_mtime > began)
            amount = f", {written / 1e6:.0f} MB written" if written else ""
            say(f"  {name}: {time.time() - began:.0f} s{amount}")

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        done.set()


STEPS = {
    "linux": {"folder": freeze, "deb": pack_deb, "tar": pack_tar},
    "win32": {"folder": freeze, "nsis": pack_nsis},
    "darwin": {"folder": freeze, "dmg": pack_dmg},
}


def main() -> None:
    steps = {"manual": build_manual, **STEPS[sys.platform]}
    parser = argparse.ArgumentParser(prog="packaging/run.py build", description=__doc__)
    parser.add_argument(
        "--only",
        nargs="+",
        choices=steps,
        default=STEPS[sys.platform],
        help="run only these steps; the others pack what `folder` made last",
    )
    parser.add_argument(
        "--level",
        type=int,
        choices=range(1, 10),
        default=DEFAULT_LEVEL,
        metavar="1..9",
        help="compression: 1 is quick, and 7 to 9 are smaller but far slower (default: 6)",
    )
    arguments = parser.parse_args()
    packs = set(arguments.only) - {"manual", "folder"}
    if packs and "folder" not in arguments.only and not FOLDER.is_dir():
        sys.exit(f"There is no {FOLDER} to pack; run the step `folder` first.")
    os.umask(0o022)  # other users must be able to read what is installed
    chosen = [name for name in steps if name in arguments.only]
    for number, name in enumerate(chosen, 1):
        say(f"Step {number} of {len(chosen)}: {name}")
        began = time.monotonic()
        try:
            with _showing_progress(name):
                made = steps[name](arguments.level)
        except subprocess.CalledProcessError as error:
            sys.exit(f"The step `{name}` failed; {error.cmd[0]} says why above.")
        except OSError as error:
            sys.exit(f"The step `{name}` failed: {error}")
        files = [made] if made.is_file() else [f for f in made.rglob("*") if f.is_file()]
        size = sum(file.lstat().st_size for file in files)
        say(f"{made}: {size / 1e6:.0f} MB, made in {time.monotonic() - began:.0f} s")
        if made.is_file() and size > LARGEST_PACKAGE:
            sys.exit(f"{made.name} is larger than {LARGEST_PACKAGE / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()
