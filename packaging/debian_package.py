"""Makes a .deb of the frozen folder."""

import gzip
import hashlib
import os
import shutil
import subprocess
import sys
import time
from email.utils import formatdate
from pathlib import Path

from icons import write_icon
from product import (
    APP_ID,
    DIST,
    FOLDER,
    ICON,
    PORTABLE_LIBRARIES,
    PUBLISHER,
    RECIPES,
    VERSION,
    WORK,
)

_STAGE = WORK / "deb" / "debian" / "ecgviewer"  # where dpkg-shlibdeps expects a package
_APP = _STAGE / "usr/lib/ecgviewer"
_SHARE = _STAGE / "usr/share"
_MAINTAINER = f"{PUBLISHER} <developers@ecgviewer.invalid>"
_ICON_SIZES = (32, 48, 64, 128, 256)

# Template in packaging/linux → place under /usr/share.
_SHARED_FILES = {
    "changelog": "doc/ecgviewer/changelog.gz",
    "copyright": "doc/ecgviewer/copyright",
    "ecgviewer.1": "man/man1/ecgviewer.1.gz",
    "ecgviewer.desktop": "applications/ecgviewer.desktop",
    "lintian-overrides": "lintian/overrides/ecgviewer",
    "metainfo.xml": f"metainfo/{APP_ID}.metainfo.xml",
    "mime-types.xml": "mime/packages/ecgviewer.xml",
}


def build_deb(level: int) -> Path:
    shutil.rmtree(WORK / "deb", ignore_errors=True)
    _stage_app()
    for template, place in _SHARED_FILES.items():
        _write(_SHARE / place, filled(template))
    (_SHARE / "doc/ecgviewer/licences").symlink_to(
        "../../../lib/ecgviewer/_internal/ecgviewer/resources/licences"
    )
    icons = _SHARE / "icons/hicolor"
    _write(icons / "scalable/apps/ecgviewer.svg", ICON.read_text())
    for size in _ICON_SIZES:
        write_icon(icons / f"{size}x{size}/apps/ecgviewer.png", size)

    files = sorted(path for path in _STAGE.rglob("*") if path.is_file() and not path.is_symlink())
    architecture = _output("dpkg", "--print-architecture")
    control = filled(
        "control",
        ARCHITECTURE=architecture,
        SIZE=str(sum(-(-path.stat().st_size // 1024) for path in files)),
        LIBRARIES=_library_dependencies([path for path in files if _is_elf(path)]),
    )
    _write(_STAGE / "DEBIAN/control", control)
    sums = (f"{hashlib.md5(f.read_bytes()).hexdigest()}  {f.relative_to(_STAGE)}\n" for f in files)
    _write(_STAGE / "DEBIAN/md5sums", "".join(sums))
    target = DIST / f"ecgviewer_{VERSION}_{architecture}.deb"
    # xz is worth its time only when the smallest package is asked for.
    packing = ["-Zxz", f"-z{level}"] if level > 6 else ["-Zzstd", f"-z{2 * level}"]
    _output("dpkg-deb", "--root-owner-group", *packing, "--build", _STAGE, target)
    shutil.rmtree(WORK / "deb")
    return target


def filled(template: str, **values: str) -> str:
    """Return a file of packaging/linux with each `@NAME@` replaced."""
    now = int(os.environ.get("SOURCE_DATE_EPOCH", time.time()))
    values |= {
        "VERSION": VERSION,
        "APP_ID": APP_ID,
        "MAINTAINER": _MAINTAINER,
        "DAY": time.strftime("%Y-%m-%d", time.gmtime(now)),
        "TIME": formatdate(now).replace("-0000", "+0000"),
    }
    text = (RECIPES / "linux" / template).read_text(encoding="utf-8")
    for name, value in values.items():
        text = text.replace(f"@{name}@", value)
    return text


def _stage_app() -> None:
    shutil.copytree(FOLDER, _APP, symlinks=True, copy_function=shutil.copyfile)
    for library in (_APP / "_internal").iterdir():
        if PORTABLE_LIBRARIES.match(library.name):
            library.unlink()
    for path in _APP.rglob("*"):
        if path.is_dir() or path.name in ("ecgviewer", "torch_shm_manager"):
            path.chmod(0o755)
    (_STAGE / "usr/bin").mkdir()
    (_STAGE / "usr/bin/ecgviewer").symlink_to("../lib/ecgviewer/ecgviewer")


def _library_dependencies(binaries: list[Path]) -> str:
    """Ask dpkg which packages have the libraries that the bundle links to and does not hold."""
    _write(
        _STAGE.parent / "control", "Source: ecgviewer\n\nPackage: ecgviewer\nArchitecture: any\n"
    )
    (_STAGE / "DEBIAN").mkdir()
    folders = sorted({f"-l{path.parent}" for path in binaries if path.name.startswith("lib")})
    options = ["-O", "--warnings=0", "-xecgviewer", *folders]
    found = _output("dpkg-shlibdeps", *options, *binaries, cwd=WORK / "deb")
    return found.removeprefix("shlibs:Depends=")


def _is_elf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    data = text.encode()
    path.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)


def _output(*command: str | Path, cwd: Path | None = None) -> str:
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd, check=False)
    if done.returncode:  # otherwise it is hundreds of warnings about libraries without a version
        sys.stderr.write(done.stderr)
    done.check_returncode()
    return done.stdout.strip()
